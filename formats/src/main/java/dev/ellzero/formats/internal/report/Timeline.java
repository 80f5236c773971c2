package dev.ellzero.formats.internal.report;

import dev.ellzero.formats.internal.report.PageContent.Subject;
import dev.ellzero.formats.internal.report.PageContent.Summary;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;

/** The page's timeline: a lane for each key, and a cell for each window, coloured by status. */
final class Timeline {
  private final Map<String, List<Summary>> lanes = new LinkedHashMap<>();
  private final TreeSet<Instant> starts = new TreeSet<>();
  private final TreeSet<Instant> ends = new TreeSet<>();

  /** Lanes follow the order of the reports. A running total has a lane to itself. */
  Timeline(Collection<Summary> reports) {
    for (Summary report : reports) {
      Subject subject = report.subject;
      String key = subject.key() == null ? "" : TerminalText.literal(subject.key());
      if (subject.start() != null && subject.end() != null) {
        starts.add(subject.start());
        ends.add(subject.end());
      }
      // No key's literal holds a line break.
      String lane = subject.start() == null ? key + "\n" : key;
      lanes.computeIfAbsent(lane, unused -> new ArrayList<>()).add(report);
    }
  }

  void write(HtmlTemplateWriter html) throws IOException {
    html.line("<h2>{}</h2>", starts.isEmpty() ? "Running totals" : "Timeline");
    html.line("<div id=\"timeline\">");
    for (List<Summary> lane : lanes.values()) {
      Subject subject = lane.get(0).subject;
      String name = subject.key() == null ? "all updates" : HtmlPageWriter.key(subject);
      html.line(
          "<div class=\"lane\"><bdi>{}</bdi><div>",
          subject.start() == null && !starts.isEmpty() ? name + " (total)" : name);
      for (Summary report : lane) {
        writeCell(html, report);
      }
      html.line("</div></div>");
    }
    html.line("</div>");
    if (!starts.isEmpty()) {
      html.line(
          "<div class=\"lane axis\"><span></span><p><span>{}</span><span>{}</span></p></div>",
          starts.first(),
          ends.last());
    }
  }

  private void writeCell(HtmlTemplateWriter html, Summary report) throws IOException {
    Instant start = report.subject.start();
    Instant end = report.subject.end();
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
        report.grade,
        report.number,
        HtmlTemplateWriter.percent(left),
        HtmlTemplateWriter.percent(right - left),
        report.period,
        report.caveatKinds.isEmpty() ? report.grade.label : report.status);
  }

  private double position(Instant time) {
    double first = (double) starts.first().toEpochMilli();
    return ((double) time.toEpochMilli() - first) / ((double) ends.last().toEpochMilli() - first);
  }
}
