package dev.ellzero.formats.internal.table;

import dev.ellzero.formats.internal.mapping.Field;
import dev.ellzero.formats.internal.mapping.FieldMapping;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SourceOptions;
import java.io.IOException;
import java.util.List;

/**
 * A table's columns, and the named fields among them, which are looked up once and not in each row.
 */
public final class Table {
  static final TableColumns.Address WHOLE_ROW = new TableColumns.Address(-1, "");

  final TableLayout layout;
  final TableColumns columns;
  final List<Field> fields;
  final TableColumns.Address[] addresses;

  /** Throws if the table lacks a named column. */
  public Table(TableLayout layout, Settings settings) throws IOException {
    List<String> given = SourceOptions.list(settings, SourceOptions.COLUMNS);
    this.layout = layout;
    this.columns =
        new TableColumns(given.isEmpty() ? layout.header() : given, layout.width(), settings);
    this.fields = new FieldMapping(settings).fields();
    this.addresses = new TableColumns.Address[fields.size()];
    for (int i = 0; i < addresses.length && !layout.isEmpty(); i++) {
      addresses[i] = fields.get(i).isWholeRecord() ? WHOLE_ROW : columns.addressOf(fields.get(i));
    }
  }
}
