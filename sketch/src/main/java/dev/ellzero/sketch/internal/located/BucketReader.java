package dev.ellzero.sketch.internal.located;

import static dev.ellzero.sketch.internal.located.HeavyBlock.DIGIT_BITS;
import static dev.ellzero.sketch.internal.located.HeavyBlock.DIGIT_COUNTERS;
import static dev.ellzero.sketch.internal.located.HeavyBlock.ROWS;
import static dev.ellzero.sketch.internal.located.HeavyBlock.TAG_DIGITS;
import static dev.ellzero.sketch.internal.located.HeavyBlock.WORD_DIGITS;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Reads a large id out of a bucket of the heavy block.
 *
 * <p>It guesses the tag from the bucket's largest counters, looks for that tag in the other rows,
 * and then lets all the rows vote on each digit of the id. An id counts only if it hashes to its
 * tag, which a misreading does once in 2^32 times.
 */
final class BucketReader {
  private static final int RETRIED_DIGITS = 8;
  private static final int TAG_SIGNS = 0x88888888;

  private final HeavyBlock block;
  private final Geometry geometry;
  private final double[] noise;
  // For each digit, the two likeliest symbols, and how much likelier the first is.
  private final int[] best;
  private final int[] runnerUp;
  private final double[] margins;
  private final double[] scores = new double[2 * DIGIT_COUNTERS];
  private final int[] buckets = new int[ROWS];
  private final long[] tagReadings = new long[ROWS * TAG_DIGITS];

  /** Reads a block, given an array that the caller keeps filled with each bucket's noise. */
  BucketReader(HeavyBlock block, double[] noise) {
    this.block = block;
    this.noise = noise;
    geometry = block.geometry;
    best = new int[block.digits];
    runnerUp = new int[block.digits];
    margins = new double[block.digits];
  }

  long @Nullable [] read(int bucket) {
    int guess = 0;
    for (int digit = 0; digit < TAG_DIGITS; digit++) {
      for (int symbol = 0; symbol < scores.length; symbol++) {
        scores[symbol] = (double) block.reading(bucket, digit, symbol);
      }
      rank(digit);
      guess |= best[digit] << tagShift(digit);
    }
    // A Gray code visits every choice with one change a step. A negative value flips every sign.
    for (int step = 1; ; step++) {
      long[] id = follow(guess, bucket);
      id = id != null ? id : follow(guess ^ TAG_SIGNS, bucket);
      if (id != null || step == 1 << TAG_DIGITS) {
        return id;
      }
      int digit = Integer.numberOfTrailingZeros(step);
      guess ^= (best[digit] ^ runnerUp[digit]) << tagShift(digit);
    }
  }

  private long @Nullable [] follow(int tag, int bucket) {
    if (block.bucket(tag, bucket / block.rowBuckets) != bucket) {
      return null;
    }
    for (int row = 0; row < ROWS; row++) {
      buckets[row] = block.bucket(tag, row);
      for (int digit = 0; digit < TAG_DIGITS; digit++) {
        int symbol = tag >>> tagShift(digit) & 15;
        tagReadings[row * TAG_DIGITS + digit] = block.reading(buckets[row], digit, symbol);
      }
    }
    Arrays.sort(tagReadings);
    double value = (double) tagReadings[tagReadings.length / 2];
    // A real tag has most of its readings near its value, and a wrong one only a third.
    int fifth = tagReadings.length / 5;
    double weakest = (double) tagReadings[value > 0 ? fifth : tagReadings.length - 1 - fifth];
    return value != 0 && weakest / value > 0.4 ? readId(tag, value) : null;
  }

  private long @Nullable [] readId(int tag, double value) {
    long[] id = new long[geometry.words];
    Arrays.setAll(id, word -> block.whitening(tag, word));
    for (int digit = TAG_DIGITS; digit < block.digits; digit++) {
      vote(digit, value);
      toggle(id, digit, best[digit]);
    }
    int[] doubtful = new int[RETRIED_DIGITS];
    for (int i = 0; i < RETRIED_DIGITS; i++) {
      doubtful[i] = TAG_DIGITS;
      for (int digit = TAG_DIGITS; digit < block.digits; digit++) {
        doubtful[i] = margins[digit] < margins[doubtful[i]] ? digit : doubtful[i];
      }
      margins[doubtful[i]] = Double.POSITIVE_INFINITY;
    }
    for (int step = 1; ; step++) {
      id[id.length - 1] &= geometry.lastWordMask();
      if (block.tag(geometry.hash(id, 0)) == tag) {
        return id;
      }
      if (step == 1 << RETRIED_DIGITS) {
        return null;
      }
      int digit = doubtful[Integer.numberOfTrailingZeros(step)];
      toggle(id, digit, best[digit] ^ runnerUp[digit]);
    }
  }

  /** Ranks a digit's symbols by likelihood, under noise with tails as heavy as Cauchy's. */
  private void vote(int digit, double value) {
    Arrays.fill(scores, 1);
    for (int bucket : buckets) {
      double width = 2 * noise[bucket] * noise[bucket] + value * value / 16;
      for (int symbol = 0; symbol < scores.length; symbol++) {
        double reading = (double) block.reading(bucket, digit, symbol);
        double miss = reading - value;
        scores[symbol] *= (width + reading * reading) / (width + miss * miss);
      }
    }
    rank(digit);
    margins[digit] = scores[best[digit]] / scores[runnerUp[digit]];
  }

  private void rank(int digit) {
    int first = scores[0] >= scores[1] ? 0 : 1;
    int second = 1 - first;
    for (int symbol = 2; symbol < scores.length; symbol++) {
      if (scores[symbol] > scores[first]) {
        second = first;
        first = symbol;
      } else if (scores[symbol] > scores[second]) {
        second = symbol;
      }
    }
    best[digit] = first;
    runnerUp[digit] = second;
  }

  private static void toggle(long[] id, int digit, int bits) {
    int place = digit - TAG_DIGITS;
    id[place / WORD_DIGITS] ^= (long) bits << (Long.SIZE - DIGIT_BITS * (place % WORD_DIGITS + 1));
  }

  private static int tagShift(int digit) {
    return Integer.SIZE - DIGIT_BITS * (digit + 1);
  }
}
