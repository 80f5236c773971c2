package dev.ellzero.formats.internal.table;

import dev.ellzero.formats.internal.mapping.Field;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.value.FieldPath;
import dev.ellzero.formats.internal.value.InputText;
import dev.ellzero.formats.internal.value.MessageText;
import java.io.IOException;
import java.text.Normalizer;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The names of a table's columns, and the rule for how many cells a row of CSV must have. */
public final class TableColumns {
  private final List<String> names = new ArrayList<>();
  private final List<String> written;

  private final int fewest;
  private final int most;

  /** The width is how many cells most rows have, which trailing delimiters may raise. */
  TableColumns(List<String> written, int width, Settings settings) {
    this.written = written;

    int named = written.size();
    while (named > 0 && InputText.trim(written.get(named - 1)).isEmpty()) {
      named--;
    }
    fewest = settings.get(SourceOptions.SHORT_ROWS) ? 0 : written.isEmpty() ? width : named;
    most = Math.max(width, written.size());
    Set<String> seen = new HashSet<>();
    for (int i = 0; i < (written.isEmpty() ? width : written.size()); i++) {
      String name = i < written.size() ? InputText.trim(written.get(i)) : "";
      name = name.isEmpty() ? String.valueOf(i + 1) : name;
      while (!seen.add(name)) {
        name += "#" + (i + 1);
      }
      names.add(name);
    }
  }

  public static TableColumns ofTopic(Settings settings) {
    List<String> names = SourceOptions.list(settings, SourceOptions.COLUMNS);
    return new TableColumns(names, names.size(), settings);
  }

  /** Normalises a column's name for comparing: its case, Unicode form and white space. */
  public static String comparable(String name) {
    return Normalizer.normalize(InputText.foldCase(name), Normalizer.Form.NFKC)
        .replaceAll("\\s+", " ");
  }

  /**
   * Where a row has a field.
   *
   * @param inner the path within the JSON that the cell holds; empty for the cell itself
   */
  public record Address(int index, String inner) {
    /** Returns the field's value, given its cell, or {@link FieldPath#MISSING}. */
    public @Nullable Object in(@Nullable Object cell) throws BadRecordException {
      if (inner.isEmpty()) {
        return cell;
      }
      return cell == null || cell.equals("") ? null : FieldPath.find(cell, inner);
    }
  }

  /** Finds the column that a field names, or else the longest start of its path that names one. */
  public Address addressOf(Field field) throws IOException {
    String path = field.path();
    for (int end = path.length(); end > 0; end = path.lastIndexOf('.', end - 1)) {
      int index = indexOf(path.substring(0, end), field);
      if (index >= 0 && end != path.length() - 1) {
        return new Address(index, path.substring(Math.min(end + 1, path.length())));
      }
    }
    throw new IOException(
        field.notFound(names)
            + "; if there is no header, give the column's number or set --columns");
  }

  /** Returns the path at which {@link #record} has what is at an address. */
  String pathOf(Address address) {
    return names.get(address.index) + (address.inner.isEmpty() ? "" : "." + address.inner);
  }

  /** Returns the index of the column with a name or number, or -1. */
  private int indexOf(String column, Field field) throws IOException {
    String wanted = comparable(column);
    List<Integer> found = matching(name -> InputText.trim(name).equals(column));
    found = found.isEmpty() ? matching(name -> comparable(name).equals(wanted)) : found;
    if (found.size() > 1) {
      throw new IOException(
          "columns "
              + (found.get(0) + 1)
              + " and "
              + (found.get(1) + 1)
              + " are both named "
              + MessageText.quote(column)
              + "; give "
              + field.option()
              + " the column's number");
    }
    int position = found.isEmpty() ? FieldPath.position(column) : found.get(0) + 1;
    return position <= names.size() ? position - 1 : -1;
  }

  private List<Integer> matching(Predicate<String> test) {
    return IntStream.range(0, written.size())
        .filter(i -> test.test(written.get(i)))
        .boxed()
        .toList();
  }

  public List<String> names() {
    return names;
  }

  /** Returns whether the header or {@code --columns} gives a column a name. */
  public boolean isNamed(int index) {
    return index < written.size() && !InputText.trim(written.get(index)).isEmpty();
  }

  /** A cell too many or too few shifts the others, so such a row is not read. */
  public void check(List<String> cells) throws BadRecordException {
    boolean extra = cells.size() > most;
    for (int i = names.size(); i < cells.size() && !extra; i++) {
      extra = !InputText.trim(cells.get(i)).isEmpty();
    }
    if (extra || cells.size() < fewest) {
      throw new BadRecordException(
          "the row has "
              + cells.size()
              + (cells.size() == 1 ? " cell" : " cells")
              + " but there are "
              + names.size()
              + " columns; "
              + (extra
                  ? "put quotes around cells that hold the delimiter"
                  : "if empty cells at the end were left out, set --short-rows"));
    }
  }

  public boolean isShort(List<String> cells) {
    return fewest == 0 && cells.size() < names.size();
  }

  /** Returns a cell, without the ="007" that keeps a spreadsheet from taking it as a number. */
  public static String cell(List<String> cells, int index) {
    String cell = index < cells.size() ? cells.get(index) : "";
    boolean formula = cell.startsWith("=\"") && cell.indexOf('"', 2) == cell.length() - 1;
    return formula ? cell.substring(2, cell.length() - 1) : cell;
  }

  public Map<String, String> record(List<String> cells) {
    Map<String, String> record = new LinkedHashMap<>();
    for (int i = 0; i < names.size(); i++) {
      record.put(names.get(i), cell(cells, i));
    }
    return record;
  }
}
