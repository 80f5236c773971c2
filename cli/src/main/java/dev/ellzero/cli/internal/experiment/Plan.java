package dev.ellzero.cli.internal.experiment;

import dev.ellzero.sketch.Algorithm;
import dev.ellzero.sketch.Decoder;
import dev.ellzero.sketch.ExpanderMatrix;
import dev.ellzero.sketch.Solver;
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
 * @param retry whether a stalled l0 decoder may take entries back
 */
record Plan(
    List<Integer> columns,
    List<Double> deltas,
    double step,
    int trials,
    List<Algorithm> algorithms,
    Decoder.Score score,
    boolean retry,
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

  /** Decodes a Gaussian signal from a seeded matrix of the paper's degree. */
  Trial solve(Problem problem, Decoder decoder) {
    return solve(problem, decoder, problem.seededMatrix(DEGREE), Signal.GAUSSIAN);
  }

  Trial solve(Problem problem, Decoder decoder, ExpanderMatrix matrix, Signal signal) {
    return Trial.solve(problem, Solver.of(matrix, decoder).withRetry(retry), matrix, signal);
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
