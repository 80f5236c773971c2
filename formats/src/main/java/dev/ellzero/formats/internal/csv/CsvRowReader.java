package dev.ellzero.formats.internal.csv;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ellzero.formats.internal.file.LineReader;
import dev.ellzero.formats.internal.file.TextEncoding;
import dev.ellzero.formats.internal.table.TableRow;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.value.InputLimits;
import dev.ellzero.formats.internal.value.InputText;
import java.io.ByteArrayOutputStream;
import java.io.Closeable;
import java.io.IOException;
import java.io.Reader;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import org.apache.commons.csv.CSVException;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;
import org.jspecify.annotations.Nullable;

/**
 * Reads the rows of CSV, skipping blank ones. The parser is fed one line at a time, so each row's
 * lines are known, and after a malformed row reading goes on from the line after its first.
 */
final class CsvRowReader implements Closeable {
  static final String BAD_QUOTE =
      "a quote is not closed, or text follows it; double the quotes inside a cell, or set --no-quoting";

  /** A row's cells, or why it cannot be read. */
  record Row(List<LineReader.Line> lines, List<String> cells, @Nullable String problem)
      implements TableRow {
    @Override
    public long line() {
      return lines.get(0).number();
    }

    byte[] original() {
      ByteArrayOutputStream bytes = new ByteArrayOutputStream();
      for (int i = 0; i < lines.size(); i++) {
        bytes.writeBytes(i == 0 ? new byte[0] : lines.get(i - 1).ending().getBytes(UTF_8));
        bytes.writeBytes(lines.get(i).bytes());
      }
      return bytes.toByteArray();
    }
  }

  private final LineReader lines;
  private final TextEncoding encoding;
  private final CSVFormat format;
  private LineFeeder feeder = new LineFeeder();
  private @Nullable Iterator<CSVRecord> parser;

  CsvRowReader(LineReader lines, TextEncoding encoding, CSVFormat format) {
    this.lines = lines;
    this.encoding = encoding;
    this.format = format;
  }

  @Nullable Row next() throws IOException {
    Row row = read();
    while (row != null && row.problem == null && isBlank(row)) {
      row = read();
    }
    return row;
  }

  private static boolean isBlank(Row row) {
    for (String cell : row.cells) {
      if (!InputText.trim(cell).isEmpty()) {
        return row.lines.size() == 1 && row.lines.get(0).isBlank();
      }
    }
    return true;
  }

  private @Nullable Row read() throws IOException {
    if (parser == null) {
      feeder = new LineFeeder();
      parser = CSVParser.builder().setReader(feeder).setFormat(format).get().iterator();
    }
    feeder.startRow();
    try {
      if (!parser.hasNext()) {
        return null;
      }
      return new Row(feeder.taken, Arrays.asList(parser.next().values()), feeder.undecodable);
    } catch (UncheckedIOException e) {
      if (!(e.getCause() instanceof CSVException) && feeder.overLimit == null) {
        throw e.getCause();
      }
      parser = null;
      for (int i = feeder.taken.size() - 1; i > 0; i--) {
        lines.unread(feeder.taken.get(i));
      }
      String problem = BAD_QUOTE;
      if (feeder.overLimit != null) {
        problem = feeder.overLimit + (feeder.taken.size() > 1 ? "; a quote may not be closed" : "");
      }
      return new Row(List.of(feeder.taken.get(0)), List.of(), problem);
    }
  }

  @Override
  public void close() throws IOException {
    lines.close();
  }

  /** Gives the parser the next line only when it has used up the last. */
  private final class LineFeeder extends Reader {
    private List<LineReader.Line> taken = List.of();
    private @Nullable String undecodable;
    private @Nullable String overLimit;
    private String text = "";
    private int at;
    private int bytes;
    private long delimiters;

    void startRow() {
      taken = new ArrayList<>(1);
      undecodable = null;
      bytes = 0;
      delimiters = 0;
    }

    @Override
    public int read(char[] into, int offset, int length) throws IOException {
      if (at == text.length()) {
        LineReader.Line line = lines.next();
        if (line == null) {
          return -1;
        }
        take(line);
      }
      int count = Math.min(length, text.length() - at);
      text.getChars(at, at + count, into, offset);
      at += count;
      return count;
    }

    private void take(LineReader.Line line) throws IOException {
      taken.add(line);
      at = 0;
      try {
        text = encoding.decode(line.bytes()) + "\n";
      } catch (BadRecordException e) {
        undecodable = e.getMessage();
        text = new String(line.bytes(), ISO_8859_1) + "\n";
      }
      bytes += line.bytes().length;
      char delimiter = format.getDelimiterString().charAt(0);
      for (int i = text.indexOf(delimiter); i >= 0; i = text.indexOf(delimiter, i + 1)) {
        delimiters++;
      }
      if (line.tooLong() || bytes > InputLimits.RECORD_BYTES) {
        overLimit = InputLimits.TOO_LARGE;
      } else if (delimiters > InputLimits.VALUES) {
        overLimit = InputLimits.TOO_MANY;
      } else if (taken.size() > InputLimits.CSV_LINES) {
        overLimit = "the row has more than the limit of 10,000 lines";
      }
      if (overLimit != null) {
        throw new IOException(overLimit);
      }
    }

    @Override
    public void close() {
      // The LineReader stays open, since a new parser takes over after a malformed row.
    }
  }
}
