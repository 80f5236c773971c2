package dev.ellzero.benchmarks.pipeline;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.PrintStream;
import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The runs so far, as the tables of the performance page and as JSON. */
final class Results {
  private final Map<Scenario, Map<String, List<Measurement>>> runs = new LinkedHashMap<>();
  private Latency.@Nullable Figures latency;

  void add(Scenario scenario, String contender, Measurement run) {
    runs.computeIfAbsent(scenario, key -> new LinkedHashMap<>())
        .computeIfAbsent(contender, key -> new ArrayList<>())
        .add(run);
  }

  void add(Latency.Figures figures) {
    latency = figures;
  }

  Map<String, Measurement> medians(Scenario scenario) {
    Map<String, Measurement> medians = new LinkedHashMap<>();
    runs.getOrDefault(scenario, Map.of())
        .forEach((name, own) -> medians.put(name, Measurement.median(own)));
    return medians;
  }

  void printTables(PrintStream out) {
    table(
        out,
        List.of(
            "Scenario",
            "Job",
            "Seconds",
            "Million records/s",
            "Slowest to fastest",
            "CPU ns a record",
            "Peak checkpoint",
            "Ids open then",
            "Live heap"),
        runs.keySet().stream().flatMap(this::jobRows).toList());
    table(
        out,
        List.of("Scenario", "Ratio", "Measured"),
        runs.keySet().stream().flatMap(this::ratioRows).toList());
    if (latency != null) {
      table(
          out,
          List.of("Load, million records/s", "Requests", "Median", "99th percentile", "Longest"),
          List.of(
              List.of(
                  millions((double) latency.recordsPerSecond()),
                  Integer.toString(latency.requests()),
                  format("%.0f ms", latency.medianMillis()),
                  format("%.0f ms", latency.p99Millis()),
                  format("%.0f ms", latency.maxMillis()))));
    }
  }

  private Stream<List<String>> jobRows(Scenario scenario) {
    return Objects.requireNonNull(runs.get(scenario)).entrySet().stream()
        .map(
            own -> {
              Measurement median = Measurement.median(own.getValue());
              DoubleSummaryStatistics speeds =
                  own.getValue().stream()
                      .mapToDouble(Measurement::recordsPerSecond)
                      .summaryStatistics();
              return List.of(
                  scenario.label(),
                  own.getKey(),
                  format("%.0f", median.seconds()),
                  millions(median.recordsPerSecond()),
                  millions(speeds.getMin()) + " to " + millions(speeds.getMax()),
                  format("%,.0f", median.cpuNanosPerRecord()),
                  bytes(median.checkpointBytes()),
                  median.openAtCheckpoint() == 0 ? "" : format("%,d", median.openAtCheckpoint()),
                  median.heapBytes() == 0 ? "" : bytes(median.heapBytes()));
            });
  }

  private Stream<List<String>> ratioRows(Scenario scenario) {
    Map<String, Measurement> medians = medians(scenario);
    List<List<String>> rows = new ArrayList<>();
    for (Ratio ratio : scenario.ratios()) {
      Measurement above = medians.get(ratio.over());
      Measurement below = medians.get(ratio.under());
      if (above != null && below != null) {
        rows.add(
            Stream.concat(Stream.of(scenario.label()), ratio.cells(above, below).stream())
                .toList());
      }
    }
    return rows.stream();
  }

  /** Returns the medians by contender; outside the main scenario the name is scenario/contender. */
  String json() {
    ObjectMapper mapper = new ObjectMapper();
    ObjectNode all = mapper.createObjectNode();
    for (Scenario scenario : runs.keySet()) {
      String prefix = scenario == Scenario.MAIN ? "" : scenario.label() + "/";
      medians(scenario)
          .forEach(
              (name, median) ->
                  all.putObject(prefix + name)
                      .put("recordsPerSecond", Math.round(median.recordsPerSecond()))
                      .put("checkpointBytes", median.checkpointBytes()));
    }
    if (latency != null) {
      all.set(Scenario.LATENCY.label(), mapper.valueToTree(latency));
    }
    return all.toString();
  }

  private static void table(PrintStream out, List<String> head, List<List<String>> rows) {
    if (!rows.isEmpty()) {
      out.println("| " + String.join(" | ", head) + " |");
      out.println("|---".repeat(head.size()) + "|");
      rows.forEach(row -> out.println("| " + String.join(" | ", row) + " |"));
      out.println();
    }
  }

  static String millions(double count) {
    return format("%.2f", count / 1e6);
  }

  static String bytes(long count) {
    return count < 1_000_000 ? format("%.1f KB", count / 1e3) : format("%.1f MB", count / 1e6);
  }

  private static String format(String pattern, Number value) {
    return String.format(Locale.ROOT, pattern, value);
  }
}
