package dev.ellzero.cli.internal.experiment;

import dev.ellzero.cli.internal.command.CommandStreams;
import dev.ellzero.cli.internal.command.SharedOptions;
import dev.ellzero.formats.internal.options.PlainOptions;
import dev.ellzero.formats.internal.options.UsageException;
import dev.ellzero.sketch.Algorithm;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.IModelTransformer;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code ellzero experiment}. */
@Command(
    name = "experiment",
    description = "Rerun an experiment of the paper; write NAME.csv and NAME.png.",
    footerHeading = "%nExperiments (x has n entries, k of them non-zero; y has m):%n",
    footer = {
      "  transitions   the k/m at which half the problems are solved, by decoder",
      "  timing        time against k/m",
      "  fastest       the fastest decoder at each m/n and k/m",
      "  iterations    iterations against k",
      "  low-delta     time at m/n = 0.001 for large n",
      "  bands         signals with equal values, without and with scaled columns",
      "  degree        transitions for 5 to 19 ones in a column"
    },
    sortOptions = false,
    modelTransformer = ExperimentCommand.Options.class)
public final class ExperimentCommand implements Callable<Integer> {
  private static final int MAX_COLUMNS = 1 << 28;
  private static final int MAX_ROWS = 1 << 22;

  private final CommandStreams streams;
  @Spec private CommandSpec spec;

  @Parameters(paramLabel = "NAME", description = "${COMPLETION-CANDIDATES}.")
  private Experiment experiment = Experiment.TRANSITIONS;

  @Option(
      names = "--size",
      paramLabel = "SIZE",
      description =
          "quick (seconds; the default), coarse (the paper's n on a coarse grid; minutes) or paper"
              + " (its n and its grid; up to hours).")
  private Size size = Size.QUICK;

  @Option(names = "--seed", paramLabel = "N", description = "Default: ${DEFAULT-VALUE}.")
  private long seed = 1;

  @Option(
      names = "--output",
      paramLabel = "DIR",
      description = "The folder for the files. Default: the current one.")
  private Path output = Path.of(".");

  @Option(
      names = "--decoders",
      paramLabel = "NAME",
      split = ",",
      description = "The decoders to compare. Default: all.")
  private List<Algorithm> algorithms = new ArrayList<>();

  @Option(
      names = "--no-retry",
      description = "Stop the l0 decoders at their first stall, as the paper does.")
  private boolean noRetry;

  @Option(
      names = "--columns",
      paramLabel = "N",
      split = ",",
      description = "The values of n, in place of those that --size sets.")
  private List<Integer> columns = new ArrayList<>();

  @Option(
      names = "--deltas",
      paramLabel = "X",
      split = ",",
      description = "The values of m/n, in place of those that --size sets.")
  private List<Double> deltas = new ArrayList<>();

  @Option(
      names = "--step",
      paramLabel = "X",
      description = "The step in k/m, in place of the one that --size sets.")
  private @Nullable Double step;

  @Option(
      names = "--trials",
      paramLabel = "N",
      description = "The problems at each point, in place of the number that --size sets.")
  private @Nullable Integer trials;

  /** Adds the job's {@code --score}. */
  static final class Options implements IModelTransformer {
    @Override
    public CommandSpec transform(CommandSpec command) {
      SharedOptions.addBefore(command, "--no-retry", PlainOptions.SCORE);
      return command;
    }
  }

  public ExperimentCommand(CommandStreams streams) {
    this.streams = streams;
  }

  @Override
  public Integer call() throws IOException {
    Plan plan = plan();
    check(plan);
    if (Files.exists(output) && !Files.isDirectory(output)) {
      throw new UsageException("--output " + output + " is a file; expected a folder");
    }
    if (!Files.isWritable(Files.createDirectories(output))) {
      throw new UsageException("--output " + output + ": the folder cannot be written to");
    }
    Results results;
    try (ProgressBar progress =
        new ProgressBar(streams.err(), streams.errIsTerminal(), experiment.toString())) {
      results = experiment.run(plan, progress);
    }
    streams.out().print(results.summary().csv());
    streams.out().flush();
    Path table = Files.writeString(output.resolve(experiment + ".csv"), results.summary().csv());
    if (results.points().isPresent()) {
      Files.writeString(output.resolve(experiment + "-points.csv"), results.points().get().csv());
    }
    Path picture = output.resolve(experiment + ".png");
    try {
      Plot.write(results.plots(), picture);
    } catch (LinkageError | InternalError e) {
      throw new IOException(
          "wrote " + table + ", but this Java cannot draw text; install fontconfig and a font", e);
    }
    streams.err().println("wrote " + table + " and " + picture);
    return ExitCode.OK;
  }

  private Plan plan() {
    return new Plan(
        columns.isEmpty() ? experiment.columns(size) : columns.stream().distinct().toList(),
        deltas.isEmpty() ? experiment.deltas(size) : deltas.stream().distinct().sorted().toList(),
        step == null ? experiment.step(size) : step,
        trials == null ? experiment.trials(size) : trials,
        algorithms.isEmpty()
            ? List.of(Algorithm.values())
            : algorithms.stream().distinct().toList(),
        SharedOptions.value(spec, PlainOptions.SCORE),
        !noRetry,
        seed);
  }

  private void check(Plan plan) {
    require(plan.trials() >= 1, "--trials must be at least 1");
    require(plan.step() >= 0.0001 && plan.step() <= 0.5, "--step must be from 0.0001 to 0.5");
    require(
        algorithms.isEmpty() || experiment.comparesDecoders(),
        experiment + " runs only parallel-l0; leave out --decoders");
    require(
        columns.size() <= 1 || experiment == Experiment.LOW_DELTA,
        experiment + " takes one value for --columns");
    require(
        plan.retry() || experiment != Experiment.BANDS,
        "bands decodes sketches, which always retry; leave out --no-retry");
    int fewest = experiment == Experiment.DEGREE ? RecoveryExperiments.MAX_DEGREE : Plan.DEGREE;
    for (int n : plan.columns()) {
      require(n >= 1 && n <= MAX_COLUMNS, "--columns must be from 1 to " + MAX_COLUMNS);
      for (double delta : plan.deltas()) {
        require(delta > 0 && delta < 1, "--deltas must be above 0 and below 1");
        int rows = plan.problem(n, delta, 0, 0).rows();
        require(
            rows >= fewest && rows <= MAX_ROWS,
            "n = %s and m/n = %s give %s rows; choose --columns and --deltas for %s to %s"
                .formatted(n, delta, rows, fewest, MAX_ROWS));
      }
    }
  }

  private static void require(boolean holds, String otherwise) {
    if (!holds) {
      throw new UsageException(otherwise);
    }
  }
}
