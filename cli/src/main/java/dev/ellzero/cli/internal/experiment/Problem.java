package dev.ellzero.cli.internal.experiment;

import dev.ellzero.sketch.ExpanderMatrix;
import java.util.Map;
import java.util.SortedMap;
import java.util.SplittableRandom;
import java.util.TreeMap;

/**
 * One random problem. It depends only on these numbers, so all decoders meet the same problems.
 *
 * @param delta m/n
 * @param rho k/m
 */
record Problem(int columns, double delta, double rho, int trial, long experimentSeed) {
  int rows() {
    return (int) Math.round(delta * columns);
  }

  int sparsity() {
    return Math.max(1, (int) Math.round(rho * rows()));
  }

  long seed() {
    long seed = experimentSeed;
    for (long part : new long[] {columns, rows(), sparsity(), trial}) {
      seed = new SplittableRandom(seed).nextLong() + part;
    }
    return new SplittableRandom(seed).nextLong();
  }

  /** Returns x, by column. */
  SortedMap<Integer, Long> draw(Signal signal) {
    SplittableRandom random = new SplittableRandom(~seed());
    int[] support = random.ints(0, columns).distinct().limit(sparsity()).toArray();
    long[] values = signal.draw(support.length, random);
    SortedMap<Integer, Long> x = new TreeMap<>();
    for (int i = 0; i < support.length; i++) {
      x.put(support[i], values[i]);
    }
    return x;
  }

  ExpanderMatrix seededMatrix(int degree) {
    return ExpanderMatrix.seeded(rows(), columns, degree, seed());
  }

  /** Returns a matrix of the paper's kind: each column's rows are drawn uniformly. */
  ExpanderMatrix uniformMatrix(int degree) {
    SplittableRandom random = new SplittableRandom(seed());
    int rows = rows();
    int[] lastColumn = new int[rows];
    int[] ones = new int[Math.multiplyExact(columns, degree)];
    for (int i = 0; i < ones.length; i++) {
      do {
        ones[i] = random.nextInt(rows);
      } while (lastColumn[ones[i]] == i / degree + 1);
      lastColumn[ones[i]] = i / degree + 1;
    }
    return ExpanderMatrix.of(rows, degree, ones);
  }

  static long[] measure(ExpanderMatrix matrix, Map<Integer, Long> x) {
    long[] y = new long[matrix.rows()];
    x.forEach(
        (column, value) -> {
          for (int slot = 0; slot < matrix.degree(); slot++) {
            y[matrix.row(column, slot)] += value;
          }
        });
    return y;
  }
}
