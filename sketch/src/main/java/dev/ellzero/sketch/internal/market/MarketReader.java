package dev.ellzero.sketch.internal.market;

import java.io.BufferedInputStream;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Reader;
import java.math.BigDecimal;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.StringTokenizer;
import java.util.zip.GZIPInputStream;

/**
 * Reads one Matrix Market file, plain or gzipped, in coordinate or array form. A malformed file
 * gives an IllegalArgumentException that names the file and the line.
 */
public final class MarketReader implements Closeable {
  private static final int MAX_LINE = 1 << 16;
  private static final int MAX_NUMBER = 100;
  private static final int MAX_EXPONENT = 400;

  private final Path path;
  private final Reader reader;
  private final char[] buffer = new char[1 << 14];
  private int position;
  private int filled;
  private long line;
  private boolean coordinate;
  private boolean pattern;
  private boolean symmetric;
  private int rows;
  private int columns;
  private long entries;

  /** Receives the entries of a file. Rows and columns count from 0. */
  @FunctionalInterface
  public interface Visitor {
    /** Receives one entry. */
    void visit(int row, int column, BigDecimal value);
  }

  private MarketReader(Path path, InputStream in) {
    this.path = path;
    reader = new InputStreamReader(in, StandardCharsets.UTF_8);
  }

  /** Opens a file and reads its header. */
  public static MarketReader open(Path path) throws IOException {
    InputStream in = new BufferedInputStream(Files.newInputStream(path));
    try {
      in.mark(2);
      boolean gzip = in.read() == 0x1F && in.read() == 0x8B;
      in.reset();
      MarketReader file = new MarketReader(path, gzip ? new GZIPInputStream(in) : in);
      file.readBanner();
      file.readSize();
      return file;
    } catch (IOException | IllegalArgumentException e) {
      in.close();
      throw e;
    }
  }

  /** Returns the number of rows. */
  public int rows() {
    return rows;
  }

  /** Returns the number of columns. */
  public int columns() {
    return columns;
  }

  /** Visits the entries that the file lists, and their mirror images if it is symmetric. */
  public void readEntries(Visitor visitor) throws IOException {
    int width = coordinate ? (pattern ? 2 : 3) : 1;
    int row = 0;
    int column = 0;
    for (long read = 0; read < entries; read++) {
      List<String> fields = nextFields();
      if (fields.isEmpty()) {
        throw error("the file ends after " + read + " of its " + entries + " entries");
      }
      if (fields.size() != width) {
        throw error("expected " + width + " numbers on the line, found " + fields.size());
      }
      if (coordinate) {
        row = (int) whole(fields.get(0), "row", 1, rows) - 1;
        column = (int) whole(fields.get(1), "column", 1, columns) - 1;
      }
      BigDecimal value = pattern ? BigDecimal.ONE : number(fields.get(width - 1));
      visitor.visit(row, column, value);
      if (symmetric && row != column) {
        int mirroredRow = column;
        int mirroredColumn = row;
        visitor.visit(mirroredRow, mirroredColumn, value);
      }
      if (++row == rows) {
        column++;
        row = symmetric ? column : 0;
      }
    }
    if (!nextFields().isEmpty()) {
      throw error("there are more entries than the " + entries + " that the size line gives");
    }
  }

  /** Returns the exception for a fault at the present line. */
  public IllegalArgumentException error(String why) {
    return new IllegalArgumentException(path + " line " + line + ": " + why);
  }

  @Override
  public void close() throws IOException {
    reader.close();
  }

  private void readBanner() throws IOException {
    StringBuilder text = new StringBuilder();
    readLine(text);
    List<String> words = split(text.toString().replace("\uFEFF", "").toLowerCase(Locale.ROOT));
    if (words.size() != 5
        || !words.get(0).equals("%%matrixmarket")
        || !words.get(1).equals("matrix")
        || !Set.of("coordinate", "array").contains(words.get(2))) {
      throw error(
          "not a Matrix Market file; expected a first line such as"
              + " \"%%MatrixMarket matrix coordinate real general\"");
    }
    coordinate = words.get(2).equals("coordinate");
    pattern = coordinate && words.get(3).equals("pattern");
    symmetric = words.get(4).equals("symmetric");
    if (!pattern
        && !Set.of("real", "double", "integer", "unsigned-integer").contains(words.get(3))) {
      throw error(shown(words.get(3)) + " values are not supported; expected real or integer");
    }
    if (!symmetric && !words.get(4).equals("general")) {
      throw error(shown(words.get(4)) + " storage is not supported; save it as general");
    }
  }

  private void readSize() throws IOException {
    List<String> fields = nextFields();
    if (fields.size() != (coordinate ? 3 : 2)) {
      throw error("expected a size line: rows, columns" + (coordinate ? " and entries" : ""));
    }
    rows = (int) whole(fields.get(0), "the number of rows", 1, Integer.MAX_VALUE);
    columns = (int) whole(fields.get(1), "the number of columns", 1, Integer.MAX_VALUE);
    if (symmetric && rows != columns) {
      throw error("a symmetric matrix must be square, not " + rows + " by " + columns);
    }
    entries = symmetric ? rows * (rows + 1L) / 2 : (long) rows * columns;
    if (coordinate) {
      entries = whole(fields.get(2), "the number of entries", 0, (long) rows * columns);
    }
  }

  /** Returns the fields of the next line that is not blank or a comment; none at the end. */
  private List<String> nextFields() throws IOException {
    StringBuilder text = new StringBuilder();
    while (readLine(text)) {
      List<String> fields = split(text.toString());
      if (!fields.isEmpty() && !fields.get(0).startsWith("%")) {
        return fields;
      }
    }
    return List.of();
  }

  private boolean readLine(StringBuilder text) throws IOException {
    text.setLength(0);
    line++;
    while (true) {
      if (position == filled) {
        position = 0;
        filled = Math.max(0, reader.read(buffer));
        if (filled == 0) {
          return !text.isEmpty();
        }
      }
      char next = buffer[position++];
      if (next == '\n') {
        return true;
      }
      if (text.append(next).length() > MAX_LINE) {
        throw error("the line has over " + MAX_LINE + " characters; is this Matrix Market text?");
      }
    }
  }

  private static List<String> split(String text) {
    List<String> fields = new ArrayList<>(3);
    StringTokenizer tokens = new StringTokenizer(text);
    while (tokens.hasMoreTokens()) {
      fields.add(tokens.nextToken());
    }
    return fields;
  }

  private long whole(String text, String what, long min, long max) {
    long value;
    try {
      value = Long.parseLong(text);
    } catch (NumberFormatException e) {
      value = -1;
    }
    if (value < min || value > max) {
      throw error(what + " must be from " + min + " to " + max + ", not " + shown(text));
    }
    return value;
  }

  private BigDecimal number(String text) {
    if (text.length() > MAX_NUMBER) {
      throw error(shown(text) + " has over " + MAX_NUMBER + " characters");
    }
    BigDecimal value;
    try {
      // Fortran marks the exponent of a double with D.
      value = new BigDecimal(text.replace('D', 'E').replace('d', 'e'));
    } catch (NumberFormatException e) {
      throw error(shown(text) + " is not a finite number");
    }
    if (Math.abs((long) value.scale()) > MAX_EXPONENT || Double.isInfinite(value.doubleValue())) {
      throw error(shown(text) + " is outside the range of a double");
    }
    return value;
  }

  private static String shown(String text) {
    String start = text.length() > 40 ? text.substring(0, 40) + "..." : text;
    return '"' + start.replaceAll("\\p{C}", "?") + '"';
  }
}
