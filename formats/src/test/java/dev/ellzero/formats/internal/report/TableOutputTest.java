package dev.ellzero.formats.internal.report;

import static dev.ellzero.formats.internal.report.SampleReports.entry;
import static dev.ellzero.formats.internal.report.SampleReports.exact;
import static dev.ellzero.formats.internal.report.SampleReports.overfull;
import static dev.ellzero.formats.internal.report.SampleReports.written;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.ellzero.avro.ReportStatus;
import dev.ellzero.avro.v2.EntryRecord;
import java.io.IOException;
import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class TableOutputTest {
  @Test
  void valuesLineUpOnTheirDecimalPoints() throws IOException {
    assertThat(
            written(
                ReportFormat.TABLE,
                exact(entry("A-1041", "-19.99"), entry("注文", "1")),
                exact().setRevision(2)))
        .isEqualTo(
            """
            EXACT  key eu, 2026-01-05T10:00:00Z to 2026-01-05T11:00:00Z
              2 ids are not zero after 1,200,431 updates.
                 value  id
                -19.99  A-1041
                  1     注文

            EXACT  key eu, 2026-01-05T10:00:00Z to 2026-01-05T11:00:00Z, revision 2
              Everything cancelled: 1,200,431 updates.
            """);
  }

  @Test
  void filteredEntriesAreNotCalledCancelled() throws IOException {
    assertThat(written(ReportFormat.TABLE, exact().setEstimatedSupport(3)))
        .contains("3 are below the minimum")
        .doesNotContain("cancelled");
  }

  @Test
  void aKeyWithoutUpdatesIsNotCalledCancelled() throws IOException {
    assertThat(written(ReportFormat.TABLE, exact().setUpdates(0))).contains("No updates.");
  }

  @Test
  void aPartialReportNamesACapacity() throws IOException {
    assertThat(written(ReportFormat.TABLE, overfull(ReportStatus.PARTIAL, entry("a", "1"))))
        .contains("About 5,200 ids", "others are missing", "--capacity 8000");
  }

  @Test
  void anApproximateReportShowsItsBoundsOrThatNothingIsHeavy() throws IOException {
    EntryRecord heavy = ReportSchemas.entry("page…", "900", "12.5", true);

    assertThat(
            written(
                ReportFormat.TABLE, overfull(ReportStatus.APPROXIMATE, heavy).setMissedBelow("40")))
        .contains("below 40 may be missing", "value  error  id", "900   12.5  page…  (truncated)");
    assertThat(written(ReportFormat.TABLE, overfull(ReportStatus.APPROXIMATE)))
        .contains("no entry is heavy");
  }

  @Test
  void aFailedReportGivesItsReason() throws IOException {
    assertThat(
            written(
                ReportFormat.TABLE,
                exact().setStatus(ReportStatus.FAILED).setReason("a sum wrapped")))
        .contains("FAILED", "a sum wrapped")
        .doesNotContain("cancelled");
  }

  @Test
  void idsThatLookAlikePrintApart() {
    assertThat(
            List.of("a", "a ", "\"a \"", "", "a\nb", "a\\nb", "\u001b[2J", "a\u200b", "a\u00a0b"))
        .map(TerminalText::literal)
        .containsExactly(
            "a",
            "\"a \"",
            "\"\\\"a \\\"\"",
            "\"\"",
            "\"a\\nb\"",
            "a\\nb",
            "\"\\u001b[2J\"",
            "\"a\\u200b\"",
            "\"a\\u00a0b\"");
  }

  @Property(tries = 300, seed = "3")
  void noTextFromTheDataAddsALineOrSteersATerminal(@ForAll String text) throws IOException {
    String hostile = text + "\r\n\u001b]0;x\u0007\u009b\u202e";

    String table =
        written(ReportFormat.TABLE, exact(entry(hostile, "1")).setKey(hostile).setReason(hostile));

    assertThat(table).hasLineCount(5).doesNotContainPattern("[\\p{Cc}\\p{Cf}&&[^\\n]]");
    assertThat(new ObjectMapper().readValue(TerminalText.literal(hostile), String.class))
        .isEqualTo(hostile);
  }
}
