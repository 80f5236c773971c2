package dev.ellzero.benchmarks.kernels;

import static dev.ellzero.benchmarks.kernels.Row.Goal.COST;
import static dev.ellzero.benchmarks.kernels.Row.Goal.FASTER;

import dev.ellzero.benchmarks.kernels.Row.Case;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.function.ToDoubleFunction;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.openjdk.jmh.profile.GCProfiler;
import org.openjdk.jmh.results.IterationResult;
import org.openjdk.jmh.results.Result;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.ChainedOptionsBuilder;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.VerboseMode;
import org.openjdk.jmh.util.ListStatistics;

/**
 * Runs the kernel benchmarks and prints each ratio beside its target. A benchmark that gets a wrong
 * answer throws, which fails the run.
 */
public final class Kernels {
  private static final double NONE = Double.NaN;
  private static final String SCAN = "ScanBenchmark.";

  /** The time of an operation, and the bytes that it allocates. */
  private record Measured(double nanos, double bytes) {}

  /** Quick benchmarks take turns, so that a slow period of the machine affects them all. */
  private static final int TURNS = 3;

  private final Map<Case, List<Measured>> iterations = new HashMap<>();

  private Kernels() {}

  private static List<Row> rows() {
    Case map = Case.of("UpdateBenchmark.fastutilMap");
    Case update = Case.of("UpdateBenchmark.sketch");
    Case heavy = Case.of("UpdateBenchmark.sketchWithTop");
    List<Row> rows = new ArrayList<>();
    rows.add(new Row("update, long ids", update, map, FASTER, 4));
    rows.add(
        new Row("update, peer", update, Case.of("UpdateBenchmark.frequentItems"), FASTER, NONE));
    rows.add(
        new Row(
            "update, values over 2^31 units",
            Case.of("UpdateBenchmark.largeValues"),
            map,
            FASTER,
            NONE));
    rows.add(new Row("update, text ids", Case.of("UpdateBenchmark.textSketch"), map, FASTER, NONE));
    rows.add(new Row("decode, k = 1,000", Case.of("DecodeBenchmark.thousand"), map, COST, 2));
    rows.add(new Row("decode, k = 1,000,000", Case.of("DecodeBenchmark.million"), map, COST, 6));
    rows.add(
        new Row(
            "decode and print, k = 1,000", Case.of("DecodeBenchmark.printed"), map, COST, NONE));
    rows.add(
        new Row(
            "merge", Case.of("MergeBenchmark.sketch"), Case.of("MergeBenchmark.loop"), COST, 2));
    rows.add(new Row("heavy update", heavy, Case.of("UpdateBenchmark.bucketLoop"), COST, 2));
    rows.addAll(scanRows());
    return rows;
  }

  private static List<Row> scanRows() {
    List<Row> rows = new ArrayList<>();
    Case located = scan("located", 24, "SHIFTED");
    rows.add(
        new Row("located against the scan", located, scan("direct", 24, "SHIFTED"), FASTER, 1000));
    Map<Integer, String> gpuSeconds = Map.of(22, "0.0167", 24, "0.0557", 26, "0.2319");
    for (String score : List.of("SHIFTED", "FULL")) {
      for (int bits = 22; bits <= 26; bits += 2) {
        rows.add(
            new Row(
                "plain, " + score.toLowerCase(Locale.ROOT) + " score, n = 2^" + bits,
                scan("plain", bits, score),
                scan("direct", bits, score),
                FASTER,
                5,
                "the paper, on other hardware (a Tesla K40 GPU): " + gpuSeconds.get(bits) + " s"));
      }
    }
    return rows;
  }

  private static Case scan(String method, int bits, String score) {
    return new Case(SCAN + method, Map.of("bits", "" + bits, "score", score));
  }

  /** Runs the rows whose names match the argument, or all of them. */
  public static void main(String[] args) throws RunnerException {
    Pattern filter = Pattern.compile(args.length == 0 ? "" : args[0]);
    List<Row> rows = rows().stream().filter(row -> filter.matcher(row.name()).find()).toList();
    if (rows.isEmpty() || args.length > 1) {
      System.err.println("give one regular expression that matches some of these rows:");
      rows().forEach(row -> System.err.println("  " + row.name()));
      System.exit(2);
    }
    System.out.printf(
        "%d cores, Java %s; medians, for one update, one entry or one call%n",
        Runtime.getRuntime().availableProcessors(), Runtime.version());
    Kernels kernels = new Kernels();
    List<Case> cases =
        rows.stream().flatMap(row -> Stream.of(row.ours(), row.baseline())).distinct().toList();
    for (int turn = 0; turn < TURNS; turn++) {
      for (Case benchmark : cases) {
        if (turn == 0 || !benchmark.method().startsWith(SCAN)) {
          System.err.println("running " + benchmark.method() + " " + benchmark.parameters());
          kernels.run(benchmark);
        }
      }
    }
    for (Row row : rows) {
      Measured ours = kernels.median(row.ours());
      Measured baseline = kernels.median(row.baseline());
      System.out.printf("%n%s: %s%n", row.name(), row.verdict(ours.nanos(), baseline.nanos()));
      print(row.ours(), ours);
      print(row.baseline(), baseline);
      if (!row.note().isEmpty()) {
        System.out.println("  " + row.note());
      }
    }
  }

  private static void print(Case benchmark, Measured measured) {
    System.out.printf(
        Locale.ROOT,
        "  %-36s %,18.1f ns %,16.1f bytes allocated%n",
        benchmark.method(),
        measured.nanos(),
        measured.bytes());
  }

  private Measured median(Case benchmark) {
    List<Measured> all = Objects.requireNonNull(iterations.get(benchmark));
    return new Measured(median(all, Measured::nanos), median(all, Measured::bytes));
  }

  private static double median(List<Measured> all, ToDoubleFunction<Measured> figure) {
    double[] values = all.stream().mapToDouble(figure).toArray();
    return new ListStatistics(values).getPercentile(50);
  }

  private void run(Case benchmark) throws RunnerException {
    ChainedOptionsBuilder options =
        new OptionsBuilder()
            .include(Pattern.quote("." + benchmark.method()) + "$")
            .forks(1)
            .jvmArgsPrepend("-Xms1g", "-Xmx4g")
            .addProfiler(GCProfiler.class)
            .shouldFailOnError(true)
            .verbosity(VerboseMode.SILENT);
    benchmark.parameters().forEach(options::param);
    RunResult run = new Runner(options.build()).runSingle();
    double unit = (double) run.getParams().getTimeUnit().toNanos(1);
    for (IterationResult iteration : run.getAggregatedResult().getIterationResults()) {
      Result<?> allocated =
          Objects.requireNonNull(iteration.getSecondaryResults().get("gc.alloc.rate.norm"));
      iterations
          .computeIfAbsent(benchmark, key -> new ArrayList<>())
          .add(new Measured(iteration.getPrimaryResult().getScore() * unit, allocated.getScore()));
    }
  }
}
