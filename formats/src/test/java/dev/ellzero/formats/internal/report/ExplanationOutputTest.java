package dev.ellzero.formats.internal.report;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.avro.ReportStatus;
import dev.ellzero.avro.v2.EntryRecord;
import dev.ellzero.avro.v2.FieldRecord;
import dev.ellzero.avro.v2.InputRecord;
import dev.ellzero.avro.v2.ReportRecord;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class ExplanationOutputTest {
  private static final Instant TEN = Instant.parse("2026-01-05T10:00:00Z");
  private static final String HOSTILE = "\u001b[2J\u009b\u202e\r\nEXACT</div><script>\"{}";

  @Test
  void theTableShowsRecordsAndForAChangeItsFieldsInsteadOfTheContent() throws IOException {
    EntryRecord lost = ReportSchemas.entry("o-1…00ff", "1", null, true);
    lost.setWholeId("o-17");
    lost.setRecords(
        List.of(
            new InputRecord("kafka:sent", 3, 8812L, "offset", TEN, "1", "k", "{\"a\":1…", true),
            new InputRecord("kafka:got", 0, 5L, "offset", TEN, "-1", "k", null, false)));
    lost.setMoreRecords(1_200L);
    EntryRecord changed = ReportSchemas.entry("o-31", "0", null, false);
    changed.setFields(List.of(new FieldRecord("state", "paid", null)));
    changed.setRecords(
        List.of(new InputRecord("a.csv", null, 7L, "line", null, "1", null, "o-31,paid", false)));
    changed.setNote("Records may be missing here.");

    assertThat(write(ReportFormat.TABLE, report(lost, changed)).lines().map(String::strip))
        .endsWith(
            "1  o-1…00ff  (truncated)",
            "whole id: o-17",
            "+1 from kafka:sent partition 3 offset 8812 at "
                + TEN
                + ", key k: {\"a\":1… (truncated)",
            "-1 from kafka:got partition 0 offset 5 at " + TEN + ", key k, a tombstone",
            "and 1,200 more records",
            "0  o-31",
            "! Records may be missing here.",
            "state: plus \"paid\", minus none",
            "+1 from a.csv line 7");
  }

  @ParameterizedTest
  @EnumSource(names = {"TABLE", "JSON", "HTML"})
  void hostileTextMovesNoCursorAndStartsNoLineOrElement(ReportFormat format) throws IOException {
    String plain = write(format, withText("plain"));
    String hostile = write(format, withText(HOSTILE));

    assertThat(hostile)
        .doesNotContain("\u001b", "\u009b", "\u202e", "\r")
        .hasLineCount((int) plain.lines().count());
    if (format == ReportFormat.HTML) {
      assertThat(hostile.split("<")).hasSameSizeAs(plain.split("<"));
    }
  }

  @Test
  void jsonGivesBackEveryCharacter() {
    assertThat(ReportJson.decode(ReportJson.encode(withText(HOSTILE))))
        .isEqualTo(withText(HOSTILE));
  }

  private static ReportRecord withText(String text) {
    EntryRecord lost = ReportSchemas.entry("a", "1", null, true);
    lost.setWholeId(text);
    lost.setNote(text);
    lost.setMoreRecords(2L);
    lost.setRecords(List.of(new InputRecord(text, 1, 2L, text, TEN, "1", text, text, true)));
    EntryRecord changed = ReportSchemas.entry("b", "0", null, false);
    changed.setFields(List.of(new FieldRecord(text, text, null)));
    return report(lost, changed);
  }

  private static ReportRecord report(EntryRecord... entries) {
    return ReportRecord.newBuilder()
        .setRevision(0)
        .setStatus(ReportStatus.EXACT)
        .setUpdates(9)
        .setEstimatedSupport(entries.length)
        .setPart(1)
        .setParts(1)
        .setEntries(List.of(entries))
        .build();
  }

  private static String write(ReportFormat format, ReportRecord report) throws IOException {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    try (ReportWriter writer = format.open(out, false)) {
      writer.write(report);
    }
    return out.toString(UTF_8);
  }
}
