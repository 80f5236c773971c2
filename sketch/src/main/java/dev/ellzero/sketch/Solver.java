package dev.ellzero.sketch;

import dev.ellzero.sketch.internal.greedy.Estimate;
import dev.ellzero.sketch.internal.matrix.Matrix;
import dev.ellzero.sketch.internal.matrix.SparseVector;
import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Finds a sparse x with Ax = y, for measurements that were taken elsewhere. Immutable. */
public final class Solver {
  private static final int UNLIMITED = Integer.MAX_VALUE;
  // Under a tolerance the largest measurement gets 16 digits, so sums of 64 rows fit in a long.
  private static final int DIGITS = 16;
  private static final int EXACT_DIGITS = 18;

  private final ExpanderMatrix matrix;
  private final Decoder decoder;
  private final int sparsity;
  private final int threads;
  private final boolean retry;

  private Solver(ExpanderMatrix matrix, Decoder decoder, int sparsity, int threads, boolean retry) {
    this.matrix = matrix;
    this.decoder = decoder;
    this.sparsity = sparsity;
    this.threads = threads;
    this.retry = retry;
  }

  /** Returns a solver that may use all cores. */
  public static Solver of(ExpanderMatrix matrix, Decoder decoder) {
    decoder.checkDegree(matrix.degree());
    return new Solver(matrix, decoder, UNLIMITED, Runtime.getRuntime().availableProcessors(), true);
  }

  /** Returns this solver with a limit on the non-zero entries of x. SMP and SSMP need one. */
  public Solver withSparsity(int limit) {
    if (limit < 1) {
      throw new IllegalArgumentException("sparsity must be at least 1, not " + limit);
    }
    return new Solver(matrix, decoder, Math.min(limit, UNLIMITED - 1), threads, retry);
  }

  /** Returns this solver with a limit on its threads. The solution does not depend on it. */
  public Solver withThreads(int limit) {
    if (limit < 1) {
      throw new IllegalArgumentException("threads must be at least 1, not " + limit);
    }
    return new Solver(matrix, decoder, sparsity, limit, retry);
  }

  /**
   * Sets whether a stalled l0 decoder takes back the entries that no longer meet alpha, and goes
   * on. It does by default; the paper's decoders do not.
   */
  public Solver withRetry(boolean value) {
    return new Solver(matrix, decoder, sparsity, threads, value);
  }

  /** Solves for exact whole measurements. */
  public Solution solve(long[] y) {
    return solveUnits(y, 0, 0);
  }

  /** Solves for real measurements; see {@link #solve(List, BigDecimal)}. */
  public Solution solve(double[] y, double tolerance) {
    if (!Double.isFinite(tolerance) || !Arrays.stream(y).allMatch(Double::isFinite)) {
      throw new IllegalArgumentException("the measurements and the tolerance must be finite");
    }
    return solve(
        Arrays.stream(y).mapToObj(BigDecimal::valueOf).toList(), BigDecimal.valueOf(tolerance));
  }

  /**
   * Solves for decimal measurements.
   *
   * @param tolerance numbers that differ by no more count as equal, and entries of x that add no
   *     more to a measurement are lost. Make it ten times the noise, or 0 for exact measurements.
   * @throws IllegalArgumentException if the tolerance is finer than 64-bit arithmetic can keep
   */
  public Solution solve(List<BigDecimal> y, BigDecimal tolerance) {
    if (tolerance.signum() < 0) {
      throw new IllegalArgumentException("the tolerance must not be negative, but is " + tolerance);
    }
    BigDecimal largest = y.stream().map(BigDecimal::abs).reduce(tolerance, BigDecimal::max);
    int wholeDigits = largest.precision() - largest.scale();
    int decimals = y.stream().mapToInt(v -> v.stripTrailingZeros().scale()).max().orElse(0);
    int scale = tolerance.signum() == 0 ? decimals : DIGITS - wholeDigits;
    if (tolerance.signum() == 0 && wholeDigits + decimals > EXACT_DIGITS) {
      throw new IllegalArgumentException(
          "the measurements span %s digits, but exact arithmetic keeps %s; give a tolerance"
              .formatted(wholeDigits + decimals, EXACT_DIGITS));
    }
    BigDecimal unit = BigDecimal.ONE.scaleByPowerOfTen(-scale);
    if (tolerance.signum() > 0 && tolerance.compareTo(unit) < 0) {
      throw new IllegalArgumentException(
          "the tolerance must be 0 or at least " + unit + " for measurements up to " + largest);
    }
    return solveUnits(
        y.stream().mapToLong(value -> units(value, scale)).toArray(),
        units(tolerance, scale),
        scale);
  }

  private static long units(BigDecimal value, int scale) {
    return value.setScale(scale, RoundingMode.HALF_EVEN).unscaledValue().longValueExact();
  }

  private Solution solveUnits(long[] y, long tolerance, int scale) {
    if (y.length != matrix.rows()) {
      throw new IllegalArgumentException(
          "there are " + y.length + " measurements, but the matrix has " + matrix.rows() + " rows");
    }
    if (decoder.algorithm().thresholds() && sparsity == UNLIMITED) {
      throw new IllegalArgumentException(
          decoder + " needs the sparsity: the most non-zero entries that x may have");
    }
    Estimate estimate = new Estimate(matrix.ones(), y, tolerance);
    long iterations = decoder.run(estimate, matrix.degree(), sparsity, threads, retry);
    String fault = fault(estimate, y, tolerance);
    if (fault != null) {
      return new Solution.NotFound(fault, iterations);
    }
    SparseVector x = estimate.x();
    return new Solution.Found(
        Arrays.stream(x.indices())
            .mapToObj(column -> component(column, x.get(column), scale))
            .toList(),
        iterations);
  }

  private @Nullable String fault(Estimate estimate, long[] y, long tolerance) {
    int support = estimate.x().support();
    if (estimate.unexplained() > 0) {
      return "%s stopped with %s of %s measurements unexplained"
          .formatted(decoder, estimate.unexplained(), y.length);
    }
    if (support > sparsity) {
      return "the x that fits has " + support + " non-zero entries, over the sparsity " + sparsity;
    }
    if (2L * support > y.length) {
      return "the x that fits has %s non-zero entries, too many for %s measurements to single out"
          .formatted(support, y.length);
    }
    return fits(estimate.x(), y, tolerance) ? null : "a sum left the range of 64-bit integers";
  }

  /** Multiplies x out afresh. A decoder's own residual is right only modulo 2^64. */
  private boolean fits(SparseVector x, long[] y, long tolerance) {
    Matrix ones = matrix.ones();
    long[] rest = y.clone();
    try {
      x.forEach(
          (column, value) -> {
            for (int slot = 0; slot < ones.degree(); slot++) {
              int row = ones.row(column, slot);
              rest[row] = Math.subtractExact(rest[row], value);
            }
          });
    } catch (ArithmeticException e) {
      return false;
    }
    return Arrays.stream(rest).allMatch(value -> -tolerance <= value && value <= tolerance);
  }

  private Solution.Component component(int column, long units, int scale) {
    BigDecimal value =
        scale < 0
            ? BigDecimal.valueOf(units, scale).setScale(0, RoundingMode.UNNECESSARY)
            : FixedPoint.decimal(units, scale);
    if (!matrix.isBinary()) {
      BigDecimal weight = BigDecimal.valueOf(matrix.weight(column));
      value = value.divide(weight, new MathContext(EXACT_DIGITS)).stripTrailingZeros();
    }
    return new Solution.Component(column, value);
  }
}
