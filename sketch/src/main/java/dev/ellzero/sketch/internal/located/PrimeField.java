package dev.ellzero.sketch.internal.located;

/**
 * Arithmetic modulo the prime 2^61 - 1.
 *
 * <p>Reduction is lazy: a <em>reduced</em> element is any representative from -4 to P + 3. Reducing
 * that far needs no branch and no comparison, and a reduced element plus any term of about 2^62
 * still fits in a long.
 */
final class PrimeField {
  static final long P = (1L << 61) - 1;

  private PrimeField() {}

  /** Returns a reduced element equal to any long. */
  static long reduce(long x) {
    return (x & P) + (x >> 61);
  }

  /** Returns the representative from 0 to P - 1 of a reduced element. */
  static long canonical(long reduced) {
    long x = reduced + (reduced >> 63 & P) - P;
    return x + (x >> 63 & P);
  }

  /** Returns the representative nearest to zero of a reduced element. */
  static long signed(long reduced) {
    return reduced - ((P / 2 - reduced) >> 63 & P);
  }

  /** Returns a term under 2^62 equal to a reduced element times a magnitude under 2^60. */
  static long term(long value, long limb) {
    long shifted = limb << 3;
    return Math.multiplyHigh(value, shifted) + ((value * shifted) >>> 3);
  }

  /**
   * Returns a term as {@link #term} does, for a value that fits an int, with operations that
   * vectorise.
   */
  static long smallTerm(long value, long limb) {
    long upper = value * (limb >>> 30);
    return value * (limb & 0x3FFFFFFF) + ((upper & 0x7FFFFFFF) << 30) + (upper >> 31);
  }

  /** Returns the reduced product of reduced elements. */
  static long multiply(long a, long b) {
    long low = a * b;
    return reduce((low & P) + (low >>> 61) + (Math.multiplyHigh(a, b) << 3));
  }

  /** Returns the canonical product of a reduced element and a {@link #signed} one. */
  static long canonicalProduct(long reduced, long signed) {
    return canonical(reduce(term(reduced, signed)));
  }

  /**
   * Inverts a range of non-zero elements at the cost of one inversion and three products each. The
   * two halves of the range are interleaved, so that the processor can overlap their chains of
   * dependent products.
   */
  static void invertAll(long[] elements, long[] inverses, int from, int to) {
    int half = (to - from) / 2;
    boolean odd = (to - from) % 2 == 1;
    long lower = 1;
    long upper = 1;
    for (int i = from; i < from + half; i++) {
      inverses[i] = lower;
      inverses[i + half] = upper;
      lower = multiply(lower, elements[i]);
      upper = multiply(upper, elements[i + half]);
    }
    long both = multiply(lower, upper);
    long last = odd ? elements[to - 1] : 1;
    long all = inverse(multiply(both, last));
    if (odd) {
      inverses[to - 1] = multiply(all, both);
    }
    all = multiply(all, last);
    long lowerInverse = multiply(all, upper);
    long upperInverse = multiply(all, lower);
    for (int i = from + half - 1; i >= from; i--) {
      inverses[i] = multiply(lowerInverse, inverses[i]);
      inverses[i + half] = multiply(upperInverse, inverses[i + half]);
      lowerInverse = multiply(lowerInverse, elements[i]);
      upperInverse = multiply(upperInverse, elements[i + half]);
    }
  }

  /** Returns the inverse of a non-zero element: its power P - 2, which is 59 ones, a 0 and a 1. */
  private static long inverse(long x) {
    long ones2 = append(x, 1, x);
    long ones3 = append(ones2, 1, x);
    long ones6 = append(ones3, 3, ones3);
    long ones7 = append(ones6, 1, x);
    long ones14 = append(ones7, 7, ones7);
    long ones28 = append(ones14, 14, ones14);
    long ones56 = append(ones28, 28, ones28);
    return append(append(ones56, 3, ones3), 2, x);
  }

  private static long append(long power, int squarings, long factor) {
    long x = power;
    for (int i = 0; i < squarings; i++) {
      x = multiply(x, x);
    }
    return multiply(x, factor);
  }
}
