package dev.ellzero.sketch.internal.greedy;

/** Ends a decode whose residual has stopped falling. */
final class StallDetector {
  private final int patience;
  private final double factor;
  private double best = Double.POSITIVE_INFINITY;
  private int idle;

  /** A norm counts as progress when it is below {@code factor} times the last norm that counted. */
  StallDetector(int patience, double factor) {
    this.patience = patience;
    this.factor = factor;
  }

  /** Records a round's norm, and returns whether too many in a row brought no progress. */
  boolean isStuck(double norm) {
    if (norm < best * factor) {
      best = norm;
      idle = 0;
      return false;
    }
    return ++idle >= patience;
  }
}
