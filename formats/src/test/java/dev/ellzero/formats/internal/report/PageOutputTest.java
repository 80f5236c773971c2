package dev.ellzero.formats.internal.report;

import static dev.ellzero.formats.internal.report.SampleReports.entry;
import static dev.ellzero.formats.internal.report.SampleReports.exact;
import static dev.ellzero.formats.internal.report.SampleReports.written;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.avro.ReportStatus;
import dev.ellzero.avro.v2.EntryRecord;
import dev.ellzero.avro.v2.ReportRecord;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class PageOutputTest {
  @Test
  void onlyTheNewestRevisionIsShown() throws IOException {
    String page =
        written(
            ReportFormat.HTML,
            exact(entry("stale", "1")),
            exact(entry("fresh", "1")).setRevision(2),
            exact(entry("overtaken", "1")).setRevision(1));

    assertThat(page)
        .contains("fresh", "<b>1 report</b>")
        .doesNotContain("stale", "overtaken", "id=\"cut\"");
  }

  @Test
  void partsAreJoinedAndAMissingOneIsNamed() throws IOException {
    String page =
        written(
            ReportFormat.HTML,
            exact(entry("alpha", "2")).setParts(3),
            exact(entry("beta", "1")).setParts(3).setPart(2));

    assertThat(page).contains("alpha", "beta", "<b>1 report</b>", "Missing here: 1 part.");
  }

  @Test
  void pastItsLimitThePageKeepsTheHeaviestEntriesAndCountsTheRest() throws IOException {
    EntryRecord[] entries =
        IntStream.rangeClosed(1, PageContent.MAX_ROWS + 1_234)
            .mapToObj(n -> entry("id" + n + ".", "-" + n))
            .toArray(EntryRecord[]::new);

    assertThat(written(ReportFormat.HTML, exact(entries)))
        .contains("not complete", "leaves out 1,234 entries", "id1235.")
        .doesNotContain("id1234.");
  }

  @Test
  void cleanReportsNeverPushOutAFailedOne() throws IOException {
    List<ReportRecord.Builder> reports = new ArrayList<>();
    reports.add(exact().setKey("broken").setStatus(ReportStatus.FAILED));
    for (int n = 0; n < PageContent.MAX_REPORTS + 99; n++) {
      reports.add(exact().setKey("key" + n));
    }

    assertThat(written(ReportFormat.HTML, reports.toArray(ReportRecord.Builder[]::new)))
        .contains(
            "broken", "<b>5,099 reports</b>", "leaves out 100 reports (EXACT, all cancelled)");
  }

  @Test
  void longIdsDoNotMakeThePageHuge() throws IOException {
    EntryRecord[] entries =
        IntStream.range(0, 10_000)
            .mapToObj(n -> entry(n + "x".repeat(1_000), "1"))
            .toArray(EntryRecord[]::new);

    assertThat(written(ReportFormat.HTML, exact(entries)))
        .contains("not complete")
        .hasSizeLessThan(3_000_000);
  }

  @Test
  void markupInTheDataIsEscaped() throws IOException {
    String hostile = "\"><img src=x>{}&amp;";

    assertThat(
            written(
                ReportFormat.HTML, exact(entry(hostile, "1")).setKey(hostile).setReason(hostile)))
        .contains("&quot;&gt;&lt;img src=x&gt;{}&amp;amp;")
        .doesNotContain("<img");
  }

  @Test
  void aRunWithoutReportsSaysSo() throws IOException {
    assertThat(written(ReportFormat.HTML)).contains("There are no reports.").endsWith("</html>\n");
  }
}
