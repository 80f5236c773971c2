package dev.ellzero.formats.internal.report;

import dev.ellzero.avro.v2.EntryRecord;
import dev.ellzero.avro.v2.ReportRecord;
import java.util.List;
import org.apache.avro.generic.IndexedRecord;
import org.jspecify.annotations.Nullable;

/**
 * Converts between the first (v1) and second (v2) Avro schemas of a report. The second starts with
 * the fields of the first, in their order, and so do its entries, so records are copied by
 * position.
 */
public final class ReportSchemas {
  private ReportSchemas() {}

  /**
   * Returns the fields that the first schema has, with the caveats summed up in the reason, and
   * changed entries as their halves.
   */
  public static dev.ellzero.avro.ReportRecord toFirst(ReportRecord report) {
    dev.ellzero.avro.ReportRecord first = new dev.ellzero.avro.ReportRecord();
    copyFields(CaveatSummary.addTo(report), first);
    first.setEntries(
        report.getEntries().stream()
            .flatMap(entry -> EntryKinds.halves(entry).stream())
            .map(e -> copyFields(e, new dev.ellzero.avro.EntryRecord()))
            .toList());
    return first;
  }

  /** Returns a record of the first schema in the second, with no sources and no caveats. */
  public static ReportRecord toSecond(dev.ellzero.avro.ReportRecord first) {
    ReportRecord report = new ReportRecord();
    copyFields(first, report);
    report.setEntries(
        first.getEntries().stream().map(e -> copyFields(e, new EntryRecord())).toList());
    report.setSources(List.of());
    report.setCaveats(List.of());
    return report;
  }

  /** Returns a shallow copy; Avro's builder would copy every entry. */
  public static ReportRecord copy(ReportRecord report) {
    return copyFields(report, new ReportRecord());
  }

  /** Returns a shallow copy. */
  public static EntryRecord copy(EntryRecord entry) {
    return copyFields(entry, new EntryRecord());
  }

  /** Returns an entry that has only the fields of the first schema. */
  public static EntryRecord entry(
      String id, String value, @Nullable String error, boolean truncated) {
    return new EntryRecord(id, value, error, truncated, null, null, null, null, null, null, null);
  }

  private static <T extends IndexedRecord> T copyFields(IndexedRecord from, T to) {
    int shared = Math.min(from.getSchema().getFields().size(), to.getSchema().getFields().size());
    for (int field = 0; field < shared; field++) {
      to.put(field, from.get(field));
    }
    return to;
  }
}
