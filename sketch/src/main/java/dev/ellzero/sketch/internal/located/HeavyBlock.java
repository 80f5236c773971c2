package dev.ellzero.sketch.internal.located;

import dev.ellzero.sketch.internal.Counters;

/**
 * Linear counters from which the largest entries can be read, however many small ones there are.
 *
 * <p>An id has one bucket in each row, and an update adds its value to the counters that the id's
 * code selects in each of those buckets. The code is a 32-bit tag and then the id, whitened by the
 * tag so that similar ids do not pile up. The tag is a hash of the id and decides its buckets, so a
 * decoder that reads the tag in one row can find the id's buckets in the other rows.
 *
 * <p>Four bits of code are a digit with eight counters: three bits pick the counter and one the
 * sign. Compared with one counter for each bit, that takes a quarter of the writes and an eighth of
 * the noise.
 */
final class HeavyBlock {
  static final int ROWS = 3;
  static final int DIGIT_BITS = 4;
  static final int DIGIT_COUNTERS = 8;
  static final int TAG_DIGITS = Integer.SIZE / DIGIT_BITS;
  static final int WORD_DIGITS = Long.SIZE / DIGIT_BITS;
  private static final int MIN_ROW_BUCKETS = 64;

  final Geometry geometry;
  final int digits;
  final int rowBuckets;
  // Indexed by row, then bucket, then digit. Sums wrap modulo 2^64.
  final long[] counters;

  HeavyBlock(Geometry geometry) {
    this(geometry, new long[Math.toIntExact(counters(geometry))]);
  }

  private HeavyBlock(Geometry geometry, long[] counters) {
    this.geometry = geometry;
    this.counters = counters;
    digits = digits(geometry);
    rowBuckets = rowBuckets(geometry);
  }

  static long counters(Geometry geometry) {
    return (long) ROWS * rowBuckets(geometry) * digits(geometry) * DIGIT_COUNTERS;
  }

  private static int digits(Geometry geometry) {
    return TAG_DIGITS + (geometry.idBits + DIGIT_BITS - 1) / DIGIT_BITS;
  }

  private static int rowBuckets(Geometry geometry) {
    return geometry.top == 0 ? 0 : Math.max(MIN_ROW_BUCKETS, 2 * geometry.top);
  }

  int tag(long hash) {
    return (int) Geometry.mix(hash ^ geometry.heavyKey);
  }

  /** Returns a tag's bucket in a row, counted from the start of the block. */
  int bucket(int tag, int row) {
    return row * rowBuckets + Geometry.pick(stream(tag, row), rowBuckets);
  }

  /** Returns where a bucket's counters start. */
  int start(int bucket) {
    return bucket * digits * DIGIT_COUNTERS;
  }

  /** Returns what is xored into one word of an id to make its code. */
  long whitening(int tag, int word) {
    return stream(tag, ROWS + word);
  }

  private long stream(int tag, int index) {
    long position = (long) index << Integer.SIZE | Integer.toUnsignedLong(tag);
    return Geometry.mix(geometry.heavyKey + position * Geometry.GOLDEN);
  }

  void add(long[] id, int at, long hash, long units) {
    int tag = tag(hash);
    int a = start(bucket(tag, 0));
    int b = start(bucket(tag, 1));
    int c = start(bucket(tag, 2));
    addCode((long) tag << Integer.SIZE, 0, TAG_DIGITS, a, b, c, units);
    for (int word = 0; word < geometry.words; word++) {
      int first = TAG_DIGITS + word * WORD_DIGITS;
      long code = id[at + word] ^ whitening(tag, word);
      addCode(code, first, Math.min(WORD_DIGITS, digits - first), a, b, c, units);
    }
  }

  /** Adds the leading digits of some code to the buckets that start at a, b and c. */
  private void addCode(long code, int firstDigit, int count, int a, int b, int c, long units) {
    long[] y = counters;
    long rest = code;
    for (int digit = firstDigit; digit < firstDigit + count; digit++, rest <<= DIGIT_BITS) {
      long sign = rest >> 63;
      long signed = (units ^ sign) - sign;
      int at = digit * DIGIT_COUNTERS + ((int) (rest >>> 60) & 7);
      y[a + at] += signed;
      y[b + at] += signed;
      y[c + at] += signed;
    }
  }

  /** Returns an id's digits, each a sign bit above the three bits that pick a counter. */
  byte[] code(long[] id, int tag) {
    byte[] code = new byte[digits];
    long rest = (long) tag << Integer.SIZE;
    for (int digit = 0; digit < digits; digit++, rest <<= DIGIT_BITS) {
      if (digit % WORD_DIGITS == TAG_DIGITS) {
        int word = digit / WORD_DIGITS;
        rest = id[word] ^ whitening(tag, word);
      }
      code[digit] = (byte) (rest >>> 60);
    }
    return code;
  }

  /**
   * Returns the value of an id whose code has this symbol at this digit, assuming that no other id
   * shares the counter.
   */
  long reading(int bucket, int digit, int symbol) {
    long counter = counters[start(bucket) + digit * DIGIT_COUNTERS + (symbol & 7)];
    return symbol < DIGIT_COUNTERS ? counter : -counter;
  }

  void combine(HeavyBlock other, boolean subtract) {
    Counters.combine(counters, other.counters, subtract);
  }

  HeavyBlock copy() {
    return new HeavyBlock(geometry, counters.clone());
  }
}
