package dev.ellzero.formats.internal.report;

import dev.ellzero.avro.v2.EntryRecord;
import dev.ellzero.formats.internal.report.PageContent.KeyAndWindow;
import dev.ellzero.formats.internal.report.PageContent.Row;
import dev.ellzero.formats.internal.report.PageContent.Severity;
import dev.ellzero.formats.internal.report.PageContent.Summary;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

/** Writes what a page says about its reports, in a file or live. */
final class PageSections {
  private static final int BARS = 20;
  private static final int DETAIL_LINES = 8;
  private static final int KEY_CHARACTERS = 100;

  private final PageContent content;
  private final HtmlTemplateWriter html;

  PageSections(PageContent content, HtmlTemplateWriter html) {
    this.content = content;
    this.html = html;
  }

  /** Writes the overview, the search box and the tables. page.js knows these three by their ids. */
  void write() throws IOException {
    List<Row> rows = content.rows();
    html.line("<div id=\"overview\">");
    if (!content.reports().isEmpty()) {
      writeTotals();
      writeCaveats();
      new Timeline(content.reports()).write(html);
      writeBars(rows.subList(0, Math.min(BARS, rows.size())));
    }
    html.line(
        """
        </div><p id="filter" hidden><input id="search" type="search" aria-label="Search" \
        placeholder="Search ids, keys, windows and statuses">
        <button id="everything" hidden>Showing one report; show all</button></p>
        <div id="tables">""");
    if (!content.reports().isEmpty()) {
      writeEntries(rows);
      writeReports();
    }
    html.line("</div>");
  }

  /** Returns the key as the page shows it, which is on every row and so must be short. */
  static String key(KeyAndWindow keyAndWindow) {
    String key = keyAndWindow.key() == null ? "" : TerminalText.literal(keyAndWindow.key());
    return key.codePointCount(0, key.length()) <= KEY_CHARACTERS
        ? key
        : key.substring(0, key.offsetByCodePoints(0, KEY_CHARACTERS)) + "… (cut)";
  }

  private void writeTotals() throws IOException {
    List<String> leftOut = new ArrayList<>();
    html.line("<ul id=\"totals\">");
    for (Severity severity : Severity.values()) {
      long kept = content.reports().stream().filter(report -> report.severity == severity).count();
      long cut = content.reportsLeftOut(severity);
      // A live page may drop one report again at each revision, so those are not added in.
      long all = content.isLive() ? kept : kept + cut;
      if (all > 0) {
        html.line(
            "<li><i class=\"{}\"></i><b>{}</b> {}</li>",
            severity,
            ReportText.count(all, "report", "reports"),
            severity.label);
      }
      if (cut > 0) {
        leftOut.add(ReportText.count(cut, "report", "reports") + " (" + severity.label + ")");
      }
    }
    html.line("</ul>");
    if (content.entriesLeftOut() > 0) {
      leftOut.add(ReportText.count(content.entriesLeftOut(), "entry", "entries"));
    }
    if (!leftOut.isEmpty() && content.isLive()) {
      html.line(
          "<p id=\"cut\">This page is not complete. It keeps the newest reports and their heaviest"
              + " entries, and has dropped {}, counting each revision that it dropped. The search"
              + " does not find those; the job's output has everything.</p>",
          String.join(" and ", leftOut));
    } else if (!leftOut.isEmpty()) {
      html.line(
          "<p id=\"cut\">This page is not complete. It keeps the gravest reports and their"
              + " heaviest entries, and leaves out {}. The search does not find those;"
              + " --output-format json or csv has everything.</p>",
          String.join(" and ", leftOut));
    }
  }

  private void writeCaveats() throws IOException {
    List<String> kinds = new ArrayList<>();
    content
        .reportsByCaveat()
        .forEach(
            (kind, reports) ->
                kinds.add(
                    TerminalText.safe(kind)
                        + " on "
                        + ReportText.count(reports, "report", "reports")));
    if (!kinds.isEmpty()) {
      html.line(
          "<p id=\"caveats\"><b>Caveats: {}.</b> Such a report may not be true of the data: its"
              + " entries may be false, and ids may be missing. The table of reports says why.</p>",
          String.join(", ", kinds));
    }
  }

