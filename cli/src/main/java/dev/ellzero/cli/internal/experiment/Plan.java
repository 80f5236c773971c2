package dev.ellzero.cli.internal.experiment;

import dev.ellzero.sketch.Algorithm;
import dev.ellzero.sketch.Decoder;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;

/**
 * The grid of one experiment.
 *
 * @param columns the values of n; only the low-delta experiment takes several
 * @param deltas the values of m/n
 * @param step the distance between values of k/m
 * @param trials the problems at each point
 */
record Plan(
    List<Integer> columns,
    List<Double> deltas,
    double step,
    int trials,
    List<Algorithm> algorithms,
    Decoder.Score score,
    long seed) {
  /** The paper's d. */
  static final int DEGREE = 7;

  int firstColumns() {
    return columns.get(0);
  }

  Decoder decoder(Algorithm algorithm) {
    return algorithm.takesAlpha() ? Decoder.of(algorithm).withScore(score) : Decoder.of(algorithm);
  }

  List<Decoder> decoders() {
    return algorithms.stream().map(this::decoder).toList();
  }

  Problem problem(int n, double delta, double rho, int trial) {
    return new Problem(n, delta, rho, trial, seed);
  }

  Point run(int n, double delta, double rho, Function<Problem, Trial> method) {
    List<Trial> results =
        IntStream.range(0, trials).mapToObj(t -> method.apply(problem(n, delta, rho, t))).toList();
    return new Point(rho, problem(n, delta, rho, 0).sparsity(), results);
  }

  static String describe(int n) {
    return "n = " + (Integer.bitCount(n) == 1 ? "2^" + Integer.numberOfTrailingZeros(n) : n);
  }
}
