package dev.ellzero.formats.internal.report;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ellzero.avro.ReportStatus;
import dev.ellzero.avro.v2.EntryRecord;
import dev.ellzero.avro.v2.ReportRecord;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.time.Instant;
import java.util.List;

/** Reports to write, and what a format makes of them. */
final class SampleReports {
  private SampleReports() {}

  static EntryRecord entry(String id, String value) {
    return ReportSchemas.entry(id, value, null, false);
  }

  static ReportRecord.Builder exact(EntryRecord... entries) {
    return ReportRecord.newBuilder()
        .setKey("eu")
        .setWindowStart(Instant.parse("2026-01-05T10:00:00Z"))
        .setWindowEnd(Instant.parse("2026-01-05T11:00:00Z"))
        .setRevision(0)
        .setStatus(ReportStatus.EXACT)
        .setUpdates(1_200_431)
        .setEstimatedSupport(entries.length)
        .setPart(1)
        .setParts(1)
        .setEntries(List.of(entries));
  }

  static ReportRecord.Builder overfull(ReportStatus status, EntryRecord... entries) {
    return exact(entries)
        .setStatus(status)
        .setEstimatedSupport(5_200)
        .setSuggestedCapacity(8_000L)
        .setReason("more ids than fit");
  }

  static String written(ReportFormat format, ReportRecord.Builder... reports) throws IOException {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    try (ReportWriter writer = format.open(out, false)) {
      for (ReportRecord.Builder report : reports) {
        writer.write(report.build());
      }
    }
    return out.toString(UTF_8);
  }
}
