package dev.ellzero.sketch.internal.located;

import static dev.ellzero.sketch.internal.located.HeavyBlock.DIGIT_COUNTERS;
import static dev.ellzero.sketch.internal.located.HeavyBlock.TAG_DIGITS;
import static dev.ellzero.sketch.internal.located.HeavyBlock.WORD_DIGITS;

import java.util.Arrays;

/**
 * Adds many updates to a heavy block, as {@link HeavyBlock#add} would, but bucket by bucket.
 *
 * <p>An update touches every cache line of its buckets, and a block is larger than the caches. So a
 * bucket's updates are summed in a small table, which has a place for each value of each digit and
 * so needs no signs, and the bucket is fetched once.
 */
final class HeavyBatchWriter {
  private static final int SYMBOLS = 2 * DIGIT_COUNTERS;
  private static final int MAX_UPDATES = 1 << 15;

  // With fewer updates a bucket, emptying the table costs more than it saves.
  private static final int MIN_EACH = 12;
  private static final int AMPLE_EACH = 40;

  private final HeavyBlock block;
  private final long[] rows;
  private final int stride;
  private final int[] tags;
  private final int[] buckets;
  private final int[] order;
  private final int[] ends;
  private final long[] table = new long[WORD_DIGITS * SYMBOLS];

  /** Creates a writer for the updates in the rows of an {@link UpdateBuffer}. */
  HeavyBatchWriter(HeavyBlock block, long[] rows) {
    this.block = block;
    this.rows = rows;
    stride = block.geometry.words + 1;
    tags = new int[rows.length / stride];
    buckets = new int[tags.length];
    order = new int[tags.length];
    ends = new int[block.rowBuckets + 1];
  }

  /** Returns how many updates are worth collecting, or 0 if no reasonable number pays off. */
  static int wanted(HeavyBlock block) {
    int updates = Math.min(MAX_UPDATES, AMPLE_EACH * block.rowBuckets);
    return paysOff(block, updates) ? updates : 0;
  }

  static boolean paysOff(HeavyBlock block, int updates) {
    return updates >= MIN_EACH * block.rowBuckets;
  }

  long heapBytes() {
    return Integer.BYTES * (3L * tags.length + ends.length) + (long) Long.BYTES * table.length;
  }

  /** Records the tags of the rows from {@code first} on, given their hashes. */
  void recordTags(long[] hashes, int first, int count) {
    for (int i = 0; i < count; i++) {
      tags[first + i] = block.tag(hashes[i]);
    }
  }

  /** Adds the rows whose tags are recorded. Their ids are left whitened in the buffer. */
  void addAll(int count) {
    for (int word = 1; word < stride; word++) {
      whiten(word, count);
    }
    for (int row = 0; row < HeavyBlock.ROWS; row++) {
      sort(row, count);
      for (int bucket = 0, from = 0; bucket < block.rowBuckets; from = ends[bucket++]) {
        addBucket(block.start(row * block.rowBuckets + bucket), from, ends[bucket]);
      }
    }
  }

  private void whiten(int word, int count) {
    for (int i = 0; i < count; i++) {
      rows[i * stride + word] ^= block.whitening(tags[i], word - 1);
    }
  }

  /** Orders the updates by their bucket in a row, and records where each bucket's updates end. */
  private void sort(int row, int count) {
    int first = row * block.rowBuckets;
    Arrays.fill(ends, 0);
    for (int i = 0; i < count; i++) {
      int bucket = block.bucket(tags[i], row) - first;
      buckets[i] = bucket;
      ends[bucket + 1]++;
    }
    for (int bucket = 1; bucket < ends.length; bucket++) {
      ends[bucket] += ends[bucket - 1];
    }
    for (int i = 0; i < count; i++) {
      order[ends[buckets[i]]++] = i;
    }
  }

  private void addBucket(int start, int from, int to) {
    sumTags(from, to);
    int at = empty(start, TAG_DIGITS);
    for (int word = 1, left = block.digits - TAG_DIGITS; left > 0; word++, left -= WORD_DIGITS) {
      sumWords(word, from, to);
      at = empty(at, Math.min(left, WORD_DIGITS));
    }
  }

  private void sumTags(int from, int to) {
    for (int next = from; next < to; next++) {
      int i = order[next];
      sumEight(table, 0, tags[i], rows[i * stride]);
    }
  }

  private void sumWords(int word, int from, int to) {
    for (int next = from; next < to; next++) {
      int at = order[next] * stride;
      long units = rows[at];
      long code = rows[at + word];
      sumEight(table, 0, (int) (code >>> Integer.SIZE), units);
      sumEight(table, 8 * SYMBOLS, (int) code, units);
    }
  }

  /** The loop is unrolled, so that every shift is a constant. */
  private static void sumEight(long[] table, int at, int digits, long units) {
    table[at + 7 * SYMBOLS + (digits & 15)] += units;
    table[at + 6 * SYMBOLS + (digits >>> 4 & 15)] += units;
    table[at + 5 * SYMBOLS + (digits >>> 8 & 15)] += units;
    table[at + 4 * SYMBOLS + (digits >>> 12 & 15)] += units;
    table[at + 3 * SYMBOLS + (digits >>> 16 & 15)] += units;
    table[at + 2 * SYMBOLS + (digits >>> 20 & 15)] += units;
    table[at + SYMBOLS + (digits >>> 24 & 15)] += units;
    table[at + (digits >>> 28)] += units;
  }

  /**
   * Moves the table's first digits to the counters from {@code start} on, and returns their end.
   */
  private int empty(int start, int digits) {
    long[] y = block.counters;
    long[] sums = table;
    for (int digit = 0; digit < digits; digit++) {
      for (int i = 0; i < DIGIT_COUNTERS; i++) {
        int plus = digit * SYMBOLS + i;
        y[start + digit * DIGIT_COUNTERS + i] += sums[plus] - sums[plus + DIGIT_COUNTERS];
      }
    }
    // The whole table is cleared, since an id's last word may have more digits than its code.
    Arrays.fill(sums, 0);
    return start + digits * DIGIT_COUNTERS;
  }
}
