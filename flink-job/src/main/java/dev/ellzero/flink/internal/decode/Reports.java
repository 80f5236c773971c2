package dev.ellzero.flink.internal.decode;

import dev.ellzero.avro.EntryRecord;
import dev.ellzero.avro.ReportRecord;
import dev.ellzero.avro.ReportStatus;
import dev.ellzero.flink.Report;
import dev.ellzero.sketch.Decoded;
import dev.ellzero.sketch.Entry;
import dev.ellzero.sketch.Status;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Between reports and the records of their Avro contract. */
public final class Reports {
  /** More than an entry takes beside its id, in any encoding. */
  private static final int ENTRY_BYTES = 128;

  private Reports() {}

  /** Returns a report as one record, however large. */
  public static ReportRecord whole(Report report) {
    return part(report, report.entries(), 1, 1);
  }

  /** Returns a report as records whose entries take at most {@code maxBytes}, as Avro or JSON. */
  public static List<ReportRecord> parts(Report report, int maxBytes) {
    List<List<Entry>> slices = new ArrayList<>();
    List<Entry> entries = report.entries();
    int from = 0;
    long bytes = 0;
    for (int i = 0; i < entries.size(); i++) {
      long size = sizeBound(entries.get(i).id());
      if (i > from && bytes + size > maxBytes) {
        slices.add(entries.subList(from, i));
        from = i;
        bytes = 0;
      }
      bytes += size;
    }
    slices.add(entries.subList(from, entries.size()));
    List<ReportRecord> parts = new ArrayList<>();
    slices.forEach(slice -> parts.add(part(report, slice, parts.size() + 1, slices.size())));
    return parts;
  }

  private static long sizeBound(String id) {
    long bytes = ENTRY_BYTES;
    for (int i = 0; i < id.length(); i++) {
      char c = id.charAt(i);
      bytes += c >= ' ' && c < 0x7f && c != '"' && c != '\\' ? 1 : 6;
    }
    return bytes;
  }

  private static ReportRecord part(Report report, List<Entry> entries, int part, int parts) {
    Decoded decoded = report.decoded();
    return new ReportRecord(
        report.key(),
        report.windowStart(),
        report.windowEnd(),
        report.revision(),
        ReportStatus.valueOf(decoded.status().name()),
        report.updates(),
        decoded.estimatedSupport(),
        part,
        parts,
        entries.stream()
            .map(e -> new EntryRecord(e.id(), text(e.value()), text(e.error()), e.truncated()))
            .toList(),
        decoded.suggestedCapacity(),
        text(decoded.missedBelow()),
        decoded.reason(),
        report.requestId(),
        null);
  }

  /** Returns the report that a record holds. */
  public static Report of(ReportRecord record) {
    List<Entry> entries =
        record.getEntries().stream()
            .map(
                e ->
                    new Entry(
                        e.getId(),
                        new BigDecimal(e.getValue()),
                        decimal(e.getError()),
                        e.getTruncated()))
            .toList();
    return new Report(
        record.getKey(),
        record.getWindowStart(),
        record.getWindowEnd(),
        record.getRevision(),
        record.getUpdates(),
        new Decoded(
            Status.valueOf(record.getStatus().name()),
            entries,
            record.getEstimatedSupport(),
            record.getSuggestedCapacity(),
            decimal(record.getMissedBelow()),
            record.getReason()),
        record.getRequestId());
  }

  /** Returns the result of a request that cannot be answered. */
  public static Decoded refusal(String reason) {
    return new Decoded(Status.FAILED, List.of(), 0, null, null, reason);
  }

  static @Nullable Instant instant(@Nullable Long epochMillis) {
    return epochMillis == null ? null : Instant.ofEpochMilli(epochMillis);
  }

  private static @Nullable String text(@Nullable BigDecimal number) {
    return number == null ? null : number.toPlainString();
  }

  private static @Nullable BigDecimal decimal(@Nullable String text) {
    return text == null ? null : new BigDecimal(text);
  }
}
