package dev.ellzero.formats.internal.csv;

import dev.ellzero.formats.internal.file.TextEncoding;
import dev.ellzero.formats.internal.mapping.FieldMapping;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.value.AmountParser;
import dev.ellzero.formats.internal.value.DateTimeText;
import dev.ellzero.formats.internal.value.FieldPath;
import dev.ellzero.formats.internal.value.InputText;
import dev.ellzero.formats.internal.value.MessageText;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BiPredicate;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * A CSV file's delimiter, header and width, as detected from its first rows.
 *
 * @param header the header's cells; empty if there is none
 * @param headerLine rows up to this line are not data
 * @param width how many cells most rows have
 */
record CsvLayout(char delimiter, List<String> header, long headerLine, int width) {
  private static final int SAMPLE_ROWS = 200;
  private static final List<Character> DELIMITERS = List.of('\t', ';', '|', ',');

  /** Detects the layout. If the rows are ambiguous, the IOException names the option to set. */
  static CsvLayout detect(byte[] head, TextEncoding encoding, Settings settings)
      throws IOException {

    List<Sample> samples = new ArrayList<>();
    for (char delimiter : CsvDialect.givenDelimiter(settings).map(List::of).orElse(DELIMITERS)) {
      samples.add(Sample.of(head, encoding, settings, delimiter));
    }
    // The sort is stable, so a comma, which also occurs in numbers and prose, loses a tie.
    samples.sort(Comparator.comparingDouble(Sample::regularity).reversed());
    Sample best = samples.get(0);
    if (best.regularity() == 0) {
      best = samples.stream().filter(sample -> sample.delimiter == ',').findFirst().orElse(best);
    }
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
      for (Sample sample : samples) {
        CsvRowReader.Row header =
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
      for (Sample sample : samples) {
        CsvRowReader.Row header = named.isEmpty() ? null : sample.findStarts(named);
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

  /** Returns whether the file showed no rows at all. */
  boolean isEmpty() {
    return width == 0;
  }

  /** The first rows, as one delimiter splits them. */
  private record Sample(char delimiter, List<CsvRowReader.Row> rows, int width) {
    static Sample of(byte[] head, TextEncoding encoding, Settings settings, char delimiter)
        throws IOException {
      List<CsvRowReader.Row> rows = new ArrayList<>();
      Map<Integer, Integer> widths = new TreeMap<>(Comparator.reverseOrder());
      try (CsvRowReader reader =
          new CsvRowReader(
              new ByteArrayInputStream(head), encoding, CsvDialect.format(settings, delimiter))) {
        int last = settings.find(SourceOptions.HEADER).orElse(0) + SAMPLE_ROWS;
        for (CsvRowReader.Row row = reader.next();
            row != null && rows.size() < last;
            row = reader.next()) {
          rows.add(row);
          widths.merge(row.cells().size(), 1, Integer::sum);
        }
      }
      widths.remove(0);
      // In a short file, the lines of a title may outnumber the rows.
      int wide =
          widths.entrySet().stream()
              .filter(w -> w.getKey() > 1)
              .mapToInt(Map.Entry::getValue)
              .sum();
      if (wide >= 2
          && widths.getOrDefault(1, 0) <= 10
          && rows.get(rows.size() - 1).cells().size() > 1) {
        widths.remove(1);
      }
      int width =
          widths.entrySet().stream()
              .max(Map.Entry.comparingByValue())
              .map(Map.Entry::getKey)
              .orElse(1);
      return new Sample(delimiter, rows, width);
    }

    double regularity() {
      return width == 1
          ? 0
          : rows.stream().filter(row -> row.cells().size() == width).count() / (double) rows.size();
    }

    CsvLayout layout(CsvRowReader.@Nullable Row header) throws IOException {
      if (header != null && header.problem() != null) {
        throw new IOException("in the header on line " + header.line() + ", " + header.problem());
      }
      return header == null
          ? new CsvLayout(delimiter, List.of(), 0, rows.isEmpty() ? 0 : width)
          : new CsvLayout(delimiter, header.cells(), header.line(), width);
    }

    CsvLayout headerAt(int line) throws IOException {
      return layout(
          rows.stream()
              .filter(row -> row.line() == line)
              .findFirst()
              .orElseThrow(
                  () ->
                      new IOException("no row starts on line " + line + ", which --header names")));
    }

    /**
     * Returns the first row that has all the names, and prefers a full row to a title that has them
     * too.
     */
    CsvRowReader.@Nullable Row find(List<String> names) {
      return find(names, String::equals);
    }

    /** Like {@link #find}, but a cell may also hold just the start of a path. */
    CsvRowReader.@Nullable Row findStarts(List<String> paths) {
      return find(paths, (path, cell) -> (path + ".").startsWith(cell + "."));
    }

    private CsvRowReader.@Nullable Row find(List<String> names, BiPredicate<String, String> fits) {
      List<String> wanted = names.stream().map(CsvColumns::comparable).toList();
      List<CsvRowReader.Row> found = new ArrayList<>();
      for (CsvRowReader.Row row : rows) {
        List<String> cells = row.cells().stream().map(CsvColumns::comparable).toList();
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
    CsvRowReader.@Nullable Row belowTitles(CsvRowReader.@Nullable Row header) throws IOException {
      if (header == null || rows.indexOf(header) == 0) {
        return header;
      }
      int at = rows.indexOf(header);
      Set<String> below =
          rows.stream().skip(at + 1L).map(Sample::kinds).collect(Collectors.toSet());
      for (CsvRowReader.Row row : rows.subList(0, at)) {
        if (below.isEmpty()
            ? row.filled() == header.filled()
            : below.contains(kinds(row)) && isFull(row)) {
          throw new IOException(
              "line "
                  + row.line()
                  + " looks like data, but stands above the header; move the header to the top, or"
                  + " set --header "
                  + header.line()
                  + " to skip the lines above it");
        }
      }
      return header;
    }

    private static String kinds(CsvRowReader.Row row) {
      return row.cells().stream()
          .map(cell -> cell.isBlank() ? "_" : isValue(cell) ? "9" : "a")
          .collect(Collectors.joining());
    }

    private boolean isFull(CsvRowReader.Row row) {
      return 2 * row.filled()
          > Math.min(width, rows.stream().mapToLong(CsvRowReader.Row::filled).max().orElse(0));
    }

    CsvRowReader.Row firstFullRow() {
      return rows.stream()
          .filter(row -> row.cells().size() >= width - 1 && isFull(row))
          .findFirst()
          .orElse(rows.get(0));
    }

    /** Decides whether there is a header, when no option names a column. */
    CsvRowReader.@Nullable Row inferHeader(boolean byPosition, boolean mustDecide)
        throws IOException {
      CsvRowReader.Row first = firstFullRow();
      List<CsvRowReader.Row> below = rows.subList(rows.indexOf(first) + 1, rows.size());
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
                  || cells.stream()
                      .anyMatch(cell -> hasDigit(top) && shape(cell).equals(shape(top)));
          likeNames |=
              !hasDigit(top) && !cells.isEmpty() && cells.stream().allMatch(Sample::hasDigit);
        }
      }
      if (likeData != likeNames) {
        return likeNames ? first : null;
      }
      if (!mustDecide || (!likeData && !byPosition && width > 1)) {
        return first;
      }
      throw new IOException(
          "line "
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
}
