package dev.ellzero.formats.internal.xlsx;

import dev.ellzero.formats.internal.mapping.FieldMapping;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.table.TableColumns;
import dev.ellzero.formats.internal.value.MessageText;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** The sheet to read, and a note if others with rows are passed over without being asked. */
record SheetChoice(String name, List<String> notes) {
  /**
   * Takes the sheet that {@code --sheet} names; else the only one with rows; else the only one
   * whose first rows hold the name of any field, as when the others are a cover and remarks.
   */
  static SheetChoice of(Workbook workbook, Settings settings) throws IOException {
    List<String> sheets = workbook.sheetNames();
    if (sheets.isEmpty()) {
      throw new IOException("the workbook has no worksheet");
    }
    if (settings.has(SourceOptions.SHEET)) {
      return new SheetChoice(named(sheets, settings.get(SourceOptions.SHEET)), List.of());
    }
    FieldMapping mapping = new FieldMapping(settings);
    List<String> fields = mapping.names().stream().map(TableColumns::comparable).toList();
    List<String> filled = new ArrayList<>();
    List<String> fitting = new ArrayList<>();
    for (String sheet : sheets) {
      try (SheetRows rows = workbook.rows(sheet)) {
        List<SheetRow> sample = rows.sample(0);
        if (!sample.isEmpty()) {
          filled.add(sheet);
        }
        if (sample.stream()
            .flatMap(row -> row.cells().stream())
            .map(TableColumns::comparable)
            .anyMatch(fields::contains)) {
          fitting.add(sheet);
        }
      }
    }
    if (filled.size() <= 1) {
      return new SheetChoice((filled.isEmpty() ? sheets : filled).get(0), List.of());
    }
    if (fitting.size() != 1
        || !mapping.namesPayloadFields()
        || settings.has(SourceOptions.COLUMNS)) {
      throw new IOException(
          "the workbook has several sheets: "
              + MessageText.names(filled)
              + "; put --with sheet=NAME after this source, and repeat both for each sheet to read");
    }
    String only = fitting.get(0);
    filled.remove(only);
    return new SheetChoice(
        only,
        List.of(
            "only the sheet "
                + MessageText.quote(only)
                + " has the named columns, so the rows of "
                + MessageText.names(filled)
                + " were not read; --sheet chooses a sheet"));
  }

  /** Excel keeps the names of sheets distinct without regard to case. */
  private static String named(List<String> sheets, String wanted) throws IOException {
    List<String> found =
        sheets.contains(wanted)
            ? List.of(wanted)
            : sheets.stream()
                .filter(name -> name.strip().equalsIgnoreCase(wanted.strip()))
                .toList();
    if (found.size() != 1) {
      throw new IOException(
          "there is no sheet "
              + MessageText.quote(wanted)
              + " for --sheet; the sheets are "
              + MessageText.names(sheets));
    }
    return found.get(0);
  }
}