  private void writeBars(List<Row> rows) throws IOException {
    if (rows.isEmpty()) {
      return;
    }
    double largest = rows.get(0).magnitude().doubleValue();
    html.line("<h2>Heaviest entries</h2><div id=\"bars\">");
    for (Row row : rows) {
      EntryRecord entry = row.entry();
      html.line(
          "<bdi title=\"{} {}\">{}</bdi><div><i class=\"{}{}\" style=\"width:{}\"></i></div>"
              + "<span>{}{}</span>",
          key(row.report().keyAndWindow),
          row.report().period,
          TerminalText.literal(entry.getId()),
          entry.getValue().startsWith("-") ? "minus" : "plus",
          row.report().caveatKinds.isEmpty() ? "" : " doubtful",
          HtmlTemplateWriter.percent(
              largest == 0 ? 0 : row.magnitude().doubleValue() / largest / 2),
          row.report().caveatKinds.isEmpty() ? "" : "(caveat) ",
          value(entry));
    }
    html.line("</div>");
  }

  private void writeEntries(List<Row> rows) throws IOException {
    html.line(
        "<h2>Entries</h2><table id=\"entries\"><thead><tr><th>Id<th>Value<th>Key<th>Window start"
            + "<th>Status</thead><tbody>");
    for (Row row : rows) {
      Summary report = row.report();
      html.line(
          "<tr data-report=\"{}\"><td><bdi>{}</bdi>"
              + (row.entry().getTruncated() ? " <small>truncated</small>" : "")
              + "{}<td>{}<td>{}<td>{}<td>{}</tr>",
          report.id,
          TerminalText.literal(row.entry().getId()),
          new HtmlTemplateWriter.Lines("explanation", ExplanationText.lines(row.entry())),
          value(row.entry()),
          key(report.keyAndWindow),
          Objects.toString(report.keyAndWindow.start(), report.period),
          report.status);
    }
    html.line("</tbody></table>");
  }

  private void writeReports() throws IOException {
    html.line(
        "<h2>Reports</h2><table id=\"reports\"><thead><tr><th>Status<th>Key<th>Window<th>Revision"
            + "<th>Finding</thead><tbody>");
    for (Summary report : content.reports()) {
      String finding = report.verdict;
      if (report.missingParts() > 0) {
        finding += " Missing here: " + ReportText.count(report.missingParts(), "part.", "parts.");
      }
      if (report.entriesLeftOut() > 0) {
        finding +=
            " Left out here: " + ReportText.count(report.entriesLeftOut(), "entry.", "entries.");
      }
      html.line(
          "<tr data-report=\"{}\"><td><i class=\"{}\"></i>{}<td>{}<td>{}<td>{}<td><div>{}</div>",
          report.id,
          report.severity,
          report.status,
          key(report.keyAndWindow),
          report.period,
          report.revision,
          finding);
      writeLines("caveat", report.details.caveats().stream().map(ReportText::caveat).toList());
      writeLines("source", report.details.sources().stream().map(ReportText::source).toList());
      html.line("</tr>");
    }
    html.line("</tbody></table>");
  }

  private void writeLines(String style, List<String> lines) throws IOException {
    for (String line : lines.subList(0, Math.min(DETAIL_LINES, lines.size()))) {
      html.line("<div class=\"{}\">{}</div>", style, line);
    }
    if (lines.size() > DETAIL_LINES) {
      html.line(
          "<div class=\"{}\">and {} more; --output-format json or csv has all</div>",
          style,
          lines.size() - DETAIL_LINES);
    }
  }

  private static String value(EntryRecord entry) {
    if (entry.getKind() != null) {
      return TerminalText.safe(entry.getKind())
          + " "
          + entry.getValue()
          + ReportText.changedRecords(entry, " ");
    }
    return entry.getValue() + (entry.getError() == null ? "" : " ± " + entry.getError());
  }
}
