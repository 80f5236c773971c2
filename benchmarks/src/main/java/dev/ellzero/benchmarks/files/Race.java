package dev.ellzero.benchmarks.files;

import static dev.ellzero.benchmarks.harness.Statistics.median;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;

/**
 * Lets commands take turns in a folder, and prints a row of medians for each that the first is
 * compared with.
 */
record Race(int rounds, Path folder) {
  static final String HEADER =
      "| Work | Seconds | Peak MB | Against | Seconds | Peak MB | Speed | Memory |\n|---|--:|--:|---|--:|--:|--:|--:|";

  void run(String work, Contender first, Map<String, Contender> others)
      throws IOException, InterruptedException {
    List<TimedProcess> ours = new ArrayList<>();
    Map<String, List<TimedProcess>> theirs = new TreeMap<>();
    for (int round = 0; round < rounds; round++) {
      ours.add(first.run(folder));
      for (Map.Entry<String, Contender> other : others.entrySet()) {
        theirs
            .computeIfAbsent(other.getKey(), name -> new ArrayList<>())
            .add(other.getValue().run(folder));
      }
    }
    double seconds = median(ours, TimedProcess::seconds);
    double megabytes = median(ours, TimedProcess::peakBytes) / 1e6;
    theirs.forEach(
        (name, runs) -> {
          double theirSeconds = median(runs, TimedProcess::seconds);
          double theirMegabytes = median(runs, TimedProcess::peakBytes) / 1e6;
          System.out.printf(
              Locale.ROOT,
              "| %s | %.1f | %,.0f | %s | %.1f | %,.0f | %.2f | %.2f |%n",
              work,
              seconds,
              megabytes,
              name,
              theirSeconds,
              theirMegabytes,
              theirSeconds / seconds,
              megabytes / theirMegabytes);
        });
  }
}
