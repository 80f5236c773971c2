package dev.ellzero.benchmarks.sql;

import static dev.ellzero.benchmarks.harness.Statistics.median;

import dev.ellzero.benchmarks.harness.Commands;
import dev.ellzero.benchmarks.sql.TimedQuery.Speed;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Measures ELLZERO_SKETCH beside a count and beside exact sums, for each way to group. */
@Command(
    name = "benchmarks/run sql",
    description = "Prints a Markdown table. Every run checks its answer.",
    sortOptions = false)
public final class SqlComparison implements Callable<Integer> {
  private static final double WARM_UP_SECONDS = 4;
  private static final double RUN_SECONDS = 10;
  private static final Map<Query, Double> WINDOW_TARGETS =
      Map.of(Query.COUNT, 0.85, Query.EXACT, 8.0);

  @Option(names = "--quick", description = "A trial on little data, whose figures mean little.")
  private boolean quick;

  @Option(names = "--grouping", split = ",", description = "Only some of ${COMPLETION-CANDIDATES}.")
  private List<Grouping> groupings = List.of(Grouping.values());

  private SqlComparison() {}

  public static void main(String[] args) {
    System.exit(Commands.execute(new SqlComparison(), args));
  }

  @Override
  public Integer call() throws Exception {
    List<String> rows = new ArrayList<>();
    for (Grouping grouping : groupings) {
      Map<Query, List<Speed>> runs = takeTurns(grouping);
      double sketch = median(runs.getOrDefault(Query.SKETCH, List.of()), Speed::rowsPerSecond);
      runs.forEach((query, speeds) -> rows.add(row(grouping, query, speeds, sketch)));
    }
    System.out.println(
        "| Grouping | Query | Million rows/s | CPU ns/row | Sketch / this | Target |");
    System.out.println("|---|---|--:|--:|--:|---|");
    rows.forEach(System.out::println);
    return 0;
  }

  private Map<Query, List<Speed>> takeTurns(Grouping grouping) throws Exception {
    Map<Query, Speed> latest = new EnumMap<>(Query.class);
    Map<Query, List<Speed>> runs = new EnumMap<>(Query.class);
    // Round -1 only finds a rate, from which round 0 warms up.
    for (int round = -1; round <= (quick ? -1 : grouping.rounds); round++) {
      for (Query query : Query.values()) {
        Speed before = latest.get(query);
        double rows =
            before == null
                ? 1
                : before.rowsPerSecond() * (round > 0 ? RUN_SECONDS : WARM_UP_SECONDS);
        int ids = quick ? grouping.idsPerBlock / 10 : grouping.idsPerBlock;
        Input input = new Input(quick ? 2 : (int) Math.ceil(rows / 2 / ids), ids);
        Speed speed = TimedQuery.run(query, grouping, input);
        System.err.printf(
            Locale.ROOT,
            "%s, %s: %,d rows in %.1f s%n",
            grouping.label,
            query,
            input.rows(),
            (double) input.rows() / speed.rowsPerSecond());
        latest.put(query, speed);
        if (quick || round > 0) {
          runs.computeIfAbsent(query, unused -> new ArrayList<>()).add(speed);
        }
      }
    }
    return runs;
  }

  private static String row(Grouping grouping, Query query, List<Speed> speeds, double sketch) {
    double rate = median(speeds, Speed::rowsPerSecond);
    // Rounding never lifts a ratio to its target.
    double ratio = Math.floor(sketch / rate * 100) / 100;
    Double least = grouping == Grouping.WINDOW ? WINDOW_TARGETS.get(query) : null;
    return String.format(
        Locale.ROOT,
        "| %s | %s | %.2f | %.0f | %.2f | %s |",
        grouping.label,
        query.label,
        rate / 1e6,
        median(speeds, Speed::cpuNanosPerRow),
        ratio,
        least == null ? "" : "at least " + least + (ratio < least ? ": missed" : ""));
  }
}
