package dev.ellzero.benchmarks.heavy;

import dev.ellzero.benchmarks.heavy.Workload.Kind;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.ToDoubleFunction;

/** Prints, as a Markdown table, how well each finder gets the 100 heaviest of a million entries. */
public final class HeavyComparison {
  private static final int TOP = 100;
  private static final int TRIALS = 3;

  /** How one finder did on one stream, against the exact sums. */
  private record Score(String finder, long bytes, long found, double error, double nanos) {}

  private HeavyComparison() {}

  /** Runs the comparison. */
  public static void main(String[] args) {
    System.out.println(
        "| Stream | Zipf | Method | KB | Of the top 100 | Median error | ns an update |");
    System.out.println("|---|---|---|--:|--:|--:|--:|");
    for (Kind kind : Kind.values()) {
      for (double exponent : new double[] {0.8, 1.1}) {
        compare(kind, exponent);
      }
    }
  }

  private static void compare(Kind kind, double exponent) {
    List<Score> scores = new ArrayList<>();
    for (int trial = 0; trial < TRIALS; trial++) {
      Workload workload = new Workload(kind, exponent, TOP, trial);
      Finder ours = new SketchFinder(TOP);
      scores.add(score(ours, workload));
      scores.add(score(new FrequentItemsFinder(ours.bytes(), kind != Kind.INSERTS), workload));
      scores.add(score(new CountMinFinder(ours.bytes(), kind == Kind.DIFFERENCE), workload));
    }
    for (Score first : scores.subList(0, scores.size() / TRIALS)) {
      List<Score> trials = scores.stream().filter(s -> s.finder().equals(first.finder())).toList();
      System.out.printf(
          Locale.ROOT,
          "| %s | %.1f | %s | %,d | %.0f | %.2f%% | %.0f |%n",
          kind.label,
          exponent,
          first.finder(),
          first.bytes() / 1000,
          median(trials, s -> (double) s.found()),
          100 * median(trials, Score::error),
          median(trials, Score::nanos));
    }
  }

  /** The error is over the true top entries, and one that is not listed is 100% off. */
  private static Score score(Finder finder, Workload workload) {
    int updates = workload.ids.size();
    long start = System.nanoTime();
    for (int i = 0; i < updates; i++) {
      finder.add(workload.ids.getLong(i), workload.values.getLong(i));
    }
    double nanos = (double) (System.nanoTime() - start) / updates;
    Map<Long, Long> estimates = finder.candidates();
    List<Long> listed =
        estimates.entrySet().stream()
            .sorted(Comparator.comparingLong(entry -> -Math.abs(entry.getValue())))
            .limit(TOP)
            .map(Map.Entry::getKey)
            .toList();
    List<Long> heaviest = Arrays.stream(workload.heaviest).boxed().toList();
    double error =
        median(
            heaviest,
            id -> {
              double estimate = listed.contains(id) ? estimates.getOrDefault(id, 0L) : 0;
              return Math.abs(estimate / (double) workload.sums.get(id.longValue()) - 1);
            });
    long found = heaviest.stream().filter(listed::contains).count();
    return new Score(finder.name(), finder.bytes(), found, error, nanos);
  }

  private static <T> double median(List<T> items, ToDoubleFunction<T> measure) {
    return items.stream().mapToDouble(measure).sorted().toArray()[items.size() / 2];
  }
}
