package dev.ellzero.formats.internal.csv;

import dev.ellzero.formats.internal.file.LineReader;
import dev.ellzero.formats.internal.value.ByteSearch;
import dev.ellzero.formats.internal.value.InputLimits;

/**
 * Finds where rows end without parsing them. It stops before a row with any quote that does not
 * plainly open or close a cell, since only the parser knows where such a row ends.
 */
record RowEnds(char delimiter) implements LineReader.RecordEnds {
  @Override
  public int last(byte[] bytes, int from, int to) {
    if (ByteSearch.indexOf(bytes, from, to, '"', '"') == to) {
      return to;
    }
    int rowEnd = from;
    boolean quoted = false;
    for (int at = from; at < to; at++) {
      if (bytes[at] == '"') {
        if (quoted ? !bordersQuote(bytes[at + 1]) : at > from && !bordersQuote(bytes[at - 1])) {
          break;
        }
        quoted = !quoted;
      } else if (bytes[at] == '\n' && !quoted) {
        // A row of more lines than the limit is taken for an unclosed quote.
        if (at - rowEnd >= InputLimits.CSV_LINES) {
          break;
        }
        rowEnd = at + 1;
      }
    }
    return rowEnd;
  }

  /** A doubled quote counts as the end of a quoted cell, and a start. */
  private boolean bordersQuote(byte neighbour) {
    return neighbour == delimiter || neighbour == '\n' || neighbour == '\r' || neighbour == '"';
  }
}
