package dev.ellzero.formats.internal.csv;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ellzero.formats.internal.changestream.ChangeHistory;
import dev.ellzero.formats.internal.file.LineReader;
import dev.ellzero.formats.internal.file.TextEncoding;
import dev.ellzero.formats.internal.mapping.RecordMapper;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.spi.RecordReader;
import dev.ellzero.formats.internal.table.Table;
import dev.ellzero.formats.internal.table.TableColumns;
import dev.ellzero.formats.internal.table.TableReader;
import dev.ellzero.formats.internal.table.TableRow;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.update.Placement;
import dev.ellzero.formats.internal.update.Update;
import dev.ellzero.formats.internal.update.UpdateBatch;
import dev.ellzero.formats.internal.value.SlicedRow;
import dev.ellzero.formats.internal.value.Utf8Slice;
import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.commons.csv.CSVFormat;
import org.jspecify.annotations.Nullable;

/** The data rows of a CSV or TSV file. It reads a row as {@link LineCells} where it can. */
final class CsvFileReader extends TableReader<List<String>> implements SlicedRow {
  private final LineReader lines;
  private final CsvRowReader rows;
  private final LineCells inPlace;
  private final TextEncoding encoding;
  private final CSVFormat format;
  private final byte[] headerStart;
  private final Utf8Slice[] slices;

  /** The current row, unless that is in place. */
  private CsvRowReader.@Nullable Row row;

  private long position;

  CsvFileReader(InputStream in, TextEncoding encoding, CsvLayout layout, Settings settings)
      throws IOException {
    this(
        new Table(layout.table(), settings),
        new LineReader(in),
        encoding,
        CsvDialect.format(settings, layout.delimiter()));
  }

  private CsvFileReader(Table table, LineReader lines, TextEncoding encoding, CSVFormat format) {
    super(table);
    this.lines = lines;
    this.rows = new CsvRowReader(lines, encoding, format);
    this.inPlace = new LineCells(format);
    this.encoding = encoding;
    this.format = format;
    this.headerStart = layout.header().stream().findFirst().orElse("").getBytes(UTF_8);
    this.slices =
        Stream.generate(Utf8Slice::new).limit(columns.names().size()).toArray(Utf8Slice[]::new);
  }

  @Override
  public boolean canBeCut() {
    return true;
  }

  @Override
  public @Nullable RecordReader cut() {
    LineReader block =
        lines.cut(
            format.getQuoteCharacter() == null ? LineReader.EVERY_LINE : new RowEnds(delimiter()));
    return block == null ? null : new CsvFileReader(table, block, encoding, format);
  }

  private char delimiter() {
    return format.getDelimiterString().charAt(0);
  }

  @Override
  public boolean hasTypes() {
    return false;
  }

  @Override
  public boolean usesSemicolons() {
    return delimiter() == ';';
  }

  @Override
  public boolean next() throws IOException {
    while (!layout.isEmpty() && lines.next(inPlace)) {
      if (isData(inPlace)) {
        row = null;
        position = inPlace.line();
        return true;
      }
    }
    do {
      row = rows.next();
    } while (row != null && !layout.isData(row));
    if (row != null && layout.isEmpty()) {
      throw new IOException("its first megabyte is blank, so its columns cannot be detected");
    }
    position = row == null ? 0 : row.line();
    return row != null;
  }

  /** The first cell tells most rows from the header. */
  private boolean isData(LineCells cells) {
    Utf8Slice first = slices[0];
    boolean differs =
        cells.slice(0, first)
            && !Arrays.equals(
                first.bytes(), first.from(), first.to(), headerStart, 0, headerStart.length);
    return differs ? cells.line() > layout.headerLine() : layout.isData(cells);
  }

  @Override
  public List<String> record() throws BadRecordException {
    TableRow current = row == null ? inPlace : row;
    String problem = current.problem();
    if (problem != null) {
      throw new BadRecordException(problem);
    }
    columns.check(current.cells());
    return current.cells();
  }

  @Override
  public void map(RecordMapper mapper, UpdateBatch into, ChangeHistory history)
      throws BadRecordException {
    if (row == null
        && inPlace.size() == slices.length
        && !into.keepsCells()
        && fetchInPlace(mapper)) {
      mapper.emit(1, Update.NO_TIME, into);
    } else {
      super.map(mapper, into, history);
    }
  }

  /** Fetches the fields of a row that has all its cells. Returns false if one is inside a cell. */
  private boolean fetchInPlace(RecordMapper mapper) {
    for (int slot = 0; slot < addresses.length; slot++) {
      int index = addresses[slot].index();
      if (!addresses[slot].inner().isEmpty()) {
        return false;
      }
      if (mapper.takesSlice(slot)) {
        mapper.set(slot, index < 0 ? this : slice(index));
      } else {
        mapper.set(slot, index < 0 ? whole() : cell(inPlace, index));
      }
    }
    return true;
  }

  @Override
  public List<String> names() {
    return columns.names();
  }

  @Override
  public Object slice(int index) {
    return inPlace.slice(index, slices[index]) ? slices[index] : cell(inPlace, index);
  }

  @Override
  public Map<String, String> whole() {
    return named(inPlace);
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
    return position;
  }

  @Override
  public String positionUnit() {
    return "line";
  }

  @Override
  public byte[] original() {
    return row == null ? inPlace.original() : row.original();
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
