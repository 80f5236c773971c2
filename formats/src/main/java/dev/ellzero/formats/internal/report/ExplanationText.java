package dev.ellzero.formats.internal.report;

import dev.ellzero.avro.v2.EntryRecord;
import dev.ellzero.avro.v2.FieldRecord;
import dev.ellzero.avro.v2.InputRecord;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The lines that {@code --explain} puts under an entry, shared by the table and the HTML page. */
final class ExplanationText {
  private ExplanationText() {}

  /** Returns lines that are safe to print on a terminal; none if the entry is not explained. */
  static List<String> lines(EntryRecord entry) {
    List<String> lines = new ArrayList<>();
    if (entry.getNote() != null) {
      lines.add("! " + TerminalText.safe(entry.getNote()));
    }
    if (entry.getWholeId() != null) {
      lines.add("whole id: " + TerminalText.literal(entry.getWholeId()));
    }
    List<FieldRecord> fields = Objects.requireNonNullElse(entry.getFields(), List.of());
    for (FieldRecord field : fields) {
      lines.add(
          TerminalText.literal(field.getName())
              + ": plus "
              + cell(field.getPlus())
              + ", minus "
              + cell(field.getMinus()));
    }
    if (entry.getRecords() != null) {
      // The differing fields stand in for the content, in which they would be hard to spot.
      entry.getRecords().forEach(record -> lines.add(record(record, fields.isEmpty())));
    }
    if (entry.getMoreRecords() != null) {
      lines.add("and " + ReportText.count(entry.getMoreRecords(), "more record", "more records"));
    }
    return lines;
  }

  private static String cell(@Nullable String value) {
    return value == null ? "none" : TerminalText.quoted(value);
  }

  private static String record(InputRecord record, boolean withContent) {
    StringBuilder line = new StringBuilder(record.getValue().startsWith("-") ? "" : "+");
    line.append(record.getValue()).append(" from ");
    line.append(TerminalText.literal(record.getSource()));
    if (record.getPartition() != null) {
      line.append(" partition ").append(record.getPartition());
    }
    line.append(' ').append(record.getPositionUnit()).append(' ').append(record.getPosition());
    if (record.getTime() != null) {
      line.append(" at ").append(record.getTime());
    }
    if (withContent) {
      if (record.getKey() != null) {
        line.append(", key ").append(TerminalText.literal(record.getKey()));
      }
      line.append(record.getOriginal() == null ? ", a tombstone" : ": " + record.getOriginal());
      line.append(record.getTruncated() ? " (truncated)" : "");
    }
    return TerminalText.safe(line.toString());
  }
}
