package dev.ellzero.sketch.internal.greedy;

import dev.ellzero.sketch.internal.matrix.Matrix;
import java.util.BitSet;

/**
 * The schedule of Serial-l0: pass over the columns in order, and apply each step at once. A sweep
 * scores only the candidate columns listed at its start and those that its own steps touch.
 */
public final class SerialSchedule {
  private SerialSchedule() {}

  /** Decodes as far as it can, and returns the number of sweeps. */
  public static long run(Estimate estimate, ScoringRule rule) {
    StallDetector progress = new StallDetector(rule.shifted() ? estimate.matrix.degree() : 1, 1);
    BitSet pending = new BitSet(estimate.matrix.columns());
    int round = 0;
    while (estimate.unexplained() > 0 && !progress.isStuck(estimate.unexplained())) {
      pending.clear();
      new CandidateColumns(estimate, rule, round).drain(pending::set);
      sweep(estimate, new Scorer(estimate, rule, round++), pending);
    }
    return round;
  }

  private static void sweep(Estimate estimate, Scorer scorer, BitSet pending) {
    Matrix matrix = estimate.matrix;
    Matrix.Search search = matrix.newSearch();
    // After listing twice n columns, nearly all are pending, and marking the rest costs less.
    double searchesLeft = 2.0 * matrix.rows() / matrix.degree();
    for (int column = pending.nextSetBit(0);
        column >= 0 && estimate.unexplained() > 0;
        column = pending.nextSetBit(column + 1)) {
      Step step = scorer.propose(column);
      if (step == null) {
        continue;
      }
      estimate.add(column, step.value());
      for (int slot = 0; slot < matrix.degree() && searchesLeft > 0; slot++) {
        int row = matrix.row(column, slot);
        // A row that became zero raises no column's score.
        if (!estimate.isZero(estimate.residual[row])) {
          search.columnsOf(row, pending::set);
          if (--searchesLeft <= 0) {
            pending.set(column, matrix.columns());
          }
        }
      }
    }
  }
}
