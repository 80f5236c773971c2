package dev.ellzero.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.ellzero.avro.ReportStatus;
import dev.ellzero.avro.v2.CaveatRecord;
import dev.ellzero.avro.v2.EntryRecord;
import dev.ellzero.avro.v2.FieldRecord;
import dev.ellzero.avro.v2.InputRecord;
import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.avro.v2.SourceRecord;
import dev.ellzero.formats.internal.report.ReportFormat;
import dev.ellzero.formats.internal.report.ReportSchemas;
import dev.ellzero.formats.internal.report.ReportWriter;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.By;
import org.openqa.selenium.Rectangle;
import org.openqa.selenium.WebElement;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.logging.LogType;

/** The HTML output in a real Chromium. */
@Tag("slow")
class PageInBrowserTest {
  private static final Instant MIDNIGHT = Instant.parse("2026-01-05T00:00:00Z");

  private static ChromeDriver browser;

  @TempDir Path folder;

  @BeforeAll
  static void startBrowser() {
    browser = Chromium.start();
  }

  @AfterAll
  static void stopBrowser() {
    if (browser != null) {
      browser.quit();
    }
  }

  @AfterEach
  void thePageRaisedNoErrorAndLoadedNothing() {
    assertThat(browser.manage().logs().get(LogType.BROWSER).getAll()).isEmpty();
    assertThat(browser.executeScript("return performance.getEntriesByType('resource').length"))
        .isEqualTo(0L);
  }

  @Test
  void theTimelineShowsWindowsInOrderWithAColourForEachStatus() throws IOException {
    List<ReportRecord> reports = new ArrayList<>(List.of(report("eu", 0, ReportStatus.EXACT)));
    for (ReportStatus status : ReportStatus.values()) {
      reports.add(report("eu", reports.size(), status, entry("a", 1)));
    }
    open(reports);

    List<WebElement> cells =
        IntStream.range(0, 5)
            .mapToObj(hour -> one("#timeline button[title^='2026-01-05T0" + hour + "']"))
            .toList();
    assertThat(cells).map(cell -> cell.getRect().x).isSorted().doesNotHaveDuplicates();
    assertThat(cells).map(cell -> cell.getRect().height).allMatch(height -> height > 10);
    assertThat(cells).map(cell -> cell.getCssValue("background")).doesNotHaveDuplicates();
  }

  @Test
  void aCaveatShowsAboveTheTimelineAndItsWindowIsNotColouredAsClear() throws IOException {
    String message = "<img src=x onerror=\"document.title='run'\"> is not JSON";
    ReportRecord doubtful = report("eu", 1, ReportStatus.EXACT);
    doubtful.setSources(List.of(new SourceRecord("kafka:got", -1, 599_998L, "19.99")));
    doubtful.setCaveats(List.of(new CaveatRecord("REJECTED", "kafka:got", 1L, message)));
    open(List.of(report("eu", 0, ReportStatus.EXACT), doubtful));

    assertThat(one("#caveats").getText()).contains("REJECTED on 1 report");
    assertThat(one("#caveats").getRect().y).isLessThan(one("#timeline").getRect().y);
    assertThat(one("#timeline button[title^='2026-01-05T01']").getCssValue("background"))
        .isNotEqualTo(one("#timeline button[title^='2026-01-05T00']").getCssValue("background"));
    assertThat(one("#reports .caveat").getText()).endsWith(message);
    assertThat(one("#reports .source").getText())
        .isEqualTo("minus kafka:got: 599,998 updates, sum 19.99");
  }

  @Test
  void barsAreProportionalAndPointByTheirSign() throws IOException {
    open(List.of(report("eu", 0, ReportStatus.EXACT, entry("up", 100), entry("down", -25))));

    Rectangle up = one("#bars .plus").getRect();
    Rectangle down = one("#bars .minus").getRect();
    assertThat((double) up.width / down.width).isCloseTo(4, within(0.1));
    assertThat(down.x + down.width).isCloseTo(up.x, within(2));
  }

