package dev.ellzero.benchmarks.kernels;

import dev.ellzero.sketch.ExpanderMatrix;
import java.util.HashMap;
import java.util.Map;

/** Parallel-l0 with alpha 2 as the paper states it: each round scans a stored matrix. */
final class DirectScan {
  static final int DEGREE = 7;
  private static final int ALPHA = 2;
  private static final int MAX_ROUNDS = 100;

  private final int[] ones;

  DirectScan(ExpanderMatrix matrix) {
    ones = new int[matrix.columns() * DEGREE];
    for (int column = 0; column < matrix.columns(); column++) {
      for (int slot = 0; slot < DEGREE; slot++) {
        ones[column * DEGREE + slot] = matrix.row(column, slot);
      }
    }
  }

  Map<Long, Long> decode(long[] y, boolean shifted) {
    Map<Long, Long> x = new HashMap<>();
    long[] residual = y;
    for (int round = 0; round < MAX_ROUNDS && !isZero(residual); round++) {
      int first = shifted ? round % DEGREE : 0;
      residual = round(residual, first, shifted ? first : DEGREE - 1, x);
    }
    return x;
  }

  private long[] round(long[] residual, int firstSlot, int lastSlot, Map<Long, Long> x) {
    long[] next = residual.clone();
    for (int start = 0; start < ones.length; start += DEGREE) {
      long best = 0;
      int bestScore = ALPHA - 1;
      for (int slot = firstSlot; slot <= lastSlot; slot++) {
        long omega = residual[ones[start + slot]];
        int score = omega == 0 ? 0 : score(residual, start, omega);
        if (score > bestScore) {
          best = omega;
          bestScore = score;
        }
      }
      if (best != 0) {
        x.merge((long) (start / DEGREE), best, (a, b) -> a + b == 0 ? null : a + b);
        for (int slot = 0; slot < DEGREE; slot++) {
          next[ones[start + slot]] -= best;
        }
      }
    }
    return next;
  }

  private int score(long[] residual, int start, long omega) {
    int score = 0;
    for (int slot = 0; slot < DEGREE; slot++) {
      long value = residual[ones[start + slot]];
      // 1 where a number is not zero, without a branch that would be mispredicted.
      score += (int) (((value | -value) >>> 63) - (((value - omega) | (omega - value)) >>> 63));
    }
    return score;
  }

  private static boolean isZero(long[] residual) {
    for (long value : residual) {
      if (value != 0) {
        return false;
      }
    }
    return true;
  }
}
