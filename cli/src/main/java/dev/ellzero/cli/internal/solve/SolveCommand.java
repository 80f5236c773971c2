package dev.ellzero.cli.internal.solve;

import dev.ellzero.cli.internal.command.ExitStatus;
import dev.ellzero.cli.internal.command.SharedOptions;
import dev.ellzero.formats.internal.options.PlainOptions;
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
import picocli.CommandLine.IModelTransformer;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** {@code ellzero solve}. */
@Command(
    name = "solve",
    description = "Find a sparse x with Ax = y, and print it as Matrix Market.",
    footer = "%nExits with 3, and prints no x, if the decoder finds none that fits.",
    sortOptions = false,
    modelTransformer = SolveCommand.Options.class)
public final class SolveCommand implements Callable<Integer> {
  private static final int NOT_FOUND = ExitStatus.INCOMPLETE;
  private static final int MAX_TOLERANCE_EXPONENT = 400;

  @Spec private CommandSpec spec;

  @Option(
      names = "--matrix",
      paramLabel = "A.mtx",
      required = true,
      description =
          "The matrix A. Every column has the same number of non-zero entries, and the entries"
              + " of one column are equal.")
  private Path matrixFile = Path.of("");

  @Option(
      names = "--measurements",
      paramLabel = "y.mtx",
      required = true,
      description = "The vector y.")
  private Path measurementsFile = Path.of("");

  @Option(
      names = "--sparsity",
      paramLabel = "K",
      description = "The most non-zero entries that x may have. smp and ssmp need it.")
  private @Nullable Integer sparsity;

  @Option(
      names = "--tolerance",
      paramLabel = "VALUE",
      description =
          "Measurements that differ by at most this count as equal; use ten times the noise."
              + " Without it, only the rounding of y's digits is allowed for.")
  private @Nullable BigDecimal tolerance;

  private record Attempt(Solution solution, BigDecimal tolerance) {}

  /** Adds the job's options that choose a decoder. */
  static final class Options implements IModelTransformer {
    @Override
    public CommandSpec transform(CommandSpec command) {
      SharedOptions.addBefore(command, "--sparsity", PlainOptions.DECODER);
      SharedOptions.add(command, PlainOptions.ALPHA);
      SharedOptions.add(command, PlainOptions.SCORE);
      return command;
    }
  }

  @Override
  public Integer call() throws IOException {
    Algorithm algorithm = SharedOptions.value(spec, PlainOptions.DECODER);
    if (algorithm.thresholds() && sparsity == null) {
      throw new UsageException(
          "--decoder " + algorithm + " needs --sparsity K: the most non-zero entries of x");
    }
    if (tolerance != null && Math.abs((long) tolerance.scale()) > MAX_TOLERANCE_EXPONENT) {
      throw new UsageException("--tolerance " + tolerance + " is outside the range of a double");
    }
    Path reading = matrixFile;
    try {
      Decoder decoder =
          new Decoder(
              algorithm,
              SharedOptions.value(spec, PlainOptions.ALPHA),
              SharedOptions.value(spec, PlainOptions.SCORE));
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
    List<BigDecimal> tolerances =
        tolerance == null ? RoundingTolerances.tolerances(y) : List.of(tolerance);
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
        SharedOptions.value(spec, PlainOptions.DECODER),
        attempt.tolerance().signum() == 0 ? "exactly" : "within " + attempt.tolerance());
    return ExitCode.OK;
  }

  private static String print(BigDecimal value) {
    return Math.abs(value.scale()) <= 20 ? value.toPlainString() : value.toString();
  }
}
