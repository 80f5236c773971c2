package dev.ellzero.formats.internal.parquet;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ellzero.formats.internal.mapping.Field;
import dev.ellzero.formats.internal.spi.RecordReader;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.value.InputLimits;
import dev.ellzero.formats.internal.value.ValueJson;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The rows of a Parquet file, with the columns that are named and those of its partition. */
final class ParquetFileReader implements RecordReader {
  private final FileChannel file;
  private final SchemaNode schema;
  private final Map<String, @Nullable Object> partition;
  private final RowCursor rows;

  /**
   * Reads the other columns too, but only as far as {@link #wholeText} asks. Null if none is left.
   */
  private @Nullable RowCursor wholeRows;

  private RowGroupReader.@Nullable Row row;
  private long position;

  /** With no paths, all columns are read. */
  ParquetFileReader(FileChannel file, List<String> paths, Map<String, @Nullable Object> partition)
      throws IOException {
    Footer footer = Footer.read(file);
    this.file = file;
    this.schema = footer.schema();
    this.partition = new LinkedHashMap<>(partition);
    for (SchemaNode column : schema.children()) {
      this.partition.keySet().removeIf(column.name()::equalsIgnoreCase);
    }
    List<String> inFile =
        paths.stream()
            .filter(path -> this.partition.keySet().stream().noneMatch(path::equalsIgnoreCase))
            .toList();
    SchemaNode projection = paths.isEmpty() ? schema : schema.project(inFile);
    this.rows = new RowCursor(file, footer, projection);
    this.wholeRows = projection.equals(schema) ? null : new RowCursor(file, footer, schema);
  }

  @Override
  public boolean next() throws IOException {
    row = rows.moveTo(position + 1);
    if (row == null) {
      return false;
    }
    row.fields().putAll(partition);
    position++;
    return true;
  }

  @Override
  public Object record() throws BadRecordException {
    RowGroupReader.Row current = Objects.requireNonNull(row);
    String problem = current.problem();
    if (problem != null) {
      throw new BadRecordException(problem);
    }
    return current.fields();
  }

  @Override
  public String wholeText(int enough) throws BadRecordException {
    try {
      RowGroupReader.Row whole = wholeRows == null ? null : wholeRows.moveTo(position);
      if (whole != null && whole.problem() == null) {
        whole.fields().putAll(partition);
        return ValueJson.of(whole.fields(), enough);
      }
    } catch (IOException e) {
      // The sums do not depend on the other columns, so the named ones are shown without them.
      wholeRows = null;
    }
    return text(enough);
  }

  /** A row has no bytes of its own, so this is the JSON of the columns that were read. */
  @Override
  public byte[] original() {
    return ValueJson.of(Objects.requireNonNull(row).fields(), InputLimits.KEPT_BYTES)
        .getBytes(UTF_8);
  }

  @Override
  public List<String> fieldNames() {
    List<String> names = new ArrayList<>(schema.children().stream().map(SchemaNode::name).toList());
    names.addAll(partition.keySet());
    return names;
  }

  @Override
  public List<Integer> declaredScales(Field field) throws BadRecordException {
    return field.scaleIn(schema.scales()).stream().toList();
  }

  @Override
  public long position() {
    return position;
  }

  @Override
  public void close() throws IOException {
    file.close();
  }
}
