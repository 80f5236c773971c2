package dev.ellzero.sketch.internal.greedy;

import java.util.function.LongSupplier;

/**
 * An addition to the paper's l0 decoders, which acts only after they have stalled.
 *
 * <p>A zero column that shares 3 of 7 rows with an entry can be left holding that entry's value.
 * Then neither the entry nor the correction scores above 4 - 3 = 1, and the decode is trapped. So
 * the entries that no longer lower the l0 norm by alpha are taken back, and the decode goes on.
 */
public final class StallRetry {
  private StallRetry() {}

  /** Repeats a schedule while that lowers the l0 norm, and returns its iterations in all. */
  public static long run(Estimate estimate, int alpha, LongSupplier schedule) {
    StallDetector progress = new StallDetector(1, 1);
    long iterations = 0;
    do {
      iterations += schedule.getAsLong();
    } while (estimate.unexplained() > 0
        && !progress.isStuck(estimate.unexplained())
        && removeWeak(estimate, alpha));
    return iterations;
  }

  private static boolean removeWeak(Estimate estimate, int alpha) {
    int support = estimate.x().support();
    for (int column : estimate.x().indices()) {
      long value = estimate.x().get(column);
      int with = estimate.unexplained();
      estimate.add(column, -value);
      if (estimate.unexplained() - with >= alpha) {
        estimate.add(column, value);
      }
    }
    return estimate.x().support() < support;
  }
}
