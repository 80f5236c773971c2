package dev.ellzero.formats.internal.table;

import dev.ellzero.formats.internal.value.InputText;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A row as text, for detecting the header. */
public interface TableRow {
  /** Returns the line on which the row starts, or its number in a sheet. */
  long line();

  List<String> cells();

  /** Returns why the row cannot be read, or null. */
  @Nullable String problem();

  /** Returns how many cells are not blank. */
  default long filled() {
    return cells().stream().filter(cell -> !InputText.trim(cell).isEmpty()).count();
  }
}
