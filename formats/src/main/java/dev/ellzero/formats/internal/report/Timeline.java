package dev.ellzero.formats.internal.report;

import dev.ellzero.formats.internal.report.PageContent.KeyAndWindow;
import dev.ellzero.formats.internal.report.PageContent.Summary;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;

/**
 * The page's timeline: a row for each key, and in it a cell for each window, coloured by status.
 */
final class Timeline {
  private final Map<String, List<Summary>> rows = new LinkedHashMap<>();
  private final TreeSet<Instant> starts = new TreeSet<>();
  private final TreeSet<Instant> ends = new TreeSet<>();

  /** Rows follow the order of the reports. A running total has a row of its own. */
  Timeline(Collection<Summary> reports) {
    for (Summary report : reports) {
      KeyAndWindow keyAndWindow = report.keyAndWindow;
      String key = keyAndWindow.key() == null ? "" : TerminalText.literal(keyAndWindow.key());
      if (keyAndWindow.start() != null && keyAndWindow.end() != null) {
        starts.add(keyAndWindow.start());
        ends.add(keyAndWindow.end());
      }
      // A key's literal has no line break, so the total's row cannot clash with another key's.
      String row = keyAndWindow.start() == null ? key + "\n" : key;
      rows.computeIfAbsent(row, unused -> new ArrayList<>()).add(report);
    }
  }

  void write(HtmlTemplateWriter html) throws IOException {
    html.line("<h2>{}</h2>", starts.isEmpty() ? "Running totals" : "Timeline");
    html.line("<div id=\"timeline\">");
    for (List<Summary> row : rows.values()) {
      KeyAndWindow keyAndWindow = row.get(0).keyAndWindow;
      String name = keyAndWindow.key() == null ? "all updates" : PageSections.key(keyAndWindow);
      html.line(
          "<div class=\"timeline-row\"><bdi>{}</bdi><div>",
          keyAndWindow.start() == null && !starts.isEmpty() ? name + " (total)" : name);
      for (Summary report : row) {
        writeCell(html, report);
      }
      html.line("</div></div>");
    }
    html.line("</div>");
    if (!starts.isEmpty()) {
      html.line(
          "<div class=\"timeline-row axis\"><span></span><p><span>{}</span><span>{}</span></p></div>",
          starts.first(),
          ends.last());
    }
  }

  private void writeCell(HtmlTemplateWriter html, Summary report) throws IOException {
    Instant start = report.keyAndWindow.start();
    Instant end = report.keyAndWindow.end();
    double left = 0;
    double right = 1;
    if (start != null && end != null) {
      // Sliding windows overlap, so a cell stops where the next window starts.
      Instant next = starts.higher(start);
      left = position(start);
      right = position(next != null && next.isBefore(end) ? next : end);
    }
    html.line(
        "<button class=\"{}\" data-report=\"{}\" style=\"left:{};width:{}\" title=\"{}: {}\">"
            + "</button>",
        report.severity,
        report.id,
        HtmlTemplateWriter.percent(left),
        HtmlTemplateWriter.percent(right - left),
        report.period,
        report.caveatKinds.isEmpty() ? report.severity.label : report.status);
  }

  private double position(Instant time) {
    double first = (double) starts.first().toEpochMilli();
    return ((double) time.toEpochMilli() - first) / ((double) ends.last().toEpochMilli() - first);
  }
}
