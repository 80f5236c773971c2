package dev.ellzero.sketch.internal.greedy;

import dev.ellzero.sketch.internal.matrix.Matrix;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BooleanSupplier;
import java.util.function.IntConsumer;

/**
 * Every column that a rule can accept in a round, and some that it will not, maybe more than once.
 *
 * <p>The paper scores all n columns. But a column that qualifies has a row whose value also stands
 * in other rows, and it has a one in some of those too. So the list is the columns that such anchor
 * rows share with their partners; under the median rule, it is the columns of non-zero rows. Where
 * that would cost more than a scan, the list is all columns. Either way the same steps result.
 */
final class CandidateColumns {
  // The cost of the work that a thread takes at a time, in columns scored.
  private static final int PART_COST = 1 << 12;

  private final Estimate estimate;
  private final Matrix matrix;
  private final ScoringRule rule;
  private final EqualRows equalRows;
  private final int[] anchors;
  private final boolean scan;
  private final int items;
  private final int itemsPerPart;
  private final AtomicInteger taken = new AtomicInteger();

  CandidateColumns(Estimate estimate, ScoringRule rule, int round) {
    this.estimate = estimate;
    this.rule = rule;
    matrix = estimate.matrix;
    equalRows = new EqualRows(estimate);
    anchors = new int[estimate.unexplained()];
    int[] partners = newPartners();
    int count = 0;
    double cost = 0;
    for (int row = 0; row < matrix.rows() && cost < matrix.columns(); row++) {
      if (!estimate.isZero(estimate.residual[row]) && canAnchor(row, round)) {
        int found = partners(row, partners);
        if (found == EqualRows.CROWDED || found >= rule.equalRows() - 1) {
          anchors[count++] = row;
          cost += matrix.searchCost(Math.max(0, found));
        }
      }
    }
    scan = cost >= matrix.columns();
    items = scan ? matrix.columns() : count;
    itemsPerPart = scan ? PART_COST : 1 + (int) (PART_COST * (double) count / (1 + cost));
  }

  /** Returns how many threads could share the list. */
  int parts() {
    return 1 + items / itemsPerPart;
  }

  /**
   * Visits columns until none is left or {@code enough} says so. Threads that call it share them.
   */
  void drain(IntConsumer visitor, BooleanSupplier enough) {
    Matrix.Search search = matrix.newSearch();
    int[] partners = newPartners();
    int from;
    while (!enough.getAsBoolean() && (from = taken.getAndAdd(itemsPerPart)) < items) {
      for (int item = from; item < Math.min(items, from + itemsPerPart); item++) {
        if (scan) {
          visitor.accept(item);
        } else {
          int count = partners(anchors[item], partners);
          if (count == EqualRows.CROWDED) {
            search.columnsOf(anchors[item], visitor);
          } else {
            search.columnsOf(anchors[item], partners, count, rule.equalRows() - 1, visitor);
          }
        }
      }
    }
  }

  /** Visits all the columns. */
  void drain(IntConsumer visitor) {
    drain(visitor, () -> false);
  }

  private boolean canAnchor(int row, int round) {
    if (rule.shifted()) {
      return matrix.canHold(row, round % matrix.degree());
    }
    if (rule instanceof ScoringRule.Median) {
      // More than half the slots are non-zero, so one of the first half is.
      for (int slot = 0; slot < (matrix.degree() + 1) / 2; slot++) {
        if (matrix.canHold(row, slot)) {
          return true;
        }
      }
      return false;
    }
    return true;
  }

  private int partners(int row, int[] into) {
    if (rule instanceof ScoringRule.Median) {
      return EqualRows.CROWDED;
    }
    // Where any of a column's equal rows can anchor it, the first one does.
    boolean onlyLater = !rule.shifted() && estimate.tolerance == 0;
    return equalRows.partners(row, onlyLater ? row : 0, into);
  }

  private int[] newPartners() {
    return new int[4 * matrix.degree()];
  }
}
