package dev.ellzero.flink.internal.state;

import dev.ellzero.flink.internal.caveat.Notice;
import dev.ellzero.flink.internal.fold.PreFoldOutput;
import java.util.List;

/** Decides when the current key's sketches are reported: by window, or as a running total. */
sealed interface ReportTrigger permits WindowTrigger, RunningTotalTrigger {

  /** Merges a partial of the current key. */
  void add(PreFoldOutput.Partial partial) throws Exception;

  /** Enters a notice in the ledger, and reports again what it newly puts in doubt. */
  void add(Notice notice) throws Exception;

  /** Is called before a watermark fires its timers, when all notices that precede it are in. */
  default void beforeWatermark(long watermark) throws Exception {}

  /** Is called when both inputs have delivered all that precedes a checkpoint's barrier. */
  default void beforeCheckpoint() throws Exception {}

  /** Returns the watermark, which a restore must not set back. */
  long watermark();

  /** Returns whether some faults already give the caveat that another would. */
  static boolean covers(List<Notice.Fault> faults, Notice.Fault other) {
    return faults.stream()
        .map(Notice.Fault::cause)
        .anyMatch(c -> c.kind() == other.cause().kind() && c.source() == other.cause().source());
  }
}
