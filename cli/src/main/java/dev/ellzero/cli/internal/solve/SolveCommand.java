package dev.ellzero.cli.internal.solve;

import dev.ellzero.formats.internal.options.UsageException;
import dev.ellzero.sketch.Algorithm;
import dev.ellzero.sketch.Decoder;
import dev.ellzero.sketch.ExpanderMatrix;
import dev.ellzero.sketch.Solution;
import dev.ellzero.sketch.Solver;
import dev.ellzero.sketch.internal.market.MarketVector;
import java.io.IOException;
import java.io.PrintWriter;
import java.math.BigDecimal;
import java.nio.file.FileSystemException;
import java.nio.file.Path;
import java.util.List;
import java.util.OptionalInt;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** {@code ellzero solve}. */
@Command(
    name = "solve",
    description = "Find a sparse x with Ax = y, and print it as Matrix Market.",
    footer = "%nExits with 3, and prints no x, if the decoder finds none that fits.",
    sortOptions = false)
public final class SolveCommand implements Callable<Integer> {
  private static final int NOT_FOUND = 3;
  private static final int MAX_TOLERANCE_EXPONENT = 400;

  @Spec private CommandSpec spec;

  @Option(
      names = "--matrix",
      paramLabel = "A.mtx",
      required = true,
      description = "The matrix. Every column has as many non-zero entries, equal in the column.")
  private Path matrixFile = Path.of("");

  @Option(
      names = "--measurements",
      paramLabel = "y.mtx",
      required = true,
      description = "The vector y.")
  private Path measurementsFile = Path.of("");

  @Option(
      names = "--decoder",
      paramLabel = "NAME",
      description = "${COMPLETION-CANDIDATES}. Default: ${DEFAULT-VALUE}.")
  private Algorithm algorithm = Algorithm.PARALLEL_L0;

  @Option(
      names = "--sparsity",
      paramLabel = "K",
      description = "The most non-zero entries that x may have. smp and ssmp need it.")
  private @Nullable Integer sparsity;

  @Option(
      names = "--tolerance",
      paramLabel = "VALUE",
      description =
          "Measurements that differ by no more count as equal; make it ten times the noise."
              + " Without it, only the rounding of y's digits is allowed for.")
  private @Nullable BigDecimal tolerance;

  @Option(
      names = "--alpha",
      paramLabel = "N",
      description =
          "How many more rows an update of an l0 decoder must clear than it disturbs."
              + " Default: ${DEFAULT-VALUE}.")
  private int alpha = Decoder.DEFAULT_ALPHA;

  @Option(
      names = "--score",
      paramLabel = "NAME",
      description = "The score of an l0 decoder: full or shifted. Default: ${DEFAULT-VALUE}.")
  private Decoder.Score score = Decoder.Score.FULL;

  private record Attempt(Solution solution, BigDecimal tolerance) {}

  @Override
  public Integer call() throws IOException {
    if (algorithm.thresholds() && sparsity == null) {
      throw new UsageException(
          "--decoder " + algorithm + " needs --sparsity K: the most non-zero entries of x");
    }
    if (tolerance != null && Math.abs((long) tolerance.scale()) > MAX_TOLERANCE_EXPONENT) {
      throw new UsageException("--tolerance " + tolerance + " is outside the range of a double");
    }
    Path reading = matrixFile;
    try {
      Decoder decoder = new Decoder(algorithm, alpha, score);
      ExpanderMatrix matrix = ExpanderMatrix.read(matrixFile);
      reading = measurementsFile;
      List<BigDecimal> y = MarketVector.read(measurementsFile, matrix.rows());
      Solver solver = Solver.of(matrix, decoder);
      return report(matrix, solve(sparsity == null ? solver : solver.withSparsity(sparsity), y));
    } catch (IllegalArgumentException e) {
      throw new UsageException(String.valueOf(e.getMessage()));
    } catch (FileSystemException e) {
      throw e;
    } catch (IOException e) {
      throw new IOException(reading + " cannot be read: " + e.getMessage(), e);
    }
  }

  private Attempt solve(Solver solver, List<BigDecimal> y) {
    List<BigDecimal> tolerances = tolerance == null ? Rounding.tolerances(y) : List.of(tolerance);
    for (int i = 0; ; i++) {
      Solution solution = solver.solve(y, tolerances.get(i));
      if (solution instanceof Solution.Found || i == tolerances.size() - 1) {
        return new Attempt(solution, tolerances.get(i));
      }
    }
  }

  private int report(ExpanderMatrix matrix, Attempt attempt) {
    PrintWriter err = spec.commandLine().getErr();
    if (attempt.solution() instanceof Solution.NotFound none) {
      err.printf(
          "ellzero: no solution at tolerance %s: %s. x may have too many non-zero entries, or too"
              + " many equal ones (er and ssmp bear those best); noise needs a larger --tolerance%n",
          attempt.tolerance(), none.reason());
      return NOT_FOUND;
    }
    List<Solution.Component> x = ((Solution.Found) attempt.solution()).entries();
    for (Solution.Component entry : x) {
      OptionalInt twin = matrix.twinOf(entry.column());
      if (twin.isPresent()) {
        err.printf(
            "ellzero: no single solution: columns %s and %s have the same rows, so y cannot say"
                + " which of them is non-zero%n",
            entry.column() + 1, twin.getAsInt() + 1);
        return NOT_FOUND;
      }
    }
    StringBuilder text = new StringBuilder("%%MatrixMarket matrix coordinate real general\n");
    text.append(matrix.columns()).append(" 1 ").append(x.size()).append('\n');
    for (Solution.Component entry : x) {
      text.append(entry.column() + 1).append(" 1 ").append(print(entry.value())).append('\n');
    }
    spec.commandLine().getOut().print(text);
    err.printf(
        "%s non-zero entries after %s iterations of %s; Ax = y %s%n",
        x.size(),
        attempt.solution().iterations(),
        algorithm,
        attempt.tolerance().signum() == 0 ? "exactly" : "within " + attempt.tolerance());
    return ExitCode.OK;
  }

  private static String print(BigDecimal value) {
    return Math.abs(value.scale()) <= 20 ? value.toPlainString() : value.toString();
  }
}
