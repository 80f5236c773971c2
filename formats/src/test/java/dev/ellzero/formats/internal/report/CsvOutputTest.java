package dev.ellzero.formats.internal.report;

import static dev.ellzero.formats.internal.report.SampleReports.entry;
import static dev.ellzero.formats.internal.report.SampleReports.exact;
import static dev.ellzero.formats.internal.report.SampleReports.overfull;
import static dev.ellzero.formats.internal.report.SampleReports.written;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.avro.ReportStatus;
import java.io.IOException;
import java.util.Map;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CsvOutputTest {
  @Test
  void eachEntryAndEachEmptyReportHasARow() throws IOException {
    assertThat(
            written(
                ReportFormat.CSV,
                exact(entry("A-1041", "-19.99")),
                overfull(ReportStatus.PARTIAL)
                    .setKey(null)
                    .setWindowStart(null)
                    .setWindowEnd(null)))
        .isEqualTo(
            """
            key,windowStart,windowEnd,revision,status,updates,estimatedSupport,\
            id,value,error,truncated,suggestedCapacity,missedBelow,reason,sources,caveats,changedRecords,kind
            eu,2026-01-05T10:00:00Z,2026-01-05T11:00:00Z,0,EXACT,1200431,1,A-1041,-19.99,,false,,,,[],,,
            ,,,0,PARTIAL,1200431,5200,,,,,8000,,more ids than fit,[],,,
            """);
  }

  @ParameterizedTest
  @ValueSource(strings = {"=1+1", "+1", "-1+1", "@SUM(A1)", "\t=1", "\r=1", "  =1", "＝1", "'a"})
  void textThatASpreadsheetWouldRunIsGuarded(String text) throws IOException {
    assertThat(rowFor(text)).containsEntry("id", "'" + text).containsEntry("key", "'" + text);
  }

  @Test
  void aNegativeIdStaysANumber() throws IOException {
    assertThat(rowFor("-42")).containsEntry("id", "-42");
  }

  @Property(tries = 300, seed = "4")
  void anotherParserGetsAnyIdBack(@ForAll String text, @ForAll boolean awkward) throws IOException {
    String id = awkward ? text + "\",\r\n; " : text;

    Map<String, String> row = rowFor(id);

    assertThat(row.get("id").replaceFirst("^'", "")).isEqualTo(id);
    assertThat(row).containsEntry("value", "-1");
  }

  private static Map<String, String> rowFor(String text) throws IOException {
    String csv = written(ReportFormat.CSV, exact(entry(text, "-1")).setKey(text));
    return CSVParser.parse(csv, CSVFormat.RFC4180.builder().setHeader().get())
        .getRecords()
        .get(0)
        .toMap();
  }
}
