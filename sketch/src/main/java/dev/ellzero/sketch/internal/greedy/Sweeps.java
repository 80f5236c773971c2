package dev.ellzero.sketch.internal.greedy;

import dev.ellzero.sketch.internal.matrix.Matrix;
import java.util.BitSet;

/**
 * The schedule of Serial-l0: pass over the columns in order, and apply each step at once. A sweep
 * scores only the columns shortlisted at its start and those that its own steps touch.
 *
 * <p>One addition to the paper: a sweep that finds no step takes back the entries that no longer
 * lower the norm by alpha. Without it, a zero column that shares 3 of 7 rows with a later entry can
 * take that entry's value, and then neither the entry nor the correction ever scores above 1.
 */
public final class Sweeps {
  private Sweeps() {}

  /** Decodes as far as it can, and returns the number of sweeps. */
  public static long run(Estimate estimate, Rule rule) {
    Progress progress = new Progress(1 + (rule.shifted() ? estimate.matrix.degree() : 1), 1);
    BitSet pending = new BitSet(estimate.matrix.columns());
    int round = 0;
    while (estimate.unexplained() > 0 && !progress.isStuck(estimate.unexplained())) {
      pending.clear();
      new Shortlist(estimate, rule, round).drain(pending::set);
      if (!sweep(estimate, new Scorer(estimate, rule, round++), pending)) {
        takeBack(estimate, rule.equalRows());
      }
    }
    return round;
  }

  /** Returns whether it found a step. */
  private static boolean sweep(Estimate estimate, Scorer scorer, BitSet pending) {
    Matrix matrix = estimate.matrix;
    Matrix.Search search = matrix.newSearch();
    // After listing twice n columns, nearly all are pending, and marking the rest costs less.
    double searchesLeft = 2.0 * matrix.rows() / matrix.degree();
    boolean found = false;
    for (int column = pending.nextSetBit(0);
        column >= 0 && estimate.unexplained() > 0;
        column = pending.nextSetBit(column + 1)) {
      Step step = scorer.propose(column);
      if (step == null) {
        continue;
      }
      found = true;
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
    return found;
  }

  private static void takeBack(Estimate estimate, int alpha) {
    for (int column : estimate.x().indices()) {
      long value = estimate.x().get(column);
      int with = estimate.unexplained();
      estimate.add(column, -value);
      if (estimate.unexplained() - with >= alpha) {
        estimate.add(column, value);
      }
    }
  }
}
