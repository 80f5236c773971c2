package dev.ellzero.formats.internal.table;

import dev.ellzero.formats.internal.mapping.FieldMapping;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.value.AmountParser;
import dev.ellzero.formats.internal.value.DateTimeText;
import dev.ellzero.formats.internal.value.FieldPath;
import dev.ellzero.formats.internal.value.InputText;
import dev.ellzero.formats.internal.value.MessageText;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.BiPredicate;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The first rows of a table that are not blank, from which its header is detected.
 *
 * @param width how many cells most rows have
 * @param unit what the rows' positions count, for messages: "line" or "row"
 */
public record RowSample(List<TableRow> rows, int width, String unit) {
  /** How many rows a sample needs. */
  public static final int ROWS = 200;

  /** A layout, and the sample in which it was found. */
  public record Detected(RowSample sample, TableLayout layout) {}

  /**
   * Detects the layout. If the rows are ambiguous, the IOException names the option to set.
   *
   * @param samples the ways to split the rows into cells, the most regular first
   * @param best the one to use unless another has the named columns
   */
  public static Detected detect(List<RowSample> samples, RowSample best, Settings settings)
      throws IOException {
    Integer line = settings.find(SourceOptions.HEADER).orElse(null);
    if (line != null && line != SourceOptions.NO_HEADER) {
      return best.headerAt(line);
    }
    if (line != null || best.rows.isEmpty()) {
      return best.layout(null);
    }
    if (settings.has(SourceOptions.COLUMNS)) {
      return best.layout(
          best.belowTitles(best.find(SourceOptions.list(settings, SourceOptions.COLUMNS))));
    }
    FieldMapping mapping = new FieldMapping(settings);
    List<String> names = mapping.names();
    if (mapping.namesPayloadFields()
        || names.stream().anyMatch(name -> FieldPath.position(name) > samples.get(0).width)) {
      for (RowSample sample : samples) {
        TableRow header =
            sample.find(
                names.stream()
                    .filter(
                        name ->
                            FieldPath.position(name) == 0
                                || FieldPath.position(name) > sample.width)
                    .toList());
        if (header != null) {
          return sample.layout(sample.belowTitles(header));
        }
      }
      // A name may be a path into the JSON in a cell, and then only its start is a column's.
      List<String> named =
          names.stream().filter(name -> FieldPath.position(name.split("\\.", 2)[0]) == 0).toList();
      if (named.isEmpty() && names.stream().anyMatch(name -> name.contains("."))) {
        return best.layout(best.belowTitles(best.inferHeader(true, true)));
      }
      for (RowSample sample : samples) {
        TableRow header = named.isEmpty() ? null : sample.findStarts(named);
        if (header != null) {
          return sample.layout(sample.belowTitles(header));
        }
      }
      // No row has all the names. Take the likeliest header, so that the error can list its
      // columns.
      return best.layout(best.firstFullRow());
    }
    return best.layout(
        best.belowTitles(best.inferHeader(!names.isEmpty(), settings.has(SourceOptions.ID))));
  }

  private Detected layout(@Nullable TableRow header) throws IOException {
    if (header != null && header.problem() != null) {
      throw new IOException(
          "in the header on " + unit + " " + header.line() + ", " + header.problem());
    }
    return header == null
        ? new Detected(this, new TableLayout(List.of(), 0, rows.isEmpty() ? 0 : width))
        : new Detected(this, new TableLayout(header.cells(), header.line(), width));
  }

  private Detected headerAt(int line) throws IOException {
    return layout(
        rows.stream()
            .filter(row -> row.line() == line)
            .findFirst()
            .orElseThrow(
                () ->
                    new IOException(
                        (unit.equals("line") ? "no row starts on line " : "nothing is in row ")
                            + line
                            + ", which --header names")));
  }

  /**
   * Returns the first row that has all the names, and prefers a full row to a title that has them
   * too.
   */
  private @Nullable TableRow find(List<String> names) {
    return find(names, String::equals);
  }

  /** Like {@link #find}, but a cell may also hold just the start of a path. */
  private @Nullable TableRow findStarts(List<String> paths) {
    return find(paths, (path, cell) -> (path + ".").startsWith(cell + "."));
  }

