package dev.ellzero.sketch.internal;

import java.nio.LongBuffer;

/**
 * A linear estimate of how many ids are not zero, which is also a checksum modulo 2^64.
 *
 * <p>An id's hash picks one of 32 columns and, with halving odds, one of 32 levels. That counter
 * gains the value times the hash made odd, so no single id can vanish from it unless its sum is a
 * multiple of 2^64. The count follows from which counters are not zero, with a standard error of
 * about 12%.
 */
public final class SupportEstimator {
  private static final int LEVELS = 32;
  private static final int COLUMNS = 32;

  /** The number of 64-bit counters. */
  public static final int COUNTERS = LEVELS * COLUMNS;

  private final long[] counters;

  /** Creates an empty estimator. */
  public SupportEstimator() {
    this(new long[COUNTERS]);
  }

  private SupportEstimator(long[] counters) {
    this.counters = counters;
  }

  /** Adds units to the id that has this well-mixed hash. */
  public void add(long hash, long units) {
    int level = Long.numberOfLeadingZeros(hash << 5 | 1L << 32);
    counters[level * COLUMNS + (int) (hash >>> 59)] += units * (hash | 1);
  }

  /** Adds or subtracts another estimator. */
  public void combine(SupportEstimator other, boolean subtract) {
    Counters.combine(counters, other.counters, subtract);
  }

  /** Returns an independent copy. */
  public SupportEstimator copy() {
    return new SupportEstimator(counters.clone());
  }

  /** Returns whether everything that was added has cancelled. */
  public boolean isZero() {
    long any = 0;
    for (long counter : counters) {
      any |= counter;
    }
    return any == 0;
  }

  /** Returns the most likely number of non-zero ids. */
  public long estimate() {
    int[] taken = new int[LEVELS];
    double emptyShare = 0;
    for (int i = 0; i < COUNTERS; i++) {
      if (counters[i] == 0) {
        emptyShare += share(i / COLUMNS);
      } else {
        taken[i / COLUMNS]++;
      }
    }
    // The likelihood peaks where its slope, which falls as the count grows, crosses zero.
    double low = 0.25;
    double high = 0x1p40;
    while (high > low * 1.0001) {
      double count = Math.sqrt(low * high);
      double slope = -emptyShare;
      for (int level = 0; level < LEVELS; level++) {
        if (taken[level] > 0) {
          slope += taken[level] * share(level) / StrictMath.expm1(count * share(level));
        }
      }
      if (slope > 0) {
        low = count;
      } else {
        high = count;
      }
    }
    return Math.round(low);
  }

  /** Writes the counters. */
  public void write(LongBuffer out) {
    out.put(counters);
  }

  /** Replaces the counters. */
  public void read(LongBuffer in) {
    in.get(counters);
  }

  private static double share(int level) {
    return Math.scalb(1.0 / COLUMNS, -Math.min(level + 1, LEVELS - 1));
  }
}
