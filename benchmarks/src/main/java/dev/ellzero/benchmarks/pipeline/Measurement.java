package dev.ellzero.benchmarks.pipeline;

import dev.ellzero.benchmarks.harness.Statistics;
import java.util.List;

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
        Statistics.median(runs, Measurement::seconds),
        Statistics.median(runs, Measurement::recordsPerSecond),
        Statistics.median(runs, Measurement::cpuNanosPerRecord),
        Math.round(Statistics.median(runs, Measurement::checkpointBytes)),
        Math.round(Statistics.median(runs, Measurement::openAtCheckpoint)),
        Math.round(Statistics.median(runs, Measurement::heapBytes)));
  }
}
