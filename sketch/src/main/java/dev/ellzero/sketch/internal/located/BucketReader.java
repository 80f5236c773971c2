package dev.ellzero.sketch.internal.located;

import static dev.ellzero.sketch.internal.located.HeavyBlock.CHECK_DIGITS;
import static dev.ellzero.sketch.internal.located.HeavyBlock.DIGIT_BITS;
import static dev.ellzero.sketch.internal.located.HeavyBlock.DIGIT_COUNTERS;
import static dev.ellzero.sketch.internal.located.HeavyBlock.WORD_DIGITS;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Reads the id that dominates a bucket of the heavy block, and measures the bucket's noise. */
final class BucketReader {
  private static final int RETRIED_DIGITS = 7;
  private static final int SIGN = 8;
  private static final long ALL_SIGNS = 0x8888888888888888L;

  private final HeavyBlock block;
  private final Geometry geometry;
  private final int[] best;
  private final int[] runnerUp;
  private final double[] margins;
  private final double[] peaks;
  private final double[] magnitudes;
  // The check bits in the first word, and the whitened id in the others.
  private final long[] code;
  private final long[] id;

  BucketReader(HeavyBlock block) {
    this.block = block;
    geometry = block.geometry;
    best = new int[block.digits];
    runnerUp = new int[block.digits];
    margins = new double[block.digits];
    peaks = new double[block.digits];
    magnitudes = new double[block.digits * DIGIT_COUNTERS];
    code = new long[1 + geometry.words];
    id = new long[geometry.words];
  }

  /** Returns an id whose check bits and bucket are right, trying again at the least sure digits. */
  long @Nullable [] read(int bucket) {
    if (level(bucket) == 0) {
      return null;
    }
    Arrays.fill(code, 0);
    for (int digit = 0; digit < block.digits; digit++) {
      toggle(digit, best[digit]);
    }
    int[] doubtful = new int[RETRIED_DIGITS];
    for (int i = 0; i < RETRIED_DIGITS; i++) {
      for (int digit = 0; digit < block.digits; digit++) {
        doubtful[i] = margins[digit] < margins[doubtful[i]] ? digit : doubtful[i];
      }
      margins[doubtful[i]] = Double.POSITIVE_INFINITY;
    }
    // A Gray code visits every choice with one change a step. A negative value flips every sign.
    for (int step = 1; !spellsId(bucket, 0) && !spellsId(bucket, ALL_SIGNS); step++) {
      if (step == 1 << RETRIED_DIGITS) {
        return null;
      }
      int digit = doubtful[Integer.numberOfTrailingZeros(step)];
      toggle(digit, best[digit] ^ runnerUp[digit]);
    }
    return id.clone();
  }

  /** Returns the median of the digits' largest counters. No id in the bucket is much larger. */
  double level(int bucket) {
    int at = block.start(bucket);
    for (int digit = 0; digit < block.digits; digit++) {
      double first = -1;
      double second = -1;
      for (int counter = 0; counter < DIGIT_COUNTERS; counter++) {
        long value = block.counters[at++];
        double magnitude = Math.abs((double) value);
        int symbol = value < 0 ? counter | SIGN : counter;
        if (magnitude > first) {
          second = first;
          runnerUp[digit] = best[digit];
          first = magnitude;
          best[digit] = symbol;
        } else if (magnitude > second) {
          second = magnitude;
          runnerUp[digit] = symbol;
        }
      }
      peaks[digit] = first;
      margins[digit] = first - second;
    }
    Arrays.sort(peaks);
    return peaks[peaks.length / 2];
  }

  /** Returns the deviation of a typical counter, which a few large entries do not inflate. */
  double noise(int bucket) {
    int at = block.start(bucket);
    for (int i = 0; i < magnitudes.length; i++) {
      magnitudes[i] = Math.abs((double) block.counters[at + i]);
    }
    Arrays.sort(magnitudes);
    // 68% of a normal sample is within one deviation.
    return magnitudes[(int) (0.68 * magnitudes.length)];
  }

  private void toggle(int digit, int bits) {
    int place = digit + WORD_DIGITS - CHECK_DIGITS;
    code[place / WORD_DIGITS] ^= (long) bits << (60 - DIGIT_BITS * (place % WORD_DIGITS));
  }

  private boolean spellsId(int bucket, long signs) {
    int check = (int) (code[0] ^ signs);
    for (int word = 0; word < id.length; word++) {
      id[word] = code[1 + word] ^ signs ^ block.whitening(check, word);
    }
    id[id.length - 1] &= geometry.lastWordMask();
    long tag = block.tag(geometry.hash(id, 0));
    return (int) tag == check && block.bucket(tag, bucket / block.rowBuckets) == bucket;
  }
}
