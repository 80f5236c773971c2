package dev.ellzero.benchmarks.harness;

import java.util.List;
import java.util.function.ToDoubleFunction;

/** Sums up the runs of a benchmark. */
public final class Statistics {
  private Statistics() {}

  /** Returns the median of a figure, or 0 if there are no runs. */
  public static <T> double median(List<T> runs, ToDoubleFunction<T> figure) {
    double[] sorted = runs.stream().mapToDouble(figure).sorted().toArray();
    return sorted.length == 0
        ? 0
        : (sorted[(sorted.length - 1) / 2] + sorted[sorted.length / 2]) / 2;
  }
}
