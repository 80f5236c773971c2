package dev.ellzero.formats.internal.report;

import static dev.ellzero.formats.internal.report.SampleReports.entry;
import static dev.ellzero.formats.internal.report.SampleReports.exact;
import static dev.ellzero.formats.internal.report.SampleReports.overfull;
import static dev.ellzero.formats.internal.report.SampleReports.written;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ellzero.avro.ReportStatus;
import dev.ellzero.avro.v2.CaveatRecord;
import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.avro.v2.SourceRecord;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.avro.file.DataFileStream;
import org.apache.avro.specific.SpecificDatumReader;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.junit.jupiter.api.Test;

class SourcesAndCaveatsInEveryFormatTest {
  private static final String SOURCES =
      """
      [{"name":"kafka:sent","sign":1,"updates":600000,"sum":600000},\
      {"name":"kafka:got","sign":-1,"updates":599998,"sum":599997.5}]""";
  private static final String CAVEATS =
      """
      [{"kind":"REJECTED","source":"kafka:got","count":1,"message":"not JSON"}]""";
  private static final String SUMMARY = "caveats REJECTED: the report may not be true of the data";

  @Test
  void jsonHasBothBeforeTheEntriesAndReadsThemBack() throws IOException {
    String line = written(ReportFormat.JSON, doubtful());

    assertThat(line)
        .endsWith("\"sources\":" + SOURCES + ",\"caveats\":" + CAVEATS + ",\"entries\":[]}\n");
    assertThat(ReportJson.decode(line.getBytes(UTF_8))).isEqualTo(doubtful().build());
  }

  @Test
  void jsonFromBeforeTheseFieldsIsStillRead() throws IOException {
    String line = written(ReportFormat.JSON, exact()).replace("\"sources\":[],", "");

    assertThat(line).doesNotContain("sources", "caveats");
    assertThat(ReportJson.decode(line.getBytes(UTF_8))).isEqualTo(exact().build());
  }

  @Test
  void csvHasBothAsJsonText() throws IOException {
    String csv = written(ReportFormat.CSV, doubtful());

    Map<String, String> row =
        CSVParser.parse(csv, CSVFormat.RFC4180.builder().setHeader().get())
            .getRecords()
            .get(0)
            .toMap();
    assertThat(row).containsEntry("sources", SOURCES).containsEntry("caveats", CAVEATS);
  }

  @Test
  void aContainerIsReadByTheClassOfEitherSchema() throws IOException {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    try (ReportWriter writer = ReportFormat.AVRO.open(out, false)) {
      writer.write(doubtful().build());
    }
    dev.ellzero.avro.ReportRecord first = ReportSchemas.toFirst(doubtful().build());

    assertThat(first.getReason()).isEqualTo(SUMMARY);
    assertThat(only(out, new SpecificDatumReader<>(dev.ellzero.avro.ReportRecord.class)))
        .isEqualTo(first);
    assertThat(only(out, new SpecificDatumReader<Object>(first.getSpecificData())))
        .as("by the file's schema name")
        .isEqualTo(first);
    assertThat(only(out, new SpecificDatumReader<>(ReportRecord.class)))
        .isEqualTo(doubtful().setReason(SUMMARY).build());
  }

  @Test
  void theTableLeadsWithCaveatsAndGivesNoAllClear() throws IOException {
    assertThat(written(ReportFormat.TABLE, doubtful()))
        .isEqualTo(
            """
            EXACT but REJECTED  key eu, 2026-01-05T10:00:00Z to 2026-01-05T11:00:00Z
              ! Caveat REJECTED in kafka:got (1): not JSON
              Not all clear: no id is left after 1,200,431 updates, but the input is in doubt.
              plus kafka:sent: 600,000 updates, sum 600000
              minus kafka:got: 599,998 updates, sum 599997.5
            """);
    assertThat(written(ReportFormat.TABLE, doubtful().setEstimatedSupport(1)))
        .contains("may not be true of the data");
  }

  @Test
  void thePageGivesNoAllClearEither() throws IOException {
    assertThat(written(ReportFormat.HTML, doubtful()))
        .contains("Caveats: REJECTED on 1 report", "not JSON", "599,998 updates, sum 599997.5")
        .doesNotContain("cancelled", "class=\"CLEAN\"");
  }