  @Test
  void searchReachesRowsBeyondTheFirstScreenful() throws IOException {
    EntryRecord[] entries =
        IntStream.range(0, 25_000)
            .mapToObj(n -> entry("Order-" + n + "-x", 25_000 - n))
            .toArray(EntryRecord[]::new);
    open(List.of(report("eu", 0, ReportStatus.EXACT, entries)));
    assertThat(one("#cut").getText()).contains("5,000 entries");
    assertThat(shownIds()).hasSize(100);

    one("#search").sendKeys("order-19876-");

    assertThat(shownIds()).containsExactly("Order-19876-x");
  }

  @Test
  void aClickOnAWindowShowsItsEntriesAlone() throws IOException {
    open(
        List.of(
            report("eu", 0, ReportStatus.EXACT, entry("early", 2)),
            report("eu", 1, ReportStatus.PARTIAL, entry("late", 1))));

    one("#timeline .PARTIAL").click();
    assertThat(shownIds()).containsExactly("late");

    one("#everything").click();
    assertThat(shownIds()).containsExactly("early", "late");
  }

  @Test
  void idsAndKeysStayText() throws IOException {
    List<String> ids =
        List.of(
            "</script><script>document.title='run'</script>",
            "\"><img src=x onerror=\"document.title='run'\">.",
            "</table><!-- &lt; ${x} {}",
            "注文 😀  two spaces");
    List<ReportRecord> reports = new ArrayList<>();
    ids.forEach(id -> reports.add(report(id, 0, ReportStatus.EXACT, entry(id, 1))));
    open(reports);

    assertThat(shownIds()).containsExactlyElementsOf(ids);
    assertThat(browser.getTitle()).isEqualTo("ellzero reports");
    assertThat(browser.findElements(By.cssSelector("script, img"))).hasSize(1);
  }

  @Test
  void recordsAndFieldsStayTextAndAreSearched() throws IOException {
    String text = "</div></table><img src=x onerror=document.title='run'><script>{}&lt;";
    EntryRecord lost = entry("lost", 1);
    lost.setWholeId(text);
    lost.setRecords(
        List.of(
            new InputRecord("a.csv", null, 2L, "line", null, "1", text, text + " needle", false)));
    EntryRecord changed = entry("changed", 0);
    changed.setFields(List.of(new FieldRecord(text, text, null)));
    open(List.of(report("eu", 0, ReportStatus.EXACT, lost, changed)));

    assertThat(browser.findElements(By.cssSelector(".explanation")))
        .map(WebElement::getText)
        .containsExactly(
            "whole id: " + text,
            "+1 from a.csv line 2, key " + text + ": " + text + " needle",
            text + ": plus \"" + text + "\", minus none");
    assertThat(browser.getTitle()).isEqualTo("ellzero reports");
    assertThat(browser.findElements(By.cssSelector("script, img"))).hasSize(1);
    one("#search").sendKeys("needle");
    assertThat(shownIds()).singleElement().asString().startsWith("lost");
  }

  private void open(List<ReportRecord> reports) throws IOException {
    Path page = folder.resolve("reports.html");
    try (OutputStream out = Files.newOutputStream(page);
        ReportWriter writer = ReportFormat.HTML.open(out, false)) {
      for (ReportRecord report : reports) {
        writer.write(report);
      }
    }
    browser.get(page.toUri().toString());
  }

  private static WebElement one(String selector) {
    return browser.findElement(By.cssSelector(selector));
  }

  private static List<String> shownIds() {
    Object ids =
        browser.executeScript(
            "return [...document.querySelectorAll('#entries td:first-child')]"
                + ".filter(cell => cell.checkVisibility()).map(cell => cell.innerText)");
    return ((List<?>) ids).stream().map(String.class::cast).toList();
  }

  static EntryRecord entry(String id, long value) {
    return ReportSchemas.entry(id, Long.toString(value), null, false);
  }

  static ReportRecord report(String key, int hour, ReportStatus status, EntryRecord... entries) {
    return ReportRecord.newBuilder()
        .setKey(key)
        .setWindowStart(MIDNIGHT.plus(Duration.ofHours(hour)))
        .setWindowEnd(MIDNIGHT.plus(Duration.ofHours(hour + 1)))
        .setRevision(0)
        .setStatus(status)
        .setUpdates(100_000)
        .setEstimatedSupport(entries.length)
        .setPart(1)
        .setParts(1)
        .setEntries(List.of(entries))
        .build();
  }
}
