package dev.ellzero.formats.internal.xlsx;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.table.RowSample;
import dev.ellzero.formats.internal.table.Table;
import dev.ellzero.formats.internal.table.TableLayout;
import dev.ellzero.formats.internal.table.TableReader;
import dev.ellzero.formats.internal.table.TableRow;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.value.InputLimits;
import dev.ellzero.formats.internal.value.ValueJson;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The data rows of a sheet. Cells cannot shift as in CSV, so a row may have any number of them. */
final class SheetReader extends TableReader<SheetRow> {
  private static final String UNIT = "row";

  private final Workbook workbook;
  private final SheetChoice sheet;
  private final SheetRows rows;

  /** The rows that were read to detect the header, and not yet returned. */
  private final Deque<SheetRow> sampled;

  private @Nullable SheetRow row;

  private SheetReader(
      Workbook workbook,
      SheetChoice sheet,
      SheetRows rows,
      List<SheetRow> sampled,
      TableLayout layout,
      Settings settings)
      throws IOException {
    super(new Table(layout, settings));
    this.workbook = workbook;
    this.sheet = sheet;
    this.rows = rows;
    this.sampled = new ArrayDeque<>(sampled);
  }

  static SheetReader open(Workbook workbook, Settings settings) throws IOException {
    SheetChoice sheet = SheetChoice.of(workbook, settings);
    SheetRows rows = workbook.rows(sheet.name());
    List<SheetRow> first = rows.sample(settings.find(SourceOptions.HEADER).orElse(0));
    int width = first.stream().mapToInt(row -> row.values().size()).max().orElse(0);
    RowSample sample =
        new RowSample(
            first.stream().<TableRow>map(row -> row.paddedTo(width)).toList(), width, UNIT);
    TableLayout layout = RowSample.detect(List.of(sample), sample, settings).layout();
    return new SheetReader(workbook, sheet, rows, first, layout, settings);
  }

  @Override
  public boolean next() throws IOException {
    do {
      row = sampled.isEmpty() ? rows.next() : sampled.remove();
    } while (row != null && !layout.isData(row.paddedTo(layout.width())));
    return row != null;
  }

  @Override
  public SheetRow record() throws BadRecordException {
    SheetRow current = Objects.requireNonNull(row);
    String problem = current.problem();
    if (problem != null) {
      throw new BadRecordException(problem);
    }
    return current;
  }

  @Override
  protected @Nullable Object cell(SheetRow cells, int index) throws BadRecordException {
    if (cells.value(index) instanceof SheetRow.BadCell bad) {
      throw new BadRecordException(bad.problem());
    }
    return cells.value(index);
  }

  @Override
  protected Map<String, @Nullable Object> named(SheetRow cells) throws BadRecordException {
    for (int i = 0; i < cells.values().size(); i++) {
      cell(cells, i);
    }
    return byName(cells);
  }

  /** A column without a name goes by its number, and is there only in the rows that fill it. */
  private Map<String, @Nullable Object> byName(SheetRow cells) {
    List<String> names = columns.names();
    Map<String, @Nullable Object> record = new LinkedHashMap<>();
    for (int i = 0; i < Math.max(names.size(), cells.values().size()); i++) {
      if (cells.value(i) != null || columns.isNamed(i)) {
        String name = i < names.size() ? names.get(i) : String.valueOf(i + 1);
        while (record.containsKey(name)) {
          name += "#" + (i + 1);
        }
        record.put(name, cells.value(i));
      }
    }
    return record;
  }

  @Override
  public String text(int enough) {
    return ValueJson.of(byName(Objects.requireNonNull(row)), enough);
  }

  /** A row's XML means nothing without the rest of the workbook, so this is its JSON. */
  @Override
  public byte[] original() {
    return text(InputLimits.KEPT_BYTES).getBytes(UTF_8);
  }

  @Override
  public List<String> notes() {
    return sheet.notes();
  }

  @Override
  public long position() {
    return row == null ? 0 : row.line();
  }

  @Override
  public String positionUnit() {
    return UNIT;
  }

  @Override
  public void close() throws IOException {
    try (workbook) {
      rows.close();
    }
  }
}