  @Test
  void thePageCountsTheCaveatsOfReportsThatItLeavesOut() throws IOException {
    List<ReportRecord.Builder> reports = new ArrayList<>(List.of(doubtful()));
    for (int n = 0; n < PageContent.MAX_REPORTS; n++) {
      reports.add(exact(entry("a", "1")).setKey("key" + n));
    }

    assertThat(written(ReportFormat.HTML, reports.toArray(ReportRecord.Builder[]::new)))
        .contains("Caveats: REJECTED on 1 report")
        .doesNotContain("not JSON");
  }

  @Test
  void textInSourcesAndCaveatsStaysText() throws IOException {
    String hostile = "<img src=x>\n\u001b[2J\u202e";
    ReportRecord.Builder report =
        exact()
            .setSources(List.of(new SourceRecord(hostile, 1, 1L, "1")))
            .setCaveats(List.of(new CaveatRecord(hostile, hostile, 0L, hostile)));

    assertThat(written(ReportFormat.TABLE, report)).hasLineCount(4);
    assertThat(written(ReportFormat.CSV, report)).hasLineCount(2);
    assertThat(written(ReportFormat.HTML, report)).contains("&lt;img").doesNotContain("<img");
    for (ReportFormat format : List.of(ReportFormat.TABLE, ReportFormat.JSON, ReportFormat.HTML)) {
      assertThat(written(format, report)).doesNotContain("\u001b", "\u202e");
    }
  }

  @Test
  void theHeaderKeepsItsStoredForm() throws IOException {
    byte[] fixture = Files.readAllBytes(Path.of("src/test/resources/reports/header-v1.json"));
    ReportRecord report = doubtful().build();

    assertThat(DetailsHeader.encode(report)).isEqualTo(fixture);
    assertThat(DetailsHeader.restore(valueOf(report), fixture)).isEqualTo(report);
  }

  @Test
  void aValueWithoutItsHeaderKeepsTheKindsAndItsOwnReason() {
    ReportRecord report =
        overfull(ReportStatus.PARTIAL)
            .setCaveats(
                List.of(
                    new CaveatRecord("TRIMMED", "a", 3L, "x"),
                    new CaveatRecord("NEW", "b", 0L, "y")))
            .build();

    ReportRecord stripped = DetailsHeader.restore(valueOf(report), null);

    assertThat(valueOf(report).getReason())
        .isEqualTo(
            "caveats NEW, TRIMMED: the report may not be true of the data; more ids than fit");
    assertThat(stripped.getCaveats()).map(CaveatRecord::getKind).containsExactly("NEW", "TRIMMED");
    assertThat(stripped.getReason()).isEqualTo("more ids than fit");
  }

  @Test
  void aDamagedOrNewerHeaderIsRefused() {
    ReportRecord value = exact().build();

    assertThatThrownBy(() -> DetailsHeader.restore(value, "{\"version\":2}".getBytes(UTF_8)))
        .hasMessageContaining("version 2");
    assertThatThrownBy(() -> DetailsHeader.restore(value, "{\"vers".getBytes(UTF_8)))
        .hasMessageContaining("ellzero.details cannot be read");
  }

  private static ReportRecord valueOf(ReportRecord report) {
    return ReportSchemas.toSecond(ReportSchemas.toFirst(report));
  }

  private static <T> T only(ByteArrayOutputStream file, SpecificDatumReader<T> reader)
      throws IOException {
    try (DataFileStream<T> container =
        new DataFileStream<>(new ByteArrayInputStream(file.toByteArray()), reader)) {
      return container.next();
    }
  }

  private static ReportRecord.Builder doubtful() {
    return exact()
        .setSources(
            List.of(
                new SourceRecord("kafka:sent", 1, 600_000L, "600000"),
                new SourceRecord("kafka:got", -1, 599_998L, "599997.5")))
        .setCaveats(List.of(new CaveatRecord("REJECTED", "kafka:got", 1L, "not JSON")));
  }
}
