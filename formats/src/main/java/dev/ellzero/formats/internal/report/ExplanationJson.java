package dev.ellzero.formats.internal.report;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.ellzero.avro.v2.EntryRecord;
import dev.ellzero.avro.v2.FieldRecord;
import dev.ellzero.avro.v2.InputRecord;
import java.io.IOException;
import java.math.BigDecimal;

/** The fields that {@code --explain} adds to an entry in JSON. */
final class ExplanationJson {
  private ExplanationJson() {}

  /** Writes those that are set into the entry's open object. */
  static void writeFields(JsonGenerator json, EntryRecord entry) throws IOException {
    if (entry.getWholeId() != null) {
      json.writeStringField("wholeId", entry.getWholeId());
    }
    if (entry.getFields() != null) {
      json.writeArrayFieldStart("fields");
      for (FieldRecord field : entry.getFields()) {
        json.writeStartObject();
        json.writeStringField("name", field.getName());
        json.writeStringField("plus", field.getPlus());
        json.writeStringField("minus", field.getMinus());
        json.writeEndObject();
      }
      json.writeEndArray();
    }
    if (entry.getRecords() != null) {
      json.writeArrayFieldStart("records");
      for (InputRecord record : entry.getRecords()) {
        write(json, record);
      }
      json.writeEndArray();
    }
    if (entry.getMoreRecords() != null) {
      json.writeNumberField("moreRecords", entry.getMoreRecords());
    }
    if (entry.getNote() != null) {
      json.writeStringField("note", entry.getNote());
    }
  }

  private static void write(JsonGenerator json, InputRecord record) throws IOException {
    json.writeStartObject();
    json.writeStringField("source", record.getSource());
    if (record.getPartition() != null) {
      json.writeNumberField("partition", record.getPartition());
    }
    json.writeNumberField("position", record.getPosition());
    json.writeStringField("positionUnit", record.getPositionUnit());
    if (record.getTime() != null) {
      json.writeStringField("time", record.getTime().toString());
    }
    json.writeNumberField("value", new BigDecimal(record.getValue()));
    if (record.getKey() != null) {
      json.writeStringField("key", record.getKey());
    }
    json.writeStringField("original", record.getOriginal());
    if (record.getTruncated()) {
      json.writeBooleanField("truncated", true);
    }
    json.writeEndObject();
  }

  /** Sets what {@link #writeFields} wrote on an entry, and returns the entry. */
  static EntryRecord readFields(JsonFields json, EntryRecord entry) {
    entry.setWholeId(json.textIfSet("wholeId"));
    if (json.has("fields")) {
      entry.setFields(json.objects("fields").stream().map(ExplanationJson::field).toList());
    }
    if (json.has("records")) {
      entry.setRecords(json.objects("records").stream().map(ExplanationJson::record).toList());
    }
    if (json.has("moreRecords")) {
      entry.setMoreRecords(json.whole("moreRecords"));
    }
    entry.setNote(json.textIfSet("note"));
    return entry;
  }

  private static FieldRecord field(JsonFields json) {
    return new FieldRecord(json.text("name"), json.textIfSet("plus"), json.textIfSet("minus"));
  }

  private static InputRecord record(JsonFields json) {
    return new InputRecord(
        json.text("source"),
        json.has("partition") ? Integer.valueOf(json.integer("partition")) : null,
        json.whole("position"),
        json.text("positionUnit"),
        json.timeIfSet("time"),
        json.decimal("value"),
        json.textIfSet("key"),
        json.textIfSet("original"),
        json.flag("truncated"));
  }
}
