package dev.ellzero.formats.internal.avro;

import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.value.InputLimits;
import java.util.List;
import org.apache.avro.LogicalType;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/**
 * Passes over values of one schema without making them. It is only the fast path: it accepts no
 * value that {@link AvroValueReader} would reject, and what it throws is not for the user.
 */
final class AvroSkipper {
  /** Values deeper than this are left to the reader, which has the limit on depth. */
  private static final int MAX_DEPTH = 8;

  private static final int SHORT_DECIMAL_BYTES = 100;

  private enum Kind {
    FIXED,
    NUMBER,
    SIZED,
    DECIMAL,
    ENUM,
    UNION,
    RECORD,
    ARRAY,
    MAP,
    OTHER
  }

  private final Schema schema;
  private final int depth;
  private final Kind kind;

  /** The bytes of a fixed value, or the symbols of an enum. */
  private final int size;

  /** The branches, fields or item, each made at its first use. */
  private final @Nullable AvroSkipper[] parts;

  private final List<Schema> partSchemas;

  AvroSkipper(Schema schema) {
    this(schema, 0);
  }

  private AvroSkipper(Schema schema, int depth) {
    this.schema = schema;
    this.depth = depth;
    this.kind = depth > MAX_DEPTH ? Kind.OTHER : kindOf(schema);
    this.size =
        switch (schema.getType()) {
          case BOOLEAN -> 1;
          case FLOAT -> Float.BYTES;
          case DOUBLE -> Double.BYTES;
          case FIXED -> schema.getFixedSize();
          case ENUM -> schema.getEnumSymbols().size();
          default -> 0;
        };
    this.partSchemas =
        switch (schema.getType()) {
          case UNION -> schema.getTypes();
          case RECORD -> schema.getFields().stream().map(Schema.Field::schema).toList();
          case ARRAY -> List.of(schema.getElementType());
          case MAP -> List.of(schema.getValueType());
          default -> List.of();
        };
    this.parts = new AvroSkipper[partSchemas.size()];
  }

  private static Kind kindOf(Schema schema) {
    return switch (schema.getType()) {
      case NULL, BOOLEAN, FLOAT, DOUBLE -> Kind.FIXED;
      case INT, LONG -> Kind.NUMBER;
      case STRING -> Kind.SIZED;
      case BYTES ->
          !isDecimal(schema) ? Kind.SIZED : hasUsualScale(schema) ? Kind.DECIMAL : Kind.OTHER;
      case FIXED ->
          !isDecimal(schema) || (hasUsualScale(schema) && isShortDecimal(schema.getFixedSize()))
              ? Kind.FIXED
              : Kind.OTHER;
      case ENUM -> Kind.ENUM;
      case UNION -> Kind.UNION;
      case RECORD ->
          schema.getName().equals(AvroValueReader.VARIABLE_SCALE) ? Kind.OTHER : Kind.RECORD;
      case ARRAY -> Kind.ARRAY;
      case MAP -> Kind.MAP;
    };
  }

  private static boolean isDecimal(Schema schema) {
    return "decimal".equals(schema.getProp(LogicalType.LOGICAL_TYPE_PROP));
  }

  private static boolean hasUsualScale(Schema decimal) {
    Object scale = decimal.getObjectProp("scale");
    return scale == null
        || (scale instanceof Integer digits && digits >= 0 && digits <= InputLimits.NUMBER_DIGITS);
  }

  private static boolean isShortDecimal(int bytes) {
    return bytes > 0 && bytes <= SHORT_DECIMAL_BYTES;
  }

  /** Passes over a value, and counts its parts in the input. */
  void skip(AvroInput in) throws BadRecordException {
    // The commonest kinds come first, in a method that is small enough to be inlined.
    if (kind == Kind.SIZED) {
      in.skipSized();
    } else if (kind == Kind.NUMBER) {
      in.skipLong();
    } else if (kind == Kind.FIXED) {
      in.skip(size);
    } else {
      skipOther(in);
    }
  }

  private void skipOther(AvroInput in) throws BadRecordException {
    switch (kind) {
      case ENUM -> in.readIndex(size);
      case UNION -> part(in.readIndex(parts.length)).skip(in);
      case DECIMAL -> {
        int start = in.skipSized();
        if (!isShortDecimal(in.position - start)) {
          throw AvroInput.invalid("a decimal is empty or long");
        }
      }
      case RECORD -> {
        in.count(parts.length);
        for (int field = 0; field < parts.length; field++) {
          part(field).skip(in);
        }
      }
      case ARRAY, MAP -> skipItems(in);
      default -> new AvroValueReader(in).readPart(schema, depth + 2);
    }
  }

  private void skipItems(AvroInput in) throws BadRecordException {
    for (long count = in.readBlockCount(); count > 0; count = in.readBlockCount()) {
      in.count((int) count);
      for (long item = 0; item < count; item++) {
        if (kind == Kind.MAP) {
          in.skipSized();
        }
        part(0).skip(in);
      }
    }
  }

  private AvroSkipper part(int index) {
    AvroSkipper part = parts[index];
    if (part == null) {
      part = new AvroSkipper(partSchemas.get(index), depth + 1);
      parts[index] = part;
    }
    return part;
  }
}
