package dev.ellzero.formats.internal.mapping;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Which members {@code --compare '*'} takes from the rows that have certain names, and in which
 * order. That costs more to work out than the hash does, and most rows of a source have the same.
 *
 * @param names those of a row, in its order
 * @param members null if the rows' values have a say too
 */
record RowShape(List<?> names, @Nullable List<Member> members) {
  /** A compared member, and the index of its value in a row. */
  record Member(int index, ColumnWriter writer) {}

  /** Copies a row's values into an array, and returns whether the row has this shape. */
  boolean read(Map<?, ?> row, @Nullable Object[] values) {
    if (row.size() != names.size()) {
      return false;
    }
    int index = 0;
    for (Map.Entry<?, ?> member : row.entrySet()) {
      if (!member.getKey().equals(names.get(index))) {
        return false;
      }
      values[index++] = member.getValue();
    }
    return true;
  }
}
