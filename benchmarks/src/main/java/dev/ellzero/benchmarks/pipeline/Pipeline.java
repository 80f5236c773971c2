package dev.ellzero.benchmarks.pipeline;

import dev.ellzero.benchmarks.harness.Commands;
import dev.ellzero.cli.internal.broker.EmbeddedBroker;
import dev.ellzero.cli.internal.process.Cleanup;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** Starts a broker, fills its topics, and lets the contenders of each scenario take turns. */
@Command(
    name = "benchmarks/run pipeline",
    description = "Prints Markdown tables, then one line of JSON. Every run checks its answer.",
    sortOptions = false)
public final class Pipeline implements Callable<Integer> {
  static final int RECORDS_STEP = 100_000;
  private static final int SHORTEST_RUN_SECONDS = 10;
  private static final Duration LONGEST_RUN = Duration.ofHours(1);

  @Parameters(
      paramLabel = "SCENARIO",
      description =
          "main (the default), audit, protobuf, variants, text, json, keys, keys-text, many-keys, few-open, tenfold,"
              + " quiet-keys, latency, or all.")
  private List<String> names = new ArrayList<>();

  @Option(
      names = "--records",
      paramLabel = "N",
      description = "Updates in the main topic; others have a share (${DEFAULT-VALUE}).")
  private long records = 60_000_000;

  @Option(
      names = "--rounds",
      paramLabel = "N",
      description = "Rounds, in each of which every job runs once (${DEFAULT-VALUE}).")
  private int rounds = 5;

  @Option(
      names = "--warm-up",
      paramLabel = "SECONDS",
      description = "How long each job runs untimed first (${DEFAULT-VALUE}).")
  private int warmUp = 75;

  @Option(names = "--jobs", paramLabel = "JOB", split = ",", description = "Run only these.")
  private List<String> jobs = new ArrayList<>();

  @Option(
      names = "--data",
      paramLabel = "DIR",
      description = "Keep the topics here, for later runs.")
  private @Nullable Path data;

  @Option(names = "--plot", paramLabel = "FILE", description = "Draw the audit scenario as a PNG.")
  private @Nullable Path plot;

  @Option(names = "--java", paramLabel = "OPTION", description = "An option for each job's JVM.")
  private List<String> javaOptions = new ArrayList<>();

  @Option(
      names = "--run",
      paramLabel = "OPTION",
      description = "An option of ellzero run, for each job.")
  private List<String> runOptions = new ArrayList<>();

  @Spec private CommandSpec spec;

  private final PrintStream out;
  private final PrintStream log;
  private final Results results = new Results();
  private String registry = "";

  private Pipeline(PrintStream out, PrintStream log) {
    this.out = out;
    this.log = log;
  }

  public static void main(String[] args) {
    System.exit(run(args, System.out, System.err));
  }

  static int run(String[] args, PrintStream out, PrintStream log) {
    return Commands.execute(new Pipeline(out, log), args);
  }

  @Override
  public Integer call() throws Exception {
    List<Scenario> scenarios = scenarios();
    try (Cleanup cleanup = new Cleanup()) {
      Path scratch = cleanup.temporaryFolder("ellzero-pipeline");
      Path topics = data == null ? scratch.resolve("broker") : data;
      String brokers =
          cleanup.start(() -> EmbeddedBroker.start(topics, 0, Map.of())).bootstrapServers();
      Feeder feeder = new Feeder(brokers, topics);
      registry = cleanup.start(SchemaServer::new).url();
      for (Scenario scenario : scenarios) {
        if (scenario == Scenario.LATENCY) {
          log.println("latency: asking under load");
          results.add(
              new Latency(brokers, feeder)
                  .measure(Scenario.share(records, 3), java(Job.SKETCH), scratch));
        } else {
          for (Contender contender : contenders(scenario)) {
            feeder.fill(contender.workload(), log);
          }
          race(scenario, brokers, scratch);
        }
      }
    }
    results.printTables(out);
    out.println(results.json());
    if (plot != null) {
      Chart.write(results.medians(Scenario.AUDIT), plot);
    }
    return 0;
  }

