package dev.ellzero.formats.internal.parquet;

import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.value.IdText;
import dev.ellzero.formats.internal.value.InputLimits;
import dev.ellzero.formats.internal.value.MessageText;
import dev.ellzero.formats.internal.value.ValueJson;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.apache.parquet.column.ColumnDescriptor;
import org.apache.parquet.column.ColumnReader;
import org.apache.parquet.column.impl.ColumnReaderImpl;
import org.apache.parquet.format.Type;
import org.apache.parquet.io.api.PrimitiveConverter;
import org.apache.parquet.schema.PrimitiveType;
import org.apache.parquet.schema.PrimitiveType.PrimitiveTypeName;
import org.jspecify.annotations.Nullable;

/**
 * Assembles the rows of one row group from its columns' repetition and definition levels. A row
 * that is past a limit or has a bad value is still read to its end, so the next can be found.
 */
final class RowGroupReader {
  /** A row, and why it must be rejected, if so. */
  record Row(Map<String, @Nullable Object> fields, @Nullable String problem) {}

  /** A field with the readers of its columns. The first one's levels say where the field is. */
  private record Node(SchemaNode schema, List<Node> children, List<Column> columns) {}

  private final Node root;
  private long rowsLeft;
  private String current = "a column";
  private long values;
  private long bytes;
  private @Nullable String problem;

  RowGroupReader(FileChannel file, Footer.Group group, SchemaNode schema) throws IOException {
    rowsLeft = group.rows();
    try {
      root = open(file, group, schema, new PageMemory());
    } catch (RuntimeException | OutOfMemoryError | StackOverflowError e) {
      throw Damage.in(current, e);
    }
  }

  private Node open(FileChannel file, Footer.Group group, SchemaNode schema, PageMemory memory)
      throws IOException {
    current = "column " + MessageText.quote(schema.path());
    if (ParquetValues.logical(schema.element()).isSetVARIANT()) {
      throw new IOException(
          current
              + " is a VARIANT, which is not supported; write it as JSON, or name the other columns");
    }
    if (schema.shape() == SchemaNode.Shape.PRIMITIVE) {
      Column column =
          new Column(file, group.chunks().get(schema.column()), schema, current, memory);
      return new Node(schema, List.of(), List.of(column));
    }
    List<Node> children = new ArrayList<>();
    for (SchemaNode child : schema.children()) {
      children.add(open(file, group, child, memory));
    }
    return new Node(schema, children, children.stream().flatMap(c -> c.columns.stream()).toList());
  }

  boolean hasNext() {
    return rowsLeft > 0;
  }

  Row next() throws IOException {
    values = 0;
    bytes = 0;
    problem = null;
    try {
      Map<String, @Nullable Object> fields = record(root);
      rowsLeft--;
      for (Column column : root.columns) {
        column.require(rowsLeft == 0 ? column.left == 0 : column.repetition() == 0);
      }
      return new Row(fields, problem);
    } catch (RuntimeException | OutOfMemoryError | StackOverflowError e) {
      throw Damage.in(current, e);
    }
  }

  private Map<String, @Nullable Object> record(Node node) throws IOException {
    Map<String, @Nullable Object> fields = new LinkedHashMap<>();
    for (Node child : node.children) {
      fields.put(child.schema.name(), child.schema.isRepeated() ? items(child) : optional(child));
    }
    return fields;
  }

  private @Nullable Object optional(Node node) throws IOException {
    return skipIfAbsent(node) ? null : value(node);
  }

  private List<@Nullable Object> items(Node node) throws IOException {
    List<@Nullable Object> items = new ArrayList<>();
    if (!skipIfAbsent(node)) {
      do {
        Object item = value(node);
        if (problem == null) {
          items.add(item);
        }
      } while (node.columns.get(0).repetition() == node.schema.repetition());
    }
    return items;
  }

  /** A null or an empty list has one entry, without a value, in each of its columns. */
  private boolean skipIfAbsent(Node node) throws IOException {
    int level = node.schema.definition();
    if (node.columns.get(0).reader.getCurrentDefinitionLevel() >= level) {
      return false;
    }
    for (Column column : node.columns) {
      column.require(column.left > 0 && column.reader.getCurrentDefinitionLevel() < level);
      advance(column);
    }
    return true;
  }

  private @Nullable Object value(Node node) throws IOException {
    return switch (node.schema.shape()) {
      case PRIMITIVE -> primitive(node.columns.get(0), node.schema.definition());
      case RECORD -> record(node);
      case MAP -> map(node.children.get(0));
      case WRAPPER -> {
        Node only = node.children.get(0);
        yield only.schema.isRepeated() ? items(only) : optional(only);
      }
    };
  }

  private Map<String, @Nullable Object> map(Node entries) throws IOException {
    String key = entries.children.get(0).schema.name();
    String value = entries.children.get(1).schema.name();
    Map<String, @Nullable Object> map = new LinkedHashMap<>();
    for (Object item : items(entries)) {
      Map<?, ?> entry = (Map<?, ?>) Objects.requireNonNull(item);
      Object name = entry.get(key);
      boolean nested = name instanceof Map<?, ?> || name instanceof List<?>;
      map.put(
          nested ? ValueJson.of(name, Integer.MAX_VALUE) : IdText.scalar(name), entry.get(value));
    }
    return map;
  }

  private @Nullable Object primitive(Column column, int level) throws IOException {
    column.require(column.left > 0 && column.reader.getCurrentDefinitionLevel() == level);
    current = column.name;
    Object value = null;
    try {
      value = column.decoder.read(column.reader);
      bytes += column.binary ? column.reader.getBinary().length() : 0;
    } catch (BadRecordException e) {
      problem = column.name + ": " + e.getMessage();
    }
    advance(column);
    return problem == null ? value : null;
  }

  private void advance(Column column) {
    current = column.name;
    column.left--;
    column.reader.consume();
    if (++values > InputLimits.VALUES) {
      problem = InputLimits.TOO_MANY;
    } else if (bytes > InputLimits.RECORD_BYTES) {
      problem = InputLimits.TOO_LARGE;
    }
  }

  /** A cursor over the entries of one column chunk. */
  private static final class Column {
    final String name;
    final boolean binary;
    final ColumnReader reader;
    final ParquetValues.Decoder decoder;
    long left;

    Column(FileChannel file, Footer.Chunk chunk, SchemaNode schema, String name, PageMemory memory)
        throws IOException {
      Type stored = schema.element().getType();
      PrimitiveType type =
          new PrimitiveType(
              PrimitiveType.Repetition.OPTIONAL,
              stored == Type.BYTE_ARRAY
                  ? PrimitiveTypeName.BINARY
                  : PrimitiveTypeName.valueOf(stored.name()),
              schema.element().getType_length(),
              schema.name());
      this.name = name;
      this.binary =
          stored == Type.BYTE_ARRAY || stored == Type.FIXED_LEN_BYTE_ARRAY || stored == Type.INT96;
      this.left = chunk.values();
      this.decoder = ParquetValues.decoder(schema.element());
      this.reader =
          new ColumnReaderImpl(
              new ColumnDescriptor(
                  new String[] {schema.path()}, type, schema.repetition(), schema.definition()),
              new ColumnPages(file, chunk, name, binary, memory),
              // Values are pulled from the reader, so nothing is pushed to this.
              new PrimitiveConverter() {},
              null);
    }

    int repetition() {
      return left > 0 ? reader.getCurrentRepetitionLevel() : 0;
    }

    void require(boolean consistent) throws IOException {
      if (!consistent) {
        throw Damage.of("the values of " + name + " do not line up with the rows");
      }
    }
  }
}
