package dev.ellzero.sketch.internal.plain;

import dev.ellzero.sketch.internal.greedy.ScoringRule;
import dev.ellzero.sketch.internal.matrix.Matrix;

/**
 * Chooses the rows for a capacity, from first-moment estimates of what stops a decode. The paper's
 * k/m = 0.3 holds only where m is large against n; a wide id range needs more rows, or columns that
 * are zero will match by chance.
 *
 * <p>It uses StrictMath, as every JVM must come to the same number.
 */
public final class RowSizing {
  private static final double FAILURE = 1e-5;
  private static final double FOUND_IN_FIRST_ROUND = 0.55;
  private static final double WRONG_STEPS_PER_ENTRY = 0.02;

  private final double entries;
  private final double idRange;
  private final int degree;
  private final ScoringRule rule;
  private final boolean scaled;
  // The rows that a column must match when its others are non-zero, and when they are zero.
  private final int leastMatches;
  private final int majority;

  public RowSizing(int capacity, int idRange, int degree, ScoringRule rule, boolean scaled) {
    this.entries = Math.min(idRange, capacity + 3 * StrictMath.sqrt(capacity));
    this.idRange = idRange;
    this.degree = degree;
    this.rule = rule;
    this.scaled = scaled;
    majority =
        rule instanceof ScoringRule.Decrease by ? (degree + by.alpha() + 1) / 2 : degree / 2 + 1;
    leastMatches = rule instanceof ScoringRule.Median ? majority : rule.equalRows();
  }

  /** Returns the fewest rows that will do, in steps of about 2%. */
  public int rows() {
    for (int block = 8; (long) block * degree <= Matrix.MAX_ROWS; block += 1 + block / 50) {
      if (suffices(block)) {
        return block * degree;
      }
    }
    throw new IllegalArgumentException(
        "this capacity, id range and degree need over "
            + Matrix.MAX_ROWS
            + " rows; lower the capacity or alpha, raise the degree, or set the rows");
  }

  private boolean suffices(int block) {
    double empty = StrictMath.exp(-entries / block);
    // A decode is stuck if two entries share too many rows, or a zero column shares most of its
    // rows with an entry.
    double stuck =
        entries * entries / 2 * atLeast(degree - leastMatches + 1, degree, 1.0 / block)
            + entries * idRange * atLeast(majority, degree, 1.0 / block);
    return stuck <= FAILURE
        && atLeast(leastMatches, degree, empty) >= FOUND_IN_FIRST_ROUND
        && wrongStepsPerEntry(block, empty) <= WRONG_STEPS_PER_ENTRY;
  }

  private double wrongStepsPerEntry(int block, double empty) {
    if (!scaled) {
      // All values may be equal, and then any non-zero rows match.
      return idRange * atLeast(majority, degree, 1 - empty) / entries;
    }
    double wrong = 0;
    for (int matches = leastMatches; matches <= degree; matches++) {
      int zerosAllowed = rule instanceof ScoringRule.Decrease ? matches - leastMatches : degree;
      wrong +=
          idRange
              * choose(degree, matches)
              * StrictMath.pow(empty / block, matches)
              * atLeast(degree - matches - zerosAllowed, degree - matches, 1 - empty);
    }
    return wrong;
  }

  /** Returns the upper tail of the binomial distribution. */
  private static double atLeast(int successes, int trials, double p) {
    double tail = 0;
    for (int i = Math.max(0, successes); i <= trials; i++) {
      tail += choose(trials, i) * StrictMath.pow(p, i) * StrictMath.pow(1 - p, trials - i);
    }
    return tail;
  }

  private static double choose(int n, int k) {
    double ways = 1;
    for (int i = 1; i <= k; i++) {
      ways = ways * (n - k + i) / i;
    }
    return ways;
  }
}
