package dev.ellzero.formats.internal.csv;

import dev.ellzero.formats.internal.changestream.ChangeHistory;
import dev.ellzero.formats.internal.file.TextEncoding;
import dev.ellzero.formats.internal.mapping.Field;
import dev.ellzero.formats.internal.mapping.FieldMapping;
import dev.ellzero.formats.internal.mapping.RecordMapper;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.spi.RecordReader;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.update.Placement;
import dev.ellzero.formats.internal.update.Update;
import dev.ellzero.formats.internal.update.UpdateBatch;
import dev.ellzero.formats.internal.value.FieldPath;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The data rows of a CSV or TSV file. */
final class CsvFileReader implements RecordReader {
  private static final CsvColumns.Address WHOLE_ROW = new CsvColumns.Address(-1, "");

  private final CsvRowReader rows;
  private final TextEncoding encoding;
  private final CsvLayout layout;
  private final CsvColumns columns;
  private final List<Field> fields;
  private final CsvColumns.Address[] addresses;
  private CsvRowReader.@Nullable Row row;

  CsvFileReader(InputStream in, TextEncoding encoding, CsvLayout layout, Settings settings)
      throws IOException {

    List<String> given = SourceOptions.list(settings, SourceOptions.COLUMNS);
    this.rows = new CsvRowReader(in, encoding, CsvDialect.format(settings, layout.delimiter()));
    this.encoding = encoding;
    this.layout = layout;
    this.columns =
        new CsvColumns(given.isEmpty() ? layout.header() : given, layout.width(), settings);
    this.fields = new FieldMapping(settings).fields();
    this.addresses = new CsvColumns.Address[fields.size()];
    for (int i = 0; i < addresses.length && !layout.isEmpty(); i++) {
      addresses[i] = fields.get(i).isWholeRecord() ? WHOLE_ROW : columns.addressOf(fields.get(i));
    }
  }

  @Override
  public boolean hasTypes() {
    return false;
  }

  @Override
  public boolean usesSemicolons() {
    return layout.delimiter() == ';';
  }

  @Override
  public List<String> fieldNames() {
    return columns.names();
  }

  @Override
  public String pathOf(Field field) {
    try {
      return columns.pathOf(columns.addressOf(field));
    } catch (IOException noSuchColumn) {
      return field.path();
    }
  }

  @Override
  public boolean next() throws IOException {
    // Concatenated files repeat their header.
    do {
      row = rows.next();
    } while (row != null
        && (row.line() <= layout.headerLine()
            || (layout.header().size() > 1 && row.cells().equals(layout.header()))));
    if (row != null && layout.isEmpty()) {
      throw new IOException("its first megabyte is blank, so its columns cannot be detected");
    }
    return row != null;
  }

  private List<String> cells() throws BadRecordException {
    CsvRowReader.Row current = Objects.requireNonNull(row);
    String problem = current.problem();
    if (problem != null) {
      throw new BadRecordException(problem);
    }
    columns.check(current.cells());
    return current.cells();
  }

  @Override
  public Object record() throws BadRecordException {
    return cells();
  }

  @Override
  public @Nullable Object find(Field field, @Nullable Object record) throws BadRecordException {
    return value(cells(), addresses[fields.indexOf(field)]);
  }

  private @Nullable Object value(List<String> cells, CsvColumns.Address address)
      throws BadRecordException {
    return address.equals(WHOLE_ROW)
        ? columns.record(cells)
        : address.in(CsvColumns.cell(cells, address.index()));
  }

  @Override
  public void map(RecordMapper mapper, UpdateBatch into, ChangeHistory history)
      throws BadRecordException {
    fetch(mapper);
    for (int i = 0; i < addresses.length; i++) {
      if (mapper.values[i] == FieldPath.MISSING && !mapper.isIgnored()) {
        throw new BadRecordException(
            fields.get(i).notFound(FieldPath.paths(columns.record(cells()))));
      }
    }
    mapper.emit(1, Update.NO_TIME, into);
  }

  @Override
  public Placement place(RecordMapper mapper) throws BadRecordException {
    fetch(mapper);
    // --short-rows accepts a short row, but if it is then rejected, its cells may have shifted.
    return columns.isShort(cells())
        ? mapper.placeUnreadable(Update.NO_TIME)
        : mapper.placeValues(Update.NO_TIME);
  }

  private void fetch(RecordMapper mapper) throws BadRecordException {
    List<String> cells = cells();
    for (int i = 0; i < addresses.length; i++) {
      mapper.values[i] = value(cells, addresses[i]);
    }
  }

  @Override
  public long position() {
    return row == null ? 0 : row.line();
  }

  @Override
  public boolean countsLines() {
    return true;
  }

  @Override
  public byte[] original() {
    return Objects.requireNonNull(row).original();
  }

  @Override
  public String text(int enough) throws BadRecordException {
    return encoding.decode(original());
  }

  @Override
  public void close() throws IOException {
    rows.close();
  }
}
