package dev.ellzero.sketch.internal.greedy;

import dev.ellzero.sketch.internal.matrix.Matrix;
import org.jspecify.annotations.Nullable;

/** Applies a rule to one column at a time. Each thread needs its own. */
final class Scorer {
  private final Estimate estimate;
  private final Matrix matrix;
  private final ScoringRule rule;
  private final int equalRows;
  private final int shiftedSlot;
  private final long[] values;

  Scorer(Estimate estimate, ScoringRule rule, int round) {
    this.estimate = estimate;
    this.rule = rule;
    matrix = estimate.matrix;
    equalRows = rule.equalRows();
    shiftedSlot = rule.shifted() ? round % matrix.degree() : -1;
    values = new long[matrix.degree()];
  }

  /** Returns the column's step against the present residual, or null if it does not qualify. */
  @Nullable Step propose(int column) {
    if (shiftedSlot >= 0 && estimate.isZero(estimate.residual[matrix.row(column, shiftedSlot)])) {
      return null;
    }
    int zeros = 0;
    int negatives = 0;
    for (int slot = 0; slot < values.length; slot++) {
      long value = estimate.residual[matrix.row(column, slot)];
      values[slot] = value;
      zeros += estimate.isZero(value) ? 1 : 0;
      negatives += value < -estimate.tolerance ? 1 : 0;
    }
    if (rule instanceof ScoringRule.Median median) {
      int majority = Math.max(negatives, values.length - zeros - negatives);
      return 2 * majority > values.length ? median(column, negatives == majority, median) : null;
    }
    int needed =
        rule instanceof ScoringRule.Mode ? Math.max(equalRows, zeros + 1) : equalRows + zeros;
    return needed + zeros > values.length ? null : mode(column, needed, zeros);
  }

  private @Nullable Step mode(int column, int needed, int zeros) {
    int most = needed - 1;
    long mode = 0;
    int last = shiftedSlot >= 0 ? shiftedSlot : values.length - 1;
    // Without a tolerance, a value that fills `needed` rows first shows before the last of them.
    if (shiftedSlot < 0 && estimate.tolerance == 0) {
      last = values.length - needed;
    }
    for (int slot = Math.max(0, shiftedSlot); slot <= last; slot++) {
      int matches = estimate.isZero(values[slot]) ? 0 : matches(values[slot]);
      if (matches > most) {
        most = matches;
        mode = values[slot];
      }
    }
    if (most < needed) {
      return null;
    }
    long value = estimate.tolerance == 0 ? mode : meanAround(mode, most);
    if (rule instanceof ScoringRule.Mode byMode) {
      return new Step(column, value, byMode.ranked() ? most : 0);
    }
    return new Step(column, value, most - zeros);
  }

  private int matches(long candidate) {
    int matches = 0;
    if (estimate.tolerance == 0) {
      for (long value : values) {
        matches += value == candidate ? 1 : 0;
      }
    } else {
      for (long value : values) {
        matches += isNear(value, candidate) ? 1 : 0;
      }
    }
    return matches;
  }

  private long meanAround(long mode, int matches) {
    double offsets = 0;
    for (long value : values) {
      offsets += isNear(value, mode) ? (double) (value - mode) : 0;
    }
    return mode + (long) (offsets / matches);
  }

  private boolean isNear(long value, long candidate) {
    return estimate.isZero(value - candidate) && !estimate.isZero(value);
  }

  private Step median(int column, boolean negative, ScoringRule.Median by) {
    // Of the two middle values of an even degree, this takes the one nearer to zero.
    int rank = negative ? values.length / 2 : (values.length - 1) / 2;
    long median = Long.MIN_VALUE;
    for (long candidate : values) {
      int below = 0;
      for (long value : values) {
        below += value < candidate ? 1 : 0;
      }
      median = Math.max(median, below <= rank ? candidate : Long.MIN_VALUE);
    }
    if (!by.byGain()) {
      return new Step(column, median, Math.abs(median));
    }
    long gain = 0;
    for (long value : values) {
      gain += Math.abs(value) - Math.abs(value - median);
    }
    return new Step(column, median, gain);
  }
}
