package dev.ellzero.formats.internal.report;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ellzero.avro.v2.CaveatRecord;
import dev.ellzero.avro.v2.EntryRecord;
import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.avro.v2.SourceRecord;
import java.io.BufferedWriter;
import java.io.IOException;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.util.List;
import java.util.Objects;

/**
 * Writes reports as text tables. The id comes last, so that its width cannot misalign the columns.
 */
final class TableWriter implements ReportWriter {
  private final Writer out;
  private boolean started;

  TableWriter(OutputStream out, boolean continuing) {
    this.out = new BufferedWriter(new OutputStreamWriter(out, UTF_8));
    this.started = continuing;
  }

  @Override
  public void write(ReportRecord report) throws IOException {
    if (started) {
      out.write('\n');
    }
    started = true;
    out.write(heading(report) + "\n");
    for (CaveatRecord caveat : report.getCaveats()) {
      out.write("  ! " + ReportText.caveat(caveat) + "\n");
    }
    for (String sentence : ReportText.verdict(report)) {
      out.write("  " + sentence + "\n");
    }
    for (SourceRecord source : report.getSources()) {
      out.write("  " + ReportText.source(source) + "\n");
    }
    if (!report.getEntries().isEmpty()) {
      writeEntries(report.getEntries());
    }
  }

  @Override
  public void flush() throws IOException {
    out.flush();
  }

  private static String heading(ReportRecord report) {
    StringBuilder heading = new StringBuilder(ReportText.status(report)).append("  ");
    if (report.getKey() != null) {
      heading.append("key ").append(TerminalText.literal(report.getKey())).append(", ");
    }
    heading.append(ReportText.period(report));
    if (report.getRevision() > 0) {
      heading.append(", revision ").append(report.getRevision());
    }
    if (report.getParts() > 1) {
      heading.append(", part ").append(report.getPart()).append(" of ").append(report.getParts());
    }
    return heading.toString();
  }

  private void writeEntries(List<EntryRecord> entries) throws IOException {
    Column values = new Column("value", entries.stream().map(EntryRecord::getValue).toList());
    Column errors =
        new Column(
            "error",
            entries.stream().map(entry -> Objects.toString(entry.getError(), "")).toList());
    boolean bounded = entries.stream().anyMatch(entry -> entry.getError() != null);
    boolean kinds = entries.get(0).getKind() != null;
    out.write(
        "  "
            + (kinds ? kindCell("kind") : "")
            + values.title()
            + (bounded ? errors.title() : "")
            + "  id\n");
    for (int row = 0; row < entries.size(); row++) {
      EntryRecord entry = entries.get(row);
      out.write(
          "  "
              + (kinds ? kindCell(entry.getKind()) : "")
              + values.cell(row)
              + (bounded ? errors.cell(row) : ""));
      out.write("  " + TerminalText.literal(entry.getId()));
      out.write(entry.getTruncated() ? "  (truncated)" : "");
      out.write(ReportText.changedRecords(entry, "  ") + "\n");
      for (String line : ExplanationText.lines(entry)) {
        out.write("        " + line + "\n");
      }
    }
  }

  private static String kindCell(String kind) {
    String text = TerminalText.safe(Objects.toString(kind, ""));
    return "  " + text + " ".repeat(Math.max(0, EntryKinds.CHANGED.length() - text.length()));
  }

  /** Numbers lined up on their decimal points. */
  private static final class Column {
    private final String title;
    private final List<String> numbers;
    private final int fraction;
    private final int width;

    Column(String title, List<String> numbers) {
      this.title = title;
      this.numbers = numbers.stream().map(TerminalText::safe).toList();
      fraction = this.numbers.stream().mapToInt(Column::fractionOf).max().orElse(0);
      int whole =
          this.numbers.stream().mapToInt(text -> text.length() - fractionOf(text)).max().orElse(0);
      width = Math.max(title.length(), whole + fraction);
    }

    String title() {
      return flushRight(title);
    }

    String cell(int row) {
      String number = numbers.get(row);
      return flushRight(number + " ".repeat(fraction - fractionOf(number)));
    }

    private String flushRight(String text) {
      return " ".repeat(2 + width - text.length()) + text;
    }

    private static int fractionOf(String number) {
      int point = number.indexOf('.');
      return point < 0 ? 0 : number.length() - point;
    }
  }
}
