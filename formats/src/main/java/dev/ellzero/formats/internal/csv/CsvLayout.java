package dev.ellzero.formats.internal.csv;

import dev.ellzero.formats.internal.file.LineReader;
import dev.ellzero.formats.internal.file.TextEncoding;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.table.RowSample;
import dev.ellzero.formats.internal.table.TableLayout;
import dev.ellzero.formats.internal.table.TableRow;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;

/** A CSV file's delimiter, header and width, as detected from its first rows. */
record CsvLayout(char delimiter, TableLayout table) {
  private static final List<Character> DELIMITERS = List.of('\t', ';', '|', ',');

  /** Detects the layout. If the rows are ambiguous, the IOException names the option to set. */
  static CsvLayout detect(byte[] head, TextEncoding encoding, Settings settings)
      throws IOException {
    List<RowSample> samples = new ArrayList<>();
    IdentityHashMap<RowSample, Character> delimiters = new IdentityHashMap<>();
    for (char delimiter : CsvDialect.givenDelimiter(settings).map(List::of).orElse(DELIMITERS)) {
      RowSample sample = sample(head, encoding, settings, delimiter);
      samples.add(sample);
      delimiters.put(sample, delimiter);
    }
    RowSample byCommas = samples.get(samples.size() - 1);
    // The sort is stable, so a comma, which also occurs in numbers and prose, loses a tie.
    samples.sort(Comparator.comparingDouble(CsvLayout::regularity).reversed());
    RowSample best = regularity(samples.get(0)) == 0 ? byCommas : samples.get(0);
    RowSample.Detected found = RowSample.detect(samples, best, settings);
    return new CsvLayout(Objects.requireNonNull(delimiters.get(found.sample())), found.layout());
  }

  /** Returns the first rows, as one delimiter splits them. */
  private static RowSample sample(
      byte[] head, TextEncoding encoding, Settings settings, char delimiter) throws IOException {
    List<TableRow> rows = new ArrayList<>();
    Map<Integer, Integer> widths = new TreeMap<>(Comparator.reverseOrder());
    try (CsvRowReader reader =
        new CsvRowReader(
            new LineReader(new ByteArrayInputStream(head)),
            encoding,
            CsvDialect.format(settings, delimiter))) {
      int last = settings.find(SourceOptions.HEADER).orElse(0) + RowSample.ROWS;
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
        widths.entrySet().stream().filter(w -> w.getKey() > 1).mapToInt(Map.Entry::getValue).sum();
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
    return new RowSample(rows, width, "line");
  }

  private static double regularity(RowSample sample) {
    long regular =
        sample.rows().stream().filter(row -> row.cells().size() == sample.width()).count();
    return sample.width() == 1 ? 0 : regular / (double) sample.rows().size();
  }
}
