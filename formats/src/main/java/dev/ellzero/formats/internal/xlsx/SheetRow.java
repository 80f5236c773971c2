package dev.ellzero.formats.internal.xlsx;

import dev.ellzero.formats.internal.table.TableRow;
import dev.ellzero.formats.internal.value.IdText;
import java.util.AbstractList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A row of a sheet.
 *
 * @param values from column A to the last cell that is not blank; an empty cell is null
 * @param width to how many cells {@link #cells} is padded
 * @param size about how many bytes the row takes
 */
record SheetRow(
    long line, List<@Nullable Object> values, int width, long size, @Nullable String problem)
    implements TableRow {

  /** A cell without a usable value. It rejects its row only if its column is read. */
  record BadCell(String problem) {
    @Override
    public String toString() {
      return "#VALUE!";
    }
  }

  SheetRow paddedTo(int columns) {
    return new SheetRow(line, values, columns, size, problem);
  }

  @Nullable Object value(int index) {
    return index < values.size() ? values.get(index) : null;
  }

  /** A view, since telling a row from the header seldom takes more than its first cell. */
  @Override
  public List<String> cells() {
    return new AbstractList<>() {
      @Override
      public String get(int index) {
        return IdText.scalar(value(index));
      }

      @Override
      public int size() {
        return Math.max(width, values.size());
      }
    };
  }
}
