package dev.ellzero.sketch.internal.greedy;

/** The non-zero rows of a residual, hashed by value, to find the rows that equal a given one. */
final class EqualRows {
  /** Stands for more equal rows than are worth listing. */
  static final int CROWDED = -1;

  private final Estimate estimate;
  private final int shift;
  // Chains of rows, each stored plus one so that 0 ends a chain. A chain's rows descend.
  private final int[] heads;
  private final int[] next;

  EqualRows(Estimate estimate) {
    this.estimate = estimate;
    heads = new int[Integer.highestOneBit(estimate.unexplained() | 1) * 4];
    shift = Long.numberOfLeadingZeros(heads.length - 1);
    next = new int[estimate.residual.length];
    for (int row = 0; row < next.length; row++) {
      if (!estimate.isZero(estimate.residual[row])) {
        int chain = chain(bucket(estimate.residual[row]));
        next[row] = heads[chain];
        heads[chain] = row + 1;
      }
    }
  }

  /**
   * Lists the other rows, from {@code first} on, that equal a row. Returns their number, or {@link
   * #CROWDED} if they do not fit.
   */
  int partners(int row, int first, int[] into) {
    long value = estimate.residual[row];
    long bucket = bucket(value);
    int reach = estimate.tolerance == 0 ? 0 : 1;
    int count = 0;
    for (int offset = -reach; offset <= reach; offset++) {
      for (int other = heads[chain(bucket + offset)] - 1; other >= first; other = next[other] - 1) {
        if (other != row && estimate.isZero(estimate.residual[other] - value)) {
          if (count == into.length) {
            return CROWDED;
          }
          into[count++] = other;
        }
      }
    }
    return count;
  }

  /** Buckets are wider than the tolerance, so equal values share one or lie in adjacent ones. */
  private long bucket(long value) {
    return value >> (Long.SIZE - Long.numberOfLeadingZeros(estimate.tolerance));
  }

  private int chain(long bucket) {
    return (int) ((bucket * 0x9E3779B97F4A7C15L) >>> shift);
  }
}
