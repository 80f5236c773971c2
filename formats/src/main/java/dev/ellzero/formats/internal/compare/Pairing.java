package dev.ellzero.formats.internal.compare;

import dev.ellzero.avro.ReportStatus;
import dev.ellzero.avro.v2.EntryRecord;
import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.formats.internal.report.EntryKinds;
import dev.ellzero.formats.internal.report.ReasonNotes;
import dev.ellzero.formats.internal.report.ReportSchemas;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/** Turns a report of a sketch's {@link PairedIds} into a report of records' ids. */
public final class Pairing {
  private static final Comparator<EntryRecord> LARGEST_FIRST =
      Comparator.comparingLong(entry -> -Math.abs(Long.parseLong(entry.getValue())));

  private Pairing() {}

  /**
   * Returns an EXACT report with one entry and its kind for each id. In any other report an entry's
   * other half may be missing, so the halves stay apart and the reason says so.
   */
  public static ReportRecord apply(ReportRecord raw, PairedIds ids) {
    List<EntryRecord> entries = new ArrayList<>(raw.getEntries().size());
    for (EntryRecord entry : raw.getEntries()) {
      PairedIds.RecordId id = ids.recordId(entry.getId());
      entries.add(ReportSchemas.entry(id.text(), entry.getValue(), null, id.truncated()));
    }
    entries.sort(Comparator.comparing(EntryRecord::getId, ids.order()));
    ReportRecord report = ReportSchemas.copy(raw);
    if (raw.getStatus() == ReportStatus.EXACT) {
      entries = EntryKinds.pair(entries);
      report.setKinds(EntryKinds.count(entries));
      report.setEstimatedSupport(entries.size());
    } else if (raw.getStatus() == ReportStatus.PARTIAL) {
      report.setReason(ReasonNotes.add(raw.getReason(), EntryKinds.UNPAIRED));
    }
    entries.sort(LARGEST_FIRST);
    report.setEntries(entries);
    return report;
  }
}
