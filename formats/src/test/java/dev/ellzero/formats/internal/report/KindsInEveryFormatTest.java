package dev.ellzero.formats.internal.report;

import static dev.ellzero.formats.internal.report.SampleReports.entry;
import static dev.ellzero.formats.internal.report.SampleReports.written;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.avro.ReportStatus;
import dev.ellzero.avro.v2.EntryRecord;
import dev.ellzero.avro.v2.ReportRecord;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.apache.avro.file.DataFileStream;
import org.apache.avro.specific.SpecificDatumReader;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class KindsInEveryFormatTest {
  private static final List<EntryRecord> HALVES =
      List.of(
          entry("twice", "-2"),
          entry("both", "2"),
          entry("both", "-1"),
          entry("o-17", "1"),
          entry("o-31", "1"),
          entry("o-31", "-1"));

  private static ReportRecord.Builder report() {
    List<EntryRecord> entries = EntryKinds.pair(HALVES);
    return SampleReports.exact(entries.toArray(EntryRecord[]::new))
        .setKinds(EntryKinds.count(entries));
  }

  @Test
  void theTableSumsUpFirst() throws IOException {
    assertThat(written(ReportFormat.TABLE, report()).lines().skip(1))
        .containsExactly(
            "  2 lost, 1 extra, 1 changed.",
            "  4 ids differ after 1,200,431 updates.",
            "    kind     value  id",
            "    extra       -2  twice",
            "    lost         1  both  (1 record changed)",
            "    lost         1  o-17",
            "    changed      0  o-31");
  }

  @Test
  void theTableOfAPartialReportWarnsOfHalvesOnce() throws IOException {
    ReportRecord.Builder partial =
        SampleReports.overfull(ReportStatus.PARTIAL, entry("o-31", "1"))
            .setReason(ReasonNotes.add("full", EntryKinds.UNPAIRED));

    assertThat(written(ReportFormat.TABLE, partial)).containsOnlyOnce("one half of a change");
  }

  @Test
  void jsonHasThemAndIsReadBack() throws IOException {
    String json = written(ReportFormat.JSON, report());

    assertThat(json.replace('"', '\''))
        .contains(
            "'kinds':{'lost':2,'extra':1,'changed':1}",
            "{'id':'both','value':1,'kind':'lost','changedRecords':1}",
            "{'id':'o-31','value':0,'kind':'changed'}");
    assertThat(ReportJson.decode(json.getBytes(UTF_8))).isEqualTo(report().build());
  }

  @Test
  void csvHasThemLastUnlessItBeganWithoutThem(@TempDir Path folder) throws IOException {
    String csv = written(ReportFormat.CSV, report());
    assertThat(csv)
        .contains(",changedRecords,kind\n", ",both,1,,false,,,,[],,1,lost\n")
        .endsWith(",,changed\n");

    for (CsvHeader header : CsvHeader.values()) {
      ByteArrayOutputStream more = new ByteArrayOutputStream();
      try (ReportWriter writer =
          CsvHeader.of(Files.writeString(folder.resolve("out.csv"), header.line()))
              .continueIn(more)) {
        writer.write(report().build());
      }
      assertThat(more.toString(UTF_8).lines())
          .map(row -> row.split(",", -1).length)
          .containsOnly(header.line().split(",", -1).length);
    }
  }

  @Test
  void soHasAnAvroContainer() throws IOException {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    try (ReportWriter writer = ReportFormat.AVRO.open(out, false)) {
      writer.write(report().build());
    }

    try (var records =
        new DataFileStream<>(
            new ByteArrayInputStream(out.toByteArray()),
            new SpecificDatumReader<>(ReportRecord.class))) {
      assertThat(records.next()).isEqualTo(report().build());
    }
  }

  @Test
  void andThePage() throws IOException {
    assertThat(written(ReportFormat.HTML, report()))
        .contains(
            "2 lost, 1 extra, 1 changed.", "<td>changed 0<", "<td>lost 1 (1 record changed)<");
  }

  @Test
  void theFirstSchemaHasTheHalves() {
    assertThat(ReportSchemas.toSecond(ReportSchemas.toFirst(report().build())).getEntries())
        .isEqualTo(HALVES);
  }
}