  private List<Scenario> scenarios() {
    require(
        records > 0 && records % RECORDS_STEP == 0,
        "--records must be a multiple of " + RECORDS_STEP);
    require(rounds >= 0 && warmUp >= 0, "--rounds and --warm-up cannot be negative");
    List<String> wanted = names.isEmpty() ? List.of(Scenario.MAIN.label()) : names;
    List<String> known = Stream.of(Scenario.values()).map(Scenario::label).toList();
    for (String name : wanted) {
      require(known.contains(name) || name.equals("all"), "there is no scenario " + name);
    }
    List<Scenario> chosen =
        Stream.of(Scenario.values())
            .filter(scenario -> wanted.contains("all") || wanted.contains(scenario.label()))
            .toList();
    List<String> running =
        chosen.stream()
            .flatMap(scenario -> scenario.contenders(records, registry).stream())
            .map(Contender::name)
            .distinct()
            .toList();
    require(running.containsAll(jobs), "--jobs takes some of " + running);
    require(plot == null || chosen.contains(Scenario.AUDIT), "--plot needs the audit scenario");
    return chosen;
  }

  private void require(boolean condition, String otherwise) {
    if (!condition) {
      throw new ParameterException(spec.commandLine(), otherwise);
    }
  }

  private List<Contender> contenders(Scenario scenario) {
    return scenario.contenders(records, registry).stream()
        .filter(contender -> jobs.isEmpty() || jobs.contains(contender.name()))
        .toList();
  }

  private void race(Scenario scenario, String brokers, Path scratch) throws Exception {
    try (Cleanup cleanup = new Cleanup()) {
      Map<Contender, Jvm> field = new LinkedHashMap<>();
      for (Contender contender : contenders(scenario)) {
        Jvm jvm =
            cleanup.start(() -> new Jvm(java(contender.job()), Turns.class, List.of(), scratch));
        field.put(contender, jvm);
        warmUp(jvm, contender, brokers);
      }
      for (int round = 1; round <= rounds; round++) {
        for (Map.Entry<Contender, Jvm> next : field.entrySet()) {
          time(scenario, round, next.getKey(), next.getValue(), brokers);
        }
      }
    }
  }

  private void time(Scenario scenario, int round, Contender contender, Jvm jvm, String brokers)
      throws IOException {
    Measurement run =
        jvm.take(turn(contender, brokers, LONGEST_RUN))
            .orElseThrow(() -> new IllegalStateException(contender.name() + " did not finish"));
    log.printf(
        Locale.ROOT,
        "%s, round %d: %s took %.2f s, %s million records/s, checkpoint %s%n",
        scenario.label(),
        round,
        contender.name(),
        run.seconds(),
        Results.millions(run.recordsPerSecond()),
        Results.bytes(run.checkpointBytes()));
    if (run.seconds() < SHORTEST_RUN_SECONDS) {
      log.println("  that is too short for a good ratio; raise --records");
    }
    results.add(scenario, contender.name(), run);
  }

  /** Runs a job, again if it finishes, until the time is spent. */
  private void warmUp(Jvm jvm, Contender contender, String brokers) throws IOException {
    for (double left = warmUp; left >= 1; ) {
      Turns.Turn turn = turn(contender, brokers, Duration.ofMillis(Math.round(1_000 * left)));
      left -= jvm.take(turn).map(run -> Math.max(1, run.seconds())).orElse(left);
    }
  }

  private Turns.Turn turn(Contender contender, String brokers, Duration limit) {
    List<String> arguments =
        Stream.concat(contender.arguments(brokers).stream(), runOptions.stream()).toList();
    return new Turns.Turn(contender, arguments, limit.toMillis());
  }

  private List<String> java(Job job) {
    return Stream.concat(job.java().stream(), javaOptions.stream()).toList();
  }
}
