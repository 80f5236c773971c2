package dev.ellzero.sketch;

import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/** A matrix, a sparse x and y = Ax. */
record SparseProblem(ExpanderMatrix a, long[] x, long[] y) {
  /** Draws k values of magnitude up to {@code range}; a small range makes many of them equal. */
  static SparseProblem draw(ExpanderMatrix a, int k, long range, SplittableRandom random) {
    long[] x = new long[a.columns()];
    for (int j : random.ints(0, a.columns()).distinct().limit(k).toArray()) {
      x[j] = (random.nextBoolean() ? 1 : -1) * (1 + random.nextLong(range));
    }
    long[] minusY = DirectParallelL0.residual(a, new long[a.rows()], x);
    return new SparseProblem(a, x, Arrays.stream(minusY).map(value -> -value).toArray());
  }

  static ExpanderMatrix uniform(int m, int n, int d, SplittableRandom random) {
    return ExpanderMatrix.of(
        m, d, IntStream.range(0, n).flatMap(j -> random.ints(0, m).distinct().limit(d)).toArray());
  }

  long[] dense(Solution solution) {
    long[] found = new long[a.columns()];
    ((Solution.Found) solution)
        .entries()
        .forEach(entry -> found[entry.column()] = entry.value().longValueExact());
    return found;
  }
}
