package dev.ellzero.formats.internal.csv;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ellzero.formats.internal.file.LineReader;
import dev.ellzero.formats.internal.table.TableRow;
import dev.ellzero.formats.internal.value.ByteSearch;
import dev.ellzero.formats.internal.value.InputLimits;
import dev.ellzero.formats.internal.value.InputText;
import dev.ellzero.formats.internal.value.Utf8Slice;
import java.util.AbstractList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.apache.commons.csv.CSVFormat;
import org.jspecify.annotations.Nullable;

/**
 * The fast path for CSV: the cells of a line, found where it lies and decoded only when asked for.
 * It takes a row of UTF-8 on one line, whose only quotes stand right around cells or are doubled in
 * them. It leaves every other row to {@link CsvRowReader}, and gives the same cells as that would.
 */
final class LineCells extends AbstractList<String> implements LineReader.InPlace, TableRow {
  /** A line break, a space, a tab, a quote and a comma are all below this. */
  private static final char FIRST_ORDINARY = '-';

  private final char delimiter;
  private final boolean quoting;
  private final boolean strips;

  private byte[] bytes = {};
  private long number;
  private int size;

  /** The index before the line, then for each cell that of the delimiter or line break after it. */
  private int[] bounds = new int[16];

  LineCells(CSVFormat format) {
    delimiter = format.getDelimiterString().charAt(0);
    quoting = format.getQuoteCharacter() != null;
    strips = format.getIgnoreSurroundingSpaces();
  }

  @Override
  @SuppressWarnings("ReferenceEquality") // Storing a reference costs a garbage collector's barrier.
  public int take(byte[] buffer, int from, int to, long lineNumber) {
    if (bytes != buffer) {
      bytes = buffer;
    }
    number = lineNumber;
    // A shorter line cannot have too many cells.
    int limit = Math.min(Math.min(to, buffer.length - Long.BYTES), from + InputLimits.VALUES);
    int end = delimiter < 0x80 ? split(from, limit) : -1;
    if (end < 0 || end + (buffer[end] == '\r' ? 1 : 0) >= to || !isFilled()) {
      return -1;
    }
    return buffer[end] == '\r' && buffer[end + 1] == '\n' ? end + 2 : end + 1;
  }

  /** Returns the index of the line break, or -1. */
  private int split(int from, int limit) {
    byte[] line = bytes;
    bounds[0] = from - 1;
    size = 0;
    boolean ascii = true;
    for (int at = from; at < limit; ) {
      long word = ByteSearch.word(line, at);
      long notable = ByteSearch.outside(word, FIRST_ORDINARY) | ByteSearch.matches(word, delimiter);
      if (notable == 0) {
        at += Long.BYTES;
        continue;
      }
      at += Long.numberOfTrailingZeros(notable) >>> 3;
      byte found = line[at];
      if (found == delimiter) {
        endCell(at);
      } else if (found == '\n' || found == '\r') {
        endCell(at);
        return ascii || isUtf8(from, at) ? at : -1;
      } else if (found == '"' && quoting) {
        int opening = at;
        at = opening == bounds[size] + 1 ? closingQuote(opening, limit) : -1;
        if (at < 0) {
          return -1;
        }
        ascii = ascii && ByteSearch.isPrintable(line, opening, at);
      } else if (found < 0) {
        ascii = false;
      }
      at++;
    }
    return -1;
  }

  private void endCell(int at) {
    if (++size == bounds.length) {
      bounds = Arrays.copyOf(bounds, 2 * size);
    }
    bounds[size] = at;
  }

  /** Returns the index of the quote that ends a cell on the same line, or -1. */
  private int closingQuote(int opening, int limit) {
    for (int at = opening + 1; at < limit && bytes[at] != '\n' && bytes[at] != '\r'; at++) {
      if (bytes[at] == '"' && bytes[++at] != '"') {
        return bytes[at] == delimiter || bytes[at] == '\n' || bytes[at] == '\r' ? at - 1 : -1;
      }
    }
    return -1;
  }

  /** A line that may start with a byte-order mark is left to the reader that removes it. */
  private boolean isUtf8(int from, int to) {
    return bytes[from] != (byte) 0xef && InputText.utf8(bytes, from, to - from) != null;
  }

  /** Returns whether the row is certainly not blank. */
  private boolean isFilled() {
    for (int at = bounds[0] + 1; at < bounds[size]; at++) {
      if (bytes[at] > '"' && bytes[at] != delimiter) {
        return true;
      }
    }
    return false;
  }

  /** Points a slice at a cell and returns true, if the cell's bytes are all there is to it. */
  boolean slice(int index, Utf8Slice into) {
    int start = bounds[index] + 1;
    int end = bounds[index + 1];
    if (isQuoted(start)) {
      start++;
      end--;
      if (ByteSearch.indexOf(bytes, start, end, '"', '"') < end) {
        return false;
      }
    }
    // A spreadsheet's ="007" is not the cell's text.
    return into.set(bytes, start, end) && bytes[start] != '=';
  }

  private boolean isQuoted(int start) {
    return bytes[start] == '"' && quoting;
  }

  @Override
  public String get(int index) {
    int start = bounds[Objects.checkIndex(index, size)] + 1;
    int length = bounds[index + 1] - start;
    if (isQuoted(start)) {
      return new String(bytes, start + 1, length - 2, UTF_8).replace("\"\"", "\"");
    }
    String cell = new String(bytes, start, length, UTF_8);
    return strips ? cell.strip() : cell;
  }

  @Override
  public int size() {
    return size;
  }

  @Override
  public long line() {
    return number;
  }

  @Override
  public List<String> cells() {
    return this;
  }

  @Override
  public @Nullable String problem() {
    return null;
  }

  byte[] original() {
    return Arrays.copyOfRange(bytes, bounds[0] + 1, bounds[size]);
  }
}
