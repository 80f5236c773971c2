package dev.ellzero.formats.internal.explain;

import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.formats.internal.time.Windows;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * The event times that bear on one report, in epoch milliseconds.
 *
 * @param windows null for a running total, on which every time bears
 * @param end the window's end; the end of time for a running total
 */
public record ReportSpan(@Nullable Windows windows, long end) {
  /** Where a time lies. Only a report that is settled depends on more than its own times. */
  public enum Part {
    /** In an earlier window, whose entries wait for this one's updates to cancel them. */
    EARLIER,
    OWN,
    /** In a later window, whose updates are added to this one's entries. */
    LATER
  }

  public static ReportSpan of(ReportRecord report, @Nullable Windows windows) {
    Instant end = report.getWindowEnd();
    return end == null ? total() : new ReportSpan(windows, end.toEpochMilli());
  }

  public static ReportSpan total() {
    return new ReportSpan(null, Long.MAX_VALUE);
  }

  /** Returns the first time. */
  public long from() {
    return windows == null ? Long.MIN_VALUE : end - windows.span() - windows.settleSpan();
  }

  /** Returns the time after the last. */
  public long to() {
    return windows == null ? end : end + windows.settleSpan();
  }

  /** Returns the start of the times that the report's {@code sources} count, up to {@link #end}. */
  public long start() {
    return windows == null ? Long.MIN_VALUE : end - windows.size();
  }

  /** Returns where a time from {@link #from} up to {@link #to} lies. */
  public Part partOf(long time) {
    if (windows != null && time < end - windows.span()) {
      return Part.EARLIER;
    }
    return time < end ? Part.OWN : Part.LATER;
  }

  /** Returns the factor with which an update counts in its part: 1, 0, or with changes -1. */
  public int weight(long time) {
    if (windows == null) {
      return 1;
    }
    if (time < from() || time >= to()) {
      return 0;
    }
    return partOf(time) == Part.OWN ? windows.weight(time, end) : 1;
  }

  /** Returns whether a partition at this watermark can only give late records for the report. */
  public boolean isClosedAt(long watermark) {
    return windows != null && windows.isLate(to() - 1, watermark);
  }
}
