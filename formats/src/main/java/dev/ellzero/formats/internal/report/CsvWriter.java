package dev.ellzero.formats.internal.report;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ellzero.avro.v2.EntryRecord;
import dev.ellzero.avro.v2.ReportRecord;
import java.io.BufferedWriter;
import java.io.IOException;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.util.Objects;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** One row an entry, and one row with no id and no value for a report without entries. */
final class CsvWriter implements ReportWriter {
  /**
   * What starts a formula, in ASCII and in full width. Text that starts with the guard itself is
   * guarded too, so that dropping one leading apostrophe always gives the text back.
   */
  private static final Pattern FORMULA =
      Pattern.compile("['\\t\\r\\n]|[\\s\\p{Z}\\p{C}]*+[-=+@－＝＋＠]");

  private static final Pattern NEGATIVE_NUMBER = Pattern.compile("-\\d++(\\.\\d++)?");
  private static final Pattern NEEDS_QUOTES = Pattern.compile("[\",;\\p{Cntrl}]|^ | $|^$");

  private final Writer out;
  private final CsvHeader header;

  CsvWriter(OutputStream out, CsvHeader header, boolean continuing) throws IOException {
    this.header = header;
    this.out = new BufferedWriter(new OutputStreamWriter(out, UTF_8));
    if (!continuing) {
      this.out.write(header.line());
    }
  }

  @Override
  public void write(ReportRecord report) throws IOException {
    String before =
        String.join(
            ",",
            text(report.getKey()),
            plain(report.getWindowStart()),
            plain(report.getWindowEnd()),
            plain(report.getRevision()),
            plain(report.getStatus()),
            plain(report.getUpdates()),
            plain(report.getEstimatedSupport()));
    String after =
        String.join(
            ",",
            plain(report.getSuggestedCapacity()),
            text(report.getMissedBelow()),
            lastCells(report));
    if (report.getEntries().isEmpty()) {
      row(before, "", "", "", "", after + kindCells(null, null));
    }
    for (EntryRecord entry : report.getEntries()) {
      row(
          before,
          text(entry.getId()),
          text(entry.getValue()),
          text(entry.getError()),
          plain(entry.getTruncated()),
          after + kindCells(entry.getChangedRecords(), entry.getKind()));
    }
  }

  @Override
  public void flush() throws IOException {
    out.flush();
  }

  private String lastCells(ReportRecord report) {
    if (header == CsvHeader.WITHOUT_DETAILS) {
      return text(CaveatSummary.addTo(report).getReason());
    }
    return String.join(
        ",",
        text(report.getReason()),
        json(DetailsJson.ofSources(report.getSources())),
        report.getCaveats().isEmpty() ? "" : json(DetailsJson.ofCaveats(report.getCaveats())));
  }

  private String kindCells(@Nullable Long changedRecords, @Nullable String kind) {
    return header != CsvHeader.WITH_KINDS ? "" : "," + plain(changedRecords) + "," + text(kind);
  }

  private static String json(byte[] json) {
    return text(new String(json, UTF_8));
  }

  private void row(String... cells) throws IOException {
    out.write(String.join(",", cells));
    out.write('\n');
  }

  private static String plain(@Nullable Object value) {
    return Objects.toString(value, "");
  }

  private static String text(@Nullable String text) {
    if (text == null) {
      return "";
    }
    boolean runs = FORMULA.matcher(text).lookingAt() && !NEGATIVE_NUMBER.matcher(text).matches();
    String cell = runs ? "'" + text : text;
    return NEEDS_QUOTES.matcher(cell).find() ? '"' + cell.replace("\"", "\"\"") + '"' : cell;
  }
}
