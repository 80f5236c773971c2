package dev.ellzero.formats.internal.report;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.formats.internal.report.PageContent.Summary;
import java.io.IOException;
import java.io.StringWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.function.LongSupplier;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The HTML page of a running job, under a status that says whether all is clear. Any thread may use
 * it. It renders into memory, so that the job never waits for a reader's connection.
 */
public final class LivePage {
  /**
   * What is known beside the reports, as sentences.
   *
   * @param problems why the job is unhealthy
   * @param doubts why the reports on the page may not be the last word
   * @param facts what else a reader should know
   */
  public record Status(List<String> problems, List<String> doubts, List<String> facts) {}

  /**
   * Reports wait while the page is rendered. After each rendering comes a rest this many times as
   * long, so that readers take at most a fifth of the job's time however often they ask.
   */
  private static final int REST_FACTOR = 4;

  /** The reports at one moment. */
  @SuppressWarnings("ArrayRecordComponent") // All readers share the bytes, and none compares them.
  private record Rendering(
      String version,
      byte[] sections,
      long reports,
      long notZero,
      long inDoubt,
      long incomplete,
      boolean leftOut) {}

  private final PageAssets assets = new PageAssets(true);
  private final PageContent content = PageContent.ofLivePage();
  private final String instance = UUID.randomUUID().toString();
  private final boolean exposed;
  private final LongSupplier nanoClock;
  private long restUntil;
  private long changes;
  private @Nullable Rendering rendering;

  /** Takes whether other machines may reach the page, which it then warns of. */
  public LivePage(boolean exposed) {
    this(exposed, System::nanoTime);
  }

  LivePage(boolean exposed, LongSupplier nanoClock) {
    this.nanoClock = nanoClock;
    this.exposed = exposed;
  }

  /** Takes a part of a report from a topic, where the highest revision counts. */
  public synchronized void add(ReportRecord part) {
    content.add(part);
    changes++;
  }

  /** Takes a report from the job itself, whose revisions go back when it restarts. */
  public synchronized void put(ReportRecord report) {
    content.put(report);
    changes++;
  }

  private synchronized String version() {
    return instance + "." + changes;
  }

  /**
   * Returns the page in UTF-8, in pieces that the caller must not change.
   *
   * @param shown the version of the reports that an open page has, if that asks for an update; it
   *     gets the status, and the reports only if they have changed
   */
  public List<byte[]> render(Status status, @Nullable String shown) throws IOException {
    Rendering reports = reports();
    StringWriter top = new StringWriter();
    StringWriter bottom = new StringWriter();
    if (shown == null) {
      assets.writeHead(top);
      writeNotices(new HtmlTemplateWriter(top));
      assets.writeScript(bottom);
      bottom.write("</body></html>\n");
    }
    writeStatus(new HtmlTemplateWriter(top), status, reports);
    return List.of(
        top.toString().getBytes(UTF_8),
        reports.version().equals(shown) ? new byte[0] : reports.sections(),
        bottom.toString().getBytes(UTF_8));
  }

  private synchronized Rendering reports() throws IOException {
    long start = nanoClock.getAsLong();
    if (rendering == null || (!rendering.version().equals(version()) && start - restUntil >= 0)) {
      StringWriter sections = new StringWriter();
      new PageSections(content, new HtmlTemplateWriter(sections)).write();
      rendering =
          new Rendering(
              version(),
              sections.toString().getBytes(UTF_8),
              content.reports().size(),
              count(report -> report.proof == Verdict.NOT_ZERO),
              count(report -> report.proof == Verdict.IN_DOUBT),
              count(report -> report.missingParts() > 0),
              content.leftOutReports());
      long end = nanoClock.getAsLong();
      restUntil = end + REST_FACTOR * (end - start);
    }
    return rendering;
  }

  private long count(Predicate<Summary> test) {
    return content.reports().stream().filter(test).count();
  }

  private void writeNotices(HtmlTemplateWriter html) throws IOException {
    if (exposed) {
      html.line(
          "<p id=\"exposed\"><b>This page holds your data and has no login.</b> It listens beyond"
              + " loopback, so whoever can reach its port can read these ids, keys and"
              + " amounts.</p>");
    }
    html.line(
        "<noscript><p>Without JavaScript this page does not update; reload it.</p></noscript>");
  }

  private void writeStatus(HtmlTemplateWriter html, Status status, Rendering reports)
      throws IOException {
    List<String> reasons = new ArrayList<>(status.problems());
    note(reasons, reports.notZero(), "has", "have", "ids that are not zero.");
    note(reasons, reports.inDoubt(), "is", "are", "in doubt.");
    note(reasons, reports.incomplete(), "lacks", "lack", "a part.");
    if (reports.leftOut()) {
      reasons.add("This page has dropped reports.");
    }
    if (!reports.version().equals(version())) {
      reasons.add("Newer reports will show in a moment.");
    }
    reasons.addAll(status.doubts());
    String style = "doubt";
    String headline;
    if (!status.problems().isEmpty()) {
      style = "unhealthy";
      headline = "Unhealthy: reports may be missing or out of date";
    } else if (reports.notZero() > 0) {
      style = "found";
      headline = "Some ids do not cancel";
    } else if (reports.reports() == 0) {
      headline = "No reports yet";
    } else if (!reasons.isEmpty()) {
      headline = "Not known to be clear";
    } else {
      style = "clear";
      headline = "All clear in the reports so far";
    }
    html.line(
        "<div id=\"status\" class=\"{}\" data-version=\"{}\"><b>{}</b>{}{}</div>",
        style,
        reports.version(),
        headline,
        lines("reason", reasons),
        lines("fact", status.facts()));
  }

  private static HtmlTemplateWriter.Lines lines(String style, List<String> sentences) {
    return new HtmlTemplateWriter.Lines(style, sentences.stream().map(TerminalText::safe).toList());
  }

  private static void note(List<String> reasons, long count, String one, String many, String rest) {
    if (count > 0) {
      reasons.add(ReportText.count(count, "report " + one, "reports " + many) + " " + rest);
    }
  }
}
