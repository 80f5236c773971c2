package dev.ellzero.it;

import static dev.ellzero.it.PageInBrowserTest.entry;
import static dev.ellzero.it.PageInBrowserTest.report;
import static dev.ellzero.it.TestKafka.patiently;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.avro.ReportStatus;
import dev.ellzero.avro.v2.EntryRecord;
import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.cli.internal.http.Monitor;
import dev.ellzero.cli.internal.http.Observation;
import dev.ellzero.formats.internal.options.Values;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.openqa.selenium.By;
import org.openqa.selenium.chrome.ChromeDriver;

/** The page of {@code --http} in a real Chromium. */
@Tag("slow")
class LivePageInBrowserTest {
  private static ChromeDriver browser;

  private final Monitor monitor = Monitor.open(Values.listenAddress("0"), List.of(), line -> {});
  private final AtomicReference<Observation> job = new AtomicReference<>(new Observation());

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

  @BeforeEach
  void open() {
    monitor.watch(job::get);
    browser.get(monitor.url());
  }

  @AfterEach
  void close() {
    browser.get("about:blank");
    monitor.close();
  }

  @Test
  void theStatusFollowsTheReportsTheHealthAndTheConnection() {
    await("#status", "No reports yet");
    monitor.report(report("eu", 0, ReportStatus.EXACT), 0);
    await("#status", "All clear");

    Observation stuck = new Observation();
    stuck.problem("No checkpoint <b>at all</b>.");
    job.set(stuck);
    await("#status", "No checkpoint <b>at all</b>.");
    assertThat(text("body")).contains("Unhealthy").doesNotContain("All clear");

    job.set(new Observation());
    await("#status", "All clear");
    monitor.close();
    await("#status", "No connection");
    assertThat(text("body")).contains("Everything cancelled").doesNotContain("All clear");
  }

  @Test
  void anUpdateKeepsTheSearchTheChosenReportTheRowsShownAndTheScroll() {
    monitor.report(many(0, 1), 0);
    await("#entries + .shown", "100 of 600");
    browser.findElement(By.cssSelector("#timeline button")).click();
    browser.findElement(By.id("search")).sendKeys("even");
    script("document.querySelector('#entries + .shown button').click(); scrollTo(0, 3000)");
    await("#entries + .shown", "300 of 300");
    String top = "return document.getElementById('entries').getBoundingClientRect().top";
    double before = ((Number) script(top)).doubleValue();

    for (int key = 0; key < 8; key++) {
      monitor.report(report("key" + key, 1, ReportStatus.EXACT, entry("even-other", 9_999)), 0);
    }
    monitor.report(many(1, 7), 0);
    await("#entries", "even-0\t7");

    assertThat(text("#entries + .shown")).contains("300 of 300");
    assertThat(((Number) script(top)).doubleValue()).isBetween(before - 1, before + 1);
    assertThat(script("return document.activeElement.value")).isEqualTo("even");
  }

  @Test
  void dataThatArrivesLaterStaysTextAndFitsAPhone() {
    String id = "</table><img src=x onerror=\"document.title='run'\"><script>" + "x".repeat(80);
    browser.executeCdpCommand(
        "Emulation.setDeviceMetricsOverride",
        Map.of("width", 360, "height", 700, "deviceScaleFactor", 1, "mobile", true));
    try {
      monitor.report(report(id, 0, ReportStatus.PARTIAL, entry(id, 1)), 0);
      await("#entries", id);

      assertThat(browser.getTitle()).isEqualTo("ellzero reports");
      assertThat(script("return document.querySelectorAll('script, img').length")).isEqualTo(1L);
      assertThat(script("return document.documentElement.scrollWidth")).isEqualTo(360L);
    } finally {
      browser.executeCdpCommand("Emulation.clearDeviceMetricsOverride", Map.of());
    }
  }

  private static ReportRecord many(long revision, long value) {
    EntryRecord[] entries =
        IntStream.range(0, 600)
            .mapToObj(n -> entry((n % 2 == 0 ? "even-" : "odd-") + n, value))
            .toArray(EntryRecord[]::new);
    ReportRecord report = report("eu", 0, ReportStatus.EXACT, entries);
    report.setRevision(revision);
    return report;
  }

  private static void await(String selector, String text) {
    patiently().untilAsserted(() -> assertThat(text(selector)).contains(text));
  }

  /** An element may be replaced at any moment, so it is found and read in one step. */
  private static String text(String selector) {
    return String.valueOf(
        browser.executeScript("return document.querySelector(arguments[0])?.innerText", selector));
  }

  private static Object script(String code) {
    return browser.executeScript(code);
  }
}
