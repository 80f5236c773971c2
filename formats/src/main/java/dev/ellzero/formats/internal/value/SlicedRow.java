package dev.ellzero.formats.internal.value;

import java.util.List;
import java.util.Map;

/** The current row of a table of text, in a reader's buffer. */
public interface SlicedRow {
  /** Returns the names of the columns, in the same list for all rows. */
  List<String> names();

  /** Returns a cell as a String or a {@link Utf8Slice}, which lasts until the next row. */
  Object slice(int index);

  /** Returns the row as a whole record, with Strings. */
  Map<String, String> whole();
}