  private @Nullable TableRow find(List<String> names, BiPredicate<String, String> fits) {
    List<String> wanted = names.stream().map(TableColumns::comparable).toList();
    List<TableRow> found = new ArrayList<>();
    for (TableRow row : rows) {
      List<String> cells = row.cells().stream().map(TableColumns::comparable).toList();
      if (wanted.stream().allMatch(name -> cells.stream().anyMatch(c -> fits.test(name, c)))) {
        found.add(row);
      }
    }
    if (found.isEmpty()) {
      return null;
    }
    return isFull(found.get(0))
        ? found.get(0)
        : found.stream().filter(this::isFull).findFirst().orElse(found.get(0));
  }

  /**
   * Returns the header, but throws if a row above it looks like data, as when a file was sorted
   * together with its header.
   */
  private @Nullable TableRow belowTitles(@Nullable TableRow header) throws IOException {
    if (header == null || rows.indexOf(header) == 0) {
      return header;
    }
    int at = rows.indexOf(header);
    Set<String> below =
        rows.stream().skip(at + 1L).map(RowSample::kinds).collect(Collectors.toSet());
    for (TableRow row : rows.subList(0, at)) {
      if (below.isEmpty()
          ? row.filled() == header.filled()
          : below.contains(kinds(row)) && isFull(row)) {
        throw new IOException(
            unit
                + " "
                + row.line()
                + " looks like data, but stands above the header; move the header to the top, or"
                + " set --header "
                + header.line()
                + " to skip the "
                + unit
                + "s above it");
      }
    }
    return header;
  }

  private static String kinds(TableRow row) {
    return row.cells().stream()
        .map(cell -> cell.isBlank() ? "_" : isValue(cell) ? "9" : "a")
        .collect(Collectors.joining());
  }

  private boolean isFull(TableRow row) {
    return 2 * row.filled()
        > Math.min(width, rows.stream().mapToLong(TableRow::filled).max().orElse(0));
  }

  private TableRow firstFullRow() {
    return rows.stream()
        .filter(row -> row.cells().size() >= width - 1 && isFull(row))
        .findFirst()
        .orElse(rows.get(0));
  }

  /** Decides whether there is a header, when no option names a column. */
  private @Nullable TableRow inferHeader(boolean byPosition, boolean mustDecide)
      throws IOException {
    TableRow first = firstFullRow();
    List<TableRow> below = rows.subList(rows.indexOf(first) + 1, rows.size());
    boolean likeData = false;
    boolean likeNames = false;
    for (int column = 0; column < first.cells().size(); column++) {
      String top = InputText.trim(first.cells().get(column));
      int at = column;
      List<String> cells =
          below.stream()
              .filter(row -> row.cells().size() > at)
              .map(row -> InputText.trim(row.cells().get(at)))
              .filter(cell -> !cell.isEmpty())
              .toList();
      if (!top.isEmpty()) {
        likeData |=
            isValue(top)
                || cells.stream().anyMatch(cell -> hasDigit(top) && shape(cell).equals(shape(top)));
        likeNames |=
            !hasDigit(top) && !cells.isEmpty() && cells.stream().allMatch(RowSample::hasDigit);
      }
    }
    if (likeData != likeNames) {
      return likeNames ? first : null;
    }
    if (!mustDecide || (!likeData && !byPosition && width > 1)) {
      return first;
    }
    throw new IOException(
        unit
            + " "
            + first.line()
            + " ("
            + MessageText.names(first.cells())
            + ") may be a header or data; set --header "
            + first.line()
            + " or --header none");
  }

  private static boolean isValue(String cell) {
    return AmountParser.looksLikeAmount(cell) || DateTimeText.parse(cell) != null;
  }

  private static boolean hasDigit(String cell) {
    return cell.chars().anyMatch(Character::isDigit);
  }

  /** Gives ids such as A-1041 and B-77, or any two UUIDs, the same text. */
  private static String shape(String cell) {
    return cell.replaceAll("[\\p{L}\\d]+", "a");
  }
}
