package dev.ellzero.flink.internal.write;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectReader;
import com.fasterxml.jackson.databind.cfg.JsonNodeFeature;
import com.fasterxml.jackson.databind.json.JsonMapper;
import dev.ellzero.avro.EntryRecord;
import dev.ellzero.avro.ReportRecord;
import dev.ellzero.avro.ReportStatus;
import java.io.IOException;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.format.DateTimeParseException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** A report as one JSON object. Values are exact numbers, never in exponent form. */
public final class ReportJson {
  /** Far more digits than any sum has; a hostile exponent would otherwise fill the heap. */
  private static final int MAX_SCALE = 100;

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
    JsonNode json;
    try {
      json = Trees.READER.readTree(bytes);
    } catch (IOException | NumberFormatException e) {
      throw new IllegalArgumentException("not a report: it is not JSON", e);
    }
    ReportRecord report = new ReportRecord();
    report.setStatus(status(field(json, "status", JsonNode::isTextual).textValue()));
    report.setKey(text(json, "key"));
    report.setWindowStart(time(json, "windowStart"));
    report.setWindowEnd(time(json, "windowEnd"));
    report.setRevision(whole(json, "revision"));
    report.setUpdates(whole(json, "updates"));
    report.setEstimatedSupport(whole(json, "estimatedSupport"));
    report.setPart(field(json, "part", JsonNode::isInt).intValue());
    report.setParts(field(json, "parts", JsonNode::isInt).intValue());
    if (json.hasNonNull("suggestedCapacity")) {
      report.setSuggestedCapacity(whole(json, "suggestedCapacity"));
    }
    if (json.hasNonNull("missedBelow")) {
      report.setMissedBelow(decimal(json, "missedBelow"));
    }
    report.setReason(text(json, "reason"));
    report.setRequestId(text(json, "requestId"));
    report.setJob(text(json, "job"));
    List<EntryRecord> entries = new ArrayList<>();
    for (JsonNode entry : field(json, "entries", JsonNode::isArray)) {
      entries.add(
          new EntryRecord(
              field(entry, "id", JsonNode::isTextual).textValue(),
              decimal(entry, "value"),
              entry.hasNonNull("error") ? decimal(entry, "error") : null,
              entry.path("truncated").booleanValue()));
    }
    report.setEntries(entries);
    return report;
  }

  private static void writeEntry(JsonGenerator json, EntryRecord entry) throws IOException {
    json.writeStartObject();
    json.writeStringField("id", entry.getId());
    json.writeNumberField("value", new BigDecimal(entry.getValue()));
    writeDecimalIfSet(json, "error", entry.getError());
    if (entry.getTruncated()) {
      json.writeBooleanField("truncated", true);
    }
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

  private static JsonNode field(JsonNode object, String name, Predicate<JsonNode> fits) {
    JsonNode value = object.path(name);
    if (!fits.test(value)) {
      throw new IllegalArgumentException(
          "not a report: \"" + name + "\" is " + (value.isMissingNode() ? "missing" : "not valid"));
    }
    return value;
  }

  private static long whole(JsonNode object, String name) {
    return field(object, name, value -> value.isInt() || value.isLong()).longValue();
  }

  private static String decimal(JsonNode object, String name) {
    return field(
            object,
            name,
            value -> value.isNumber() && Math.abs((long) value.decimalValue().scale()) <= MAX_SCALE)
        .decimalValue()
        .toPlainString();
  }

  private static @Nullable String text(JsonNode object, String name) {
    return object.hasNonNull(name) ? field(object, name, JsonNode::isTextual).textValue() : null;
  }

  private static @Nullable Instant time(JsonNode object, String name) {
    String text = text(object, name);
    try {
      return text == null ? null : Instant.parse(text);
    } catch (DateTimeParseException e) {
      throw new IllegalArgumentException("not a report: \"" + name + "\" is not a time", e);
    }
  }

  /** A status from a later version promises nothing here, as in the Avro schema. */
  private static ReportStatus status(String name) {
    return ReportStatus.getClassSchema().hasEnumSymbol(name)
        ? ReportStatus.valueOf(name)
        : ReportStatus.FAILED;
  }

  /** Loaded on first use, since a mapper is slow to make and writing needs none. */
  private static final class Trees {
    static final ObjectReader READER =
        JsonMapper.builder()
            .enable(DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS)
            .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
            .disable(JsonNodeFeature.STRIP_TRAILING_BIGDECIMAL_ZEROES)
            .build()
            .reader();
  }
}
