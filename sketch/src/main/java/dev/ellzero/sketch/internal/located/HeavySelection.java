package dev.ellzero.sketch.internal.located;

import java.util.Arrays;

/** Selects the entries to report as heavy, and bounds the magnitude of those left out. */
final class HeavySelection {
  // Noise can make a bucket's level fall short of the largest id in it by about this factor.
  private static final double LEVEL_MARGIN = 1.2;

  private HeavySelection() {}

  /**
   * Picks at most {@code top} entries.
   *
   * @param levels by row and bucket, the magnitude of the largest id that is left unexplained
   * @param typical the root mean square of all the entries
   */
  static Recovery select(Entries found, int top, double[][] levels, double typical, long support) {
    // An id that was not found raises a bucket in every row, so each row alone bounds it.
    double unseen = Double.POSITIVE_INFINITY;
    for (double[] row : levels) {
      Arrays.sort(row);
      unseen = Math.min(unseen, row[row.length - 1]);
    }
    long missedBelow = (long) Math.ceil(LEVEL_MARGIN * unseen);
    // An entry no larger than the median bucket's residual was found by chance, and is not heavy.
    double background = levels[0][levels[0].length / 2];
    int[] order = found.order();
    int limit = isFlat(found, order, typical) ? 0 : top;
    Entries listed = new Entries(found.words, Math.min(limit, order.length));
    for (int index : order) {
      long magnitude = Math.abs(found.units(index));
      long error = found.error(index);
      if (listed.size() < limit && magnitude > background && magnitude > 2 * error) {
        addRounded(listed, found.id(index), found.units(index), error);
      } else {
        missedBelow = Math.max(missedBelow, magnitude + error);
      }
    }
    return new Recovery.Heaviest(listed, Math.max(support, order.length), missedBelow);
  }

  /**
   * Returns whether the entries found are of about one magnitude, which is also the typical one.
   */
  private static boolean isFlat(Entries found, int[] order, double typical) {
    if (order.length == 0) {
      return true;
    }
    double largest = (double) Math.abs(found.units(order[0]));
    double smallest = (double) Math.abs(found.units(order[order.length - 1]));
    return largest <= 1.25 * smallest && largest <= 1.5 * typical;
  }

  /** Drops the digits far below the error, and widens the bound to match. */
  private static void addRounded(Entries to, long[] id, long units, long error) {
    long step = 1;
    while (step <= error / 200) {
      step *= 10;
    }
    long rounded = Long.signum(units) * ((Math.abs(units) + step / 2) / step * step);
    long widened = (error + Math.abs(rounded - units) + step - 1) / step * step;
    to.addEstimate(id, rounded, widened);
  }
}
