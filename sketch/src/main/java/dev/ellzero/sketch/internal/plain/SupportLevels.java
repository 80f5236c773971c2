package dev.ellzero.sketch.internal.plain;

import java.io.Serializable;

/**
 * Estimates the number of non-zero ids at any load, with a standard error near 13%. An id lands on
 * level l with probability 2^-(l+1), in one of that level's counters.
 */
final class SupportLevels implements Serializable {
  private static final long serialVersionUID = 1L;
  private static final int WIDTH_BITS = 5;
  private static final int WIDTH = 1 << WIDTH_BITS;

  private final int idRange;
  private final int levels;

  SupportLevels(int idRange) {
    this.idRange = idRange;
    // Enough that the last level keeps empty counters when every id is non-zero.
    levels = Math.max(1, Integer.SIZE - Integer.numberOfLeadingZeros(idRange) - WIDTH_BITS + 1);
  }

  int counters() {
    return levels * WIDTH;
  }

  int counter(long hash) {
    int level = Math.min(levels - 1, Long.numberOfTrailingZeros(hash));
    return level * WIDTH + (int) (hash >>> (Long.SIZE - WIDTH_BITS));
  }

  /** Returns the number of ids that would be expected to leave as many counters non-zero. */
  long estimate(long[] counters) {
    int occupied = 0;
    for (long counter : counters) {
      occupied += counter == 0 ? 0 : 1;
    }
    int low = 0;
    int high = idRange;
    while (low < high) {
      int middle = (low + high) >>> 1;
      if (expectedOccupied(middle + 0.5) < occupied) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }

  private double expectedOccupied(double ids) {
    double occupied = 0;
    for (int level = 0; level < levels; level++) {
      double share = Math.scalb(1.0, -Math.min(level + 1, levels - 1));
      occupied -= WIDTH * StrictMath.expm1(-ids * share / WIDTH);
    }
    return occupied;
  }
}
