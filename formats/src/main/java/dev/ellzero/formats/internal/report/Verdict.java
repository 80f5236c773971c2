package dev.ellzero.formats.internal.report;

import dev.ellzero.avro.ReportStatus;
import dev.ellzero.avro.v2.ReportRecord;

/** What a report proves about the data. Savepoints store these names. */
public enum Verdict {
  /** Everything cancelled. */
  CLEAR,
  /** At least one id is known not to be zero. */
  NOT_ZERO,
  /** Neither is known. */
  IN_DOUBT;

  /** Judges a report. Any one of its parts gives the same verdict. */
  public static Verdict of(ReportRecord report) {
    return of(report.getStatus(), report.getEstimatedSupport(), !report.getCaveats().isEmpty());
  }

  /** Judges a report by the fields that matter. */
  public static Verdict of(ReportStatus status, long estimatedSupport, boolean hasCaveat) {
    if (hasCaveat || status == ReportStatus.FAILED) {
      return IN_DOUBT;
    }
    if (estimatedSupport > 0) {
      return NOT_ZERO;
    }
    return status == ReportStatus.EXACT && estimatedSupport == 0 ? CLEAR : IN_DOUBT;
  }
}
