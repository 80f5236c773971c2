package dev.ellzero.formats.internal.table;

import dev.ellzero.formats.internal.changestream.ChangeHistory;
import dev.ellzero.formats.internal.mapping.Field;
import dev.ellzero.formats.internal.mapping.RecordMapper;
import dev.ellzero.formats.internal.spi.RecordReader;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.update.Placement;
import dev.ellzero.formats.internal.update.Update;
import dev.ellzero.formats.internal.update.UpdateBatch;
import dev.ellzero.formats.internal.value.FieldPath;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Reads fields from the columns of a table.
 *
 * @param <C> the cells of a row
 */
public abstract class TableReader<C> implements RecordReader {
  protected final Table table;
  protected final TableLayout layout;
  protected final TableColumns columns;

  /** In the order of the mapping's fields. */
  protected final TableColumns.Address[] addresses;

  private final List<Field> fields;

  protected TableReader(Table table) {
    this.table = table;
    this.layout = table.layout;
    this.columns = table.columns;
    this.fields = table.fields;
    this.addresses = table.addresses;
  }

  @Override
  public abstract C record() throws BadRecordException;

  protected abstract @Nullable Object cell(C cells, int index) throws BadRecordException;

  /** Returns a row's cells by the names of their columns. */
  protected abstract Map<String, ? extends @Nullable Object> named(C cells)
      throws BadRecordException;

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
  public @Nullable Object find(Field field, @Nullable Object record) throws BadRecordException {
    return value(record(), addresses[fields.indexOf(field)]);
  }

  private @Nullable Object value(C cells, TableColumns.Address address) throws BadRecordException {
    return address.index() == Table.WHOLE_ROW.index()
        ? named(cells)
        : address.in(cell(cells, address.index()));
  }

  @Override
  public void map(RecordMapper mapper, UpdateBatch into, ChangeHistory history)
      throws BadRecordException {
    fetch(mapper);
    for (int i = 0; i < addresses.length; i++) {
      if (mapper.values[i] == FieldPath.MISSING && !mapper.isIgnored()) {
        throw new BadRecordException(fields.get(i).notFound(FieldPath.paths(named(record()))));
      }
    }
    mapper.emit(1, Update.NO_TIME, into);
  }

  @Override
  public Placement place(RecordMapper mapper) throws BadRecordException {
    fetch(mapper);
    return mapper.placeValues(Update.NO_TIME);
  }

  private void fetch(RecordMapper mapper) throws BadRecordException {
    C cells = record();
    for (int i = 0; i < addresses.length; i++) {
      mapper.values[i] = value(cells, addresses[i]);
    }
  }
}
