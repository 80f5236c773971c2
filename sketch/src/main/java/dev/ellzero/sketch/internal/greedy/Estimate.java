package dev.ellzero.sketch.internal.greedy;

import dev.ellzero.sketch.internal.matrix.Matrix;
import dev.ellzero.sketch.internal.matrix.SparseVector;
import java.util.ArrayList;
import java.util.List;

/** The state of a decode: x and its residual r = y - Ax, which every change keeps in step. */
public final class Estimate {
  private static final int REFIT_SWEEPS = 20;

  final Matrix matrix;
  final long[] residual;
  final long tolerance;
  private final SparseVector x = new SparseVector();
  private int unexplained;

  /** Starts from x = 0. Two numbers count as equal when they differ by at most the tolerance. */
  public Estimate(Matrix matrix, long[] y, long tolerance) {
    this.matrix = matrix;
    this.residual = y.clone();
    this.tolerance = tolerance;
    for (long value : y) {
      unexplained += isZero(value) ? 0 : 1;
    }
  }

  /** Returns x. */
  public SparseVector x() {
    return x;
  }

  /** Returns the l0 norm of the residual: the rows that are beyond the tolerance. */
  public int unexplained() {
    return unexplained;
  }

  boolean isZero(long value) {
    // One comparison for -tolerance <= value <= tolerance, and right where a difference wrapped.
    return Long.compareUnsigned(value + tolerance, 2 * tolerance) <= 0;
  }

  double l1Norm() {
    double norm = 0;
    for (long value : residual) {
      norm += Math.abs((double) value);
    }
    return norm;
  }

  /** Returns the most entries that x may have, or gain in a round, before it has diverged. */
  int supportLimit() {
    return 2 * matrix.rows();
  }

  void add(int column, long value) {
    x.add(column, value);
    for (int slot = 0; slot < matrix.degree(); slot++) {
      int row = matrix.row(column, slot);
      unexplained -= isZero(residual[row]) ? 0 : 1;
      residual[row] -= value;
      unexplained += isZero(residual[row]) ? 0 : 1;
    }
  }

  /** Applies the hard threshold H_k, and returns the entries that it removed. */
  List<Step> keepLargest(int count) {
    if (x.support() <= count) {
      return List.of();
    }
    List<Step> entries = new ArrayList<>();
    x.forEach((column, value) -> entries.add(new Step(column, value, Math.abs(value))));
    entries.sort(null);
    List<Step> removed = entries.subList(count, entries.size());
    removed.forEach(entry -> add(entry.column(), -entry.value()));
    return removed;
  }

  /**
   * Refits x on its support by least squares (Gauss-Seidel sweeps) and drops the entries within the
   * tolerance. A value read from noisy rows passes their error on to the values read after it; the
   * refit undoes that. Without a tolerance it does nothing.
   */
  public void refit() {
    for (int sweep = 0; tolerance > 0 && sweep < REFIT_SWEEPS; sweep++) {
      for (int column : x.indices()) {
        double sum = 0;
        for (int slot = 0; slot < matrix.degree(); slot++) {
          sum += (double) residual[matrix.row(column, slot)];
        }
        long value = x.get(column);
        long change = (long) (sum / matrix.degree());
        add(column, isZero(value + change) ? -value : change);
      }
    }
  }
}
