package dev.ellzero.formats.internal.report;

import dev.ellzero.avro.v2.ReportRecord;
import java.util.List;
import org.apache.avro.generic.IndexedRecord;

/**
 * Converts between the first (v1) and second (v2) Avro schemas of a report. The second starts with
 * the fields of the first, in their order and with the same classes, so records are copied by
 * position and share their lists.
 */
public final class ReportSchemas {
  private ReportSchemas() {}

  /** Returns the fields that the first schema has, with the caveats summed up in the reason. */
  public static dev.ellzero.avro.ReportRecord toFirst(ReportRecord report) {
    dev.ellzero.avro.ReportRecord first = new dev.ellzero.avro.ReportRecord();
    copyFields(CaveatSummary.addTo(report), first);
    return first;
  }

  /** Returns a record of the first schema in the second, with no sources and no caveats. */
  public static ReportRecord toSecond(dev.ellzero.avro.ReportRecord first) {
    ReportRecord report = new ReportRecord();
    copyFields(first, report);
    report.setSources(List.of());
    report.setCaveats(List.of());
    return report;
  }

  /** Returns a shallow copy; Avro's builder would copy every entry. */
  public static ReportRecord copy(ReportRecord report) {
    ReportRecord copy = new ReportRecord();
    copyFields(report, copy);
    return copy;
  }

  private static void copyFields(IndexedRecord from, IndexedRecord to) {
    int shared = Math.min(from.getSchema().getFields().size(), to.getSchema().getFields().size());
    for (int field = 0; field < shared; field++) {
      to.put(field, from.get(field));
    }
  }
}
