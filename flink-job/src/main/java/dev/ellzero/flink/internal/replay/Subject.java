package dev.ellzero.flink.internal.replay;

import dev.ellzero.flink.Report;
import java.time.Instant;
import java.util.Comparator;
import org.jspecify.annotations.Nullable;

/**
 * What a report is about. Its revisions replace one another.
 *
 * @param end the window's end, or the end of time for a running total
 */
record Subject(long end, @Nullable String key) implements Comparable<Subject> {
  private static final Comparator<Subject> ORDER =
      Comparator.comparingLong(Subject::end)
          .thenComparing(Subject::key, Comparator.nullsFirst(Comparator.naturalOrder()));

  static Subject of(Report report) {
    Instant end = report.windowEnd();
    return new Subject(end == null ? Long.MAX_VALUE : end.toEpochMilli(), report.key());
  }

  /** Returns the watermark that lies some milliseconds after the one which closes the window. */
  long closed(long after) {
    return end == Long.MAX_VALUE ? end : end - 1 + after;
  }

  @Override
  public int compareTo(Subject other) {
    return ORDER.compare(this, other);
  }
}
