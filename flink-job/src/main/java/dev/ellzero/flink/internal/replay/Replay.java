package dev.ellzero.flink.internal.replay;

import dev.ellzero.flink.Report;
import dev.ellzero.flink.internal.decode.ReportRecords;
import dev.ellzero.formats.internal.report.ReasonNotes;
import dev.ellzero.sketch.Decoded;
import java.util.Objects;

/**
 * A report that waits to be completed. Only the task's thread changes it, and not during a pass.
 */
final class Replay {
  final Subject subject;
  final Report report;

  /** The compact bytes of the sketch that the report was decoded from. */
  final byte[] sketch;

  /** About how many ids are not zero. */
  long support;

  /** The capacity to read it at, before the limits. */
  long wanted;

  /** The watermark at which its offsets are known. */
  long dueWatermark;

  /** The processing time before which it is not tried again; 0 if it has never failed. */
  long retryAt;

  Replay(Report report, byte[] sketch) {
    this.subject = Subject.of(report);
    this.report = report;
    this.sketch = sketch;
    resize(report.decoded());
  }

  /** Takes the size from a decode that was past its capacity. */
  void resize(Decoded overloaded) {
    support = overloaded.estimatedSupport();
    wanted = Objects.requireNonNull(overloaded.suggestedCapacity());
  }

  /** Returns a report that is past its capacity, with one more sentence in its reason. */
  static Report withReason(Report report, long revision, String sentence) {
    Decoded decoded = report.decoded();
    return ReportRecords.revised(
        report,
        revision,
        new Decoded(
            decoded.status(),
            decoded.entries(),
            decoded.estimatedSupport(),
            decoded.suggestedCapacity(),
            decoded.missedBelow(),
            ReasonNotes.add(decoded.reason(), sentence)));
  }
}
