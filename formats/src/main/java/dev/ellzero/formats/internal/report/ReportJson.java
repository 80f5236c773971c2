package dev.ellzero.formats.internal.report;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.ellzero.avro.ReportStatus;
import dev.ellzero.avro.v2.EntryRecord;
import dev.ellzero.avro.v2.ReportRecord;
import java.io.IOException;
import java.math.BigDecimal;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** A report as one JSON object. Values are exact numbers, never in exponent form. */
public final class ReportJson {
  private ReportJson() {}

  /** Returns the report in UTF-8, without a line break. */
  public static byte[] encode(ReportRecord report) {
    return JsonText.object(
        json -> {
          json.writeStringField("key", report.getKey());
          writeTime(json, "windowStart", report.getWindowStart());
          writeTime(json, "windowEnd", report.getWindowEnd());
          json.writeNumberField("revision", report.getRevision());
          json.writeStringField("status", report.getStatus().name());
          json.writeNumberField("updates", report.getUpdates());
          json.writeNumberField("estimatedSupport", report.getEstimatedSupport());
          json.writeNumberField("part", report.getPart());
          json.writeNumberField("parts", report.getParts());
          if (report.getSuggestedCapacity() != null) {
            json.writeNumberField("suggestedCapacity", report.getSuggestedCapacity());
          }
          writeDecimalIfSet(json, "missedBelow", report.getMissedBelow());
          writeTextIfSet(json, "reason", report.getReason());
          writeTextIfSet(json, "requestId", report.getRequestId());
          writeTextIfSet(json, "job", report.getJob());
          DetailsJson.writeFields(json, report);
          json.writeArrayFieldStart("entries");
          for (EntryRecord entry : report.getEntries()) {
            writeEntry(json, entry);
          }
          json.writeEndArray();
        });
  }

  /**
   * Reads what {@link #encode} wrote. Fields that a later version adds are passed over.
   *
   * @throws IllegalArgumentException naming the cause, if the bytes are not a report
   */
  public static ReportRecord decode(byte[] bytes) {
    JsonFields json = JsonFields.parse(bytes);
    ReportStatus status = status(json.text("status"));
    return new ReportRecord(
        json.textIfSet("key"),
        json.timeIfSet("windowStart"),
        json.timeIfSet("windowEnd"),
        json.whole("revision"),
        status,
        json.whole("updates"),
        json.whole("estimatedSupport"),
        json.integer("part"),
        json.integer("parts"),
        json.objects("entries").stream().map(ReportJson::entry).toList(),
        json.has("suggestedCapacity") ? Long.valueOf(json.whole("suggestedCapacity")) : null,
        json.decimalIfSet("missedBelow"),
        json.textIfSet("reason"),
        json.textIfSet("requestId"),
        json.textIfSet("job"),
        DetailsJson.sources(json),
        DetailsJson.caveats(json),
        DetailsJson.kinds(json));
  }

  private static EntryRecord entry(JsonFields json) {
    EntryRecord entry =
        ReportSchemas.entry(
            json.text("id"),
            json.decimal("value"),
            json.decimalIfSet("error"),
            json.flag("truncated"));
    entry.setKind(json.textIfSet("kind"));
    if (json.has("changedRecords")) {
      entry.setChangedRecords(json.whole("changedRecords"));
    }
    return ExplanationJson.readFields(json, entry);
  }

  private static void writeEntry(JsonGenerator json, EntryRecord entry) throws IOException {
    json.writeStartObject();
    json.writeStringField("id", entry.getId());
    json.writeNumberField("value", new BigDecimal(entry.getValue()));
    writeDecimalIfSet(json, "error", entry.getError());
    if (entry.getTruncated()) {
      json.writeBooleanField("truncated", true);
    }
    writeTextIfSet(json, "kind", entry.getKind());
    if (entry.getChangedRecords() != null) {
      json.writeNumberField("changedRecords", entry.getChangedRecords());
    }
    ExplanationJson.writeFields(json, entry);
    json.writeEndObject();
  }

  private static void writeTime(JsonGenerator json, String name, @Nullable Instant time)
      throws IOException {
    json.writeStringField(name, time == null ? null : time.toString());
  }

  private static void writeDecimalIfSet(JsonGenerator json, String name, @Nullable String decimal)
      throws IOException {
    if (decimal != null) {
      json.writeNumberField(name, new BigDecimal(decimal));
    }
  }

  private static void writeTextIfSet(JsonGenerator json, String name, @Nullable String text)
      throws IOException {
    if (text != null) {
      json.writeStringField(name, text);
    }
  }

  /** A status from a later version promises nothing here, as in the Avro schema. */
  private static ReportStatus status(String name) {
    return ReportStatus.getClassSchema().hasEnumSymbol(name)
        ? ReportStatus.valueOf(name)
        : ReportStatus.FAILED;
  }
}
