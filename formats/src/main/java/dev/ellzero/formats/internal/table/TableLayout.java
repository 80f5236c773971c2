package dev.ellzero.formats.internal.table;

import java.util.List;

/**
 * A table's header and width, as detected from its first rows.
 *
 * @param header the header's cells; empty if there is none
 * @param headerLine rows up to this line are not data
 * @param width how many cells most rows have
 */
public record TableLayout(List<String> header, long headerLine, int width) {
  /** Returns whether the table showed no rows at all. */
  public boolean isEmpty() {
    return width == 0;
  }

  /** Returns false for titles, the header, and its repeats in concatenated tables. */
  public boolean isData(TableRow row) {
    return row.line() > headerLine && !(header.size() > 1 && row.cells().equals(header));
  }
}
