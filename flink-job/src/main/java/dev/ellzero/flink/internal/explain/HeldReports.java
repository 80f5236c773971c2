package dev.ellzero.flink.internal.explain;

import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.flink.internal.decode.ReportRecords;
import dev.ellzero.formats.internal.explain.Explainer;
import java.util.ArrayList;
import java.util.List;
import java.util.TreeMap;

/**
 * The reports that wait to be explained. Only the newest revision of each is kept, since the input
 * as it ends explains no other.
 */
public final class HeldReports {
  private final TreeMap<ReportRecord, ReportRecord> held =
      new TreeMap<>(ReportRecords.BY_WINDOW_AND_KEY);
  private long entries;

  /** Takes a report, and returns those that will not be explained, which need not wait. */
  public List<ReportRecord> add(ReportRecord report) {
    release(report);
    if (report.getEntries().isEmpty()) {
      return List.of(report);
    }
    held.put(report, report);
    entries += report.getEntries().size();
    List<ReportRecord> released = new ArrayList<>();
    // The entries that are explained are the first by window and key, in whatever order they come.
    while (entries - held.lastKey().getEntries().size() >= Explainer.MAX_ENTRIES) {
      ReportRecord last = held.lastKey();
      release(last);
      released.add(Explainer.unexplainedFrom(0, last));
    }
    return released;
  }

  /** Forgets the revision that is held of a report's key and window, if there is one. */
  private void release(ReportRecord report) {
    ReportRecord revision = held.remove(report);
    entries -= revision == null ? 0 : revision.getEntries().size();
  }

  /** Returns the reports that wait, by window and key. */
  public List<ReportRecord> all() {
    return List.copyOf(held.values());
  }
}
