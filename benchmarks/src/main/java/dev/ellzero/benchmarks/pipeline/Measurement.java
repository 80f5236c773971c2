package dev.ellzero.benchmarks.pipeline;

import java.util.List;
import java.util.function.ToDoubleFunction;

/**
 * What one run took.
 *
 * @param cpuNanosPerRecord of the job's whole process; the broker is in another
 * @param checkpointBytes the full size of the largest checkpoint
 * @param openAtCheckpoint the most ids that were open when a completed checkpoint began
 * @param heapBytes the live heap on the plateau, or 0 if it was not measured
 */
record Measurement(
    double seconds,
    double recordsPerSecond,
    double cpuNanosPerRecord,
    long checkpointBytes,
    long openAtCheckpoint,
    long heapBytes) {
  /** Takes the median of each figure on its own. */
  static Measurement median(List<Measurement> runs) {
    return new Measurement(
        median(runs, Measurement::seconds),
        median(runs, Measurement::recordsPerSecond),
        median(runs, Measurement::cpuNanosPerRecord),
        Math.round(median(runs, Measurement::checkpointBytes)),
        Math.round(median(runs, Measurement::openAtCheckpoint)),
        Math.round(median(runs, Measurement::heapBytes)));
  }

  static <T> double median(List<T> runs, ToDoubleFunction<T> figure) {
    double[] sorted = runs.stream().mapToDouble(figure).sorted().toArray();
    return sorted.length == 0
        ? 0
        : (sorted[(sorted.length - 1) / 2] + sorted[sorted.length / 2]) / 2;
  }
}
