package dev.ellzero.formats.internal.csv;

import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.spi.PayloadDecoder;
import dev.ellzero.formats.internal.table.TableColumns;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.value.InputLimits;
import dev.ellzero.formats.internal.value.InputText;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Iterator;
import java.util.List;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;

/** Decodes a Kafka payload that holds one row of CSV. */
final class CsvPayloadDecoder implements PayloadDecoder {
  private final TableColumns columns;
  private final CSVFormat format;
  private byte[] payload = {};

  CsvPayloadDecoder(Settings settings) {
    columns = TableColumns.ofTopic(settings);
    format = CsvDialect.format(settings, CsvDialect.givenDelimiter(settings).orElse(','));
  }

  @Override
  public boolean accept(byte[] bytes) {
    payload = bytes;
    return true;
  }

  /** Returns the cells by name, or as a list if {@code --columns} gives no names. */
  @Override
  public Object decode() throws BadRecordException {
    List<String> cells = cells(payload);
    return columns.names().isEmpty() ? cells : columns.record(cells);
  }

  /** If a cell may be missing, the others may have shifted into the wrong columns. */
  @Override
  public Object decodeRejected() throws BadRecordException {
    List<String> cells = cells(payload);
    if (columns.names().isEmpty() || columns.isShort(cells)) {
      throw new BadRecordException("the row may lack a cell");
    }
    return columns.record(cells);
  }

  private List<String> cells(byte[] bytes) throws BadRecordException {
    String text = InputText.utf8(bytes, 0, bytes.length);
    if (text == null) {
      throw new BadRecordException("the text is not valid UTF-8");
    }
    if (text.chars().filter(c -> c == format.getDelimiterString().charAt(0)).count()
        > InputLimits.VALUES) {
      throw new BadRecordException(InputLimits.TOO_MANY);
    }
    try (CSVParser parser = CSVParser.parse(text, format)) {
      Iterator<CSVRecord> rows = parser.iterator();
      List<String> cells = rows.hasNext() ? rows.next().toList() : List.of();
      if (cells.isEmpty() || rows.hasNext()) {
        throw new BadRecordException("a Kafka record must hold exactly one row of CSV");
      }
      if (!columns.names().isEmpty()) {
        columns.check(cells);
      }
      return cells;
    } catch (IOException | UncheckedIOException e) {
      throw new BadRecordException(CsvRowReader.BAD_QUOTE);
    }
  }
}
