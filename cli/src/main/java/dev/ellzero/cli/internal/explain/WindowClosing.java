package dev.ellzero.cli.internal.explain;

import dev.ellzero.flink.internal.job.JobOptions;
import dev.ellzero.flink.internal.job.JobPlan;
import dev.ellzero.formats.internal.explain.ReportSpan;
import dev.ellzero.formats.internal.scan.EventTimeRules;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Judges whether the job has closed a window that not every partition's watermark has passed. Times
 * are in milliseconds.
 *
 * @param disorder how long after a window's end its records are on time
 * @param idleAfter how long the job waits for a silent partition once another has passed the window
 * @param closeAfter how long it waits if all partitions are silent
 * @param latestReported the end of the latest window in the job's output, in any key; null if none
 *     was found
 */
record WindowClosing(
    long disorder, long idleAfter, long closeAfter, @Nullable Long latestReported) {
  /**
   * How far a scan of one partition came.
   *
   * @param passed whether its watermark has passed the window
   * @param lastTimestamp the latest Kafka timestamp up to there
   */
  record Partition(boolean passed, long lastTimestamp) {}

  /** A bounded job waits for nothing, and its reports do not tell where the input ends now. */
  static WindowClosing of(JobPlan plan, @Nullable Long latestReported) {
    EventTimeRules rules = plan.eventTimeRules();
    long disorder = rules == null ? 0 : rules.outOfOrder() + rules.windows().lateness();
    return plan.bounded()
        ? new WindowClosing(disorder, 0, 0, null)
        : new WindowClosing(
            disorder,
            plan.settings().get(JobOptions.IDLE_AFTER).toMillis(),
            plan.settings().get(JobOptions.CLOSE_AFTER).toMillis(),
            latestReported);
  }

  /** Returns whether the partitions that have not passed a window may still get its records. */
  boolean isOpen(ReportSpan span, List<Partition> partitions, long now) {
    if (span.windows() == null) {
      return false;
    }
    long end = span.to() + disorder;
    if (now < end) {
      return true;
    }
    if (latestReported != null) {
      // A mirror keeps its records' timestamps, so one that is far behind looks silent below.
      return latestReported < span.end();
    }
    long quietSince =
        partitions.stream().mapToLong(Partition::lastTimestamp).reduce(end, Math::max);
    long wait =
        partitions.stream().anyMatch(Partition::passed)
            ? idleAfter
            : Math.max(idleAfter, closeAfter);
    return wait > 0 && now - quietSince < wait;
  }
}
