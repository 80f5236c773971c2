package dev.ellzero.formats.internal.csv;

import dev.ellzero.formats.internal.file.TextEncoding;
import dev.ellzero.formats.internal.mapping.RecordMapper;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.table.TableColumns;
import dev.ellzero.formats.internal.table.TableReader;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.update.Placement;
import dev.ellzero.formats.internal.update.Update;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The data rows of a CSV or TSV file. */
final class CsvFileReader extends TableReader<List<String>> {
  private final CsvRowReader rows;
  private final TextEncoding encoding;
  private final char delimiter;
  private CsvRowReader.@Nullable Row row;

  CsvFileReader(InputStream in, TextEncoding encoding, CsvLayout layout, Settings settings)
      throws IOException {
    super(layout.table(), settings);
    this.rows = new CsvRowReader(in, encoding, CsvDialect.format(settings, layout.delimiter()));
    this.encoding = encoding;
    this.delimiter = layout.delimiter();
  }

  @Override
  public boolean hasTypes() {
    return false;
  }

  @Override
  public boolean usesSemicolons() {
    return delimiter == ';';
  }

  @Override
  public boolean next() throws IOException {
    do {
      row = rows.next();
    } while (row != null && !layout.isData(row));
    if (row != null && layout.isEmpty()) {
      throw new IOException("its first megabyte is blank, so its columns cannot be detected");
    }
    return row != null;
  }

  @Override
  public List<String> record() throws BadRecordException {
    CsvRowReader.Row current = Objects.requireNonNull(row);
    String problem = current.problem();
    if (problem != null) {
      throw new BadRecordException(problem);
    }
    columns.check(current.cells());
    return current.cells();
  }

  @Override
  protected String cell(List<String> cells, int index) {
    return TableColumns.cell(cells, index);
  }

  @Override
  protected Map<String, String> named(List<String> cells) {
    return columns.record(cells);
  }

  @Override
  public Placement place(RecordMapper mapper) throws BadRecordException {
    // --short-rows accepts a short row, but if it is then rejected, its cells may have shifted.
    return columns.isShort(record()) ? mapper.placeUnreadable(Update.NO_TIME) : super.place(mapper);
  }

  @Override
  public long position() {
    return row == null ? 0 : row.line();
  }

  @Override
  public String positionUnit() {
    return "line";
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
