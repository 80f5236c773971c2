package dev.ellzero.formats.internal.avro;

import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.value.ConnectEnvelope;
import dev.ellzero.formats.internal.value.Decimals;
import dev.ellzero.formats.internal.value.LogicalTimes;
import java.nio.ByteBuffer;
import java.util.Objects;
import java.util.UUID;
import java.util.function.LongFunction;
import org.apache.avro.LogicalType;
import org.apache.avro.Schema;

/** Converts Avro's logical types to the values that all formats share. */
final class AvroLogicalTypes {
  private AvroLogicalTypes() {}

  /** Returns what turns an int or a long of a schema into its value. */
  static LongFunction<Object> numbers(Schema schema) {
    if (!schema.hasProps()) {
      return Long::valueOf;
    }
    String logical = schema.getProp(LogicalType.LOGICAL_TYPE_PROP);
    if (logical != null) {
      return number -> LogicalTimes.of(logical, number);
    }
    String connect = Objects.requireNonNullElse(schema.getProp("connect.name"), "");
    return number -> ConnectEnvelope.time(connect, number);
  }

  static Object bytes(Schema schema, byte[] bytes) throws BadRecordException {
    String logical = schema.getProp(LogicalType.LOGICAL_TYPE_PROP);
    if ("decimal".equals(logical)) {
      return Decimals.of(bytes, scale(schema));
    }
    if ("uuid".equals(logical) && bytes.length == 16) {
      ByteBuffer buffer = ByteBuffer.wrap(bytes);
      return new UUID(buffer.getLong(), buffer.getLong()).toString();
    }
    return bytes;
  }

  /** Reads the property itself, because Avro drops a decimal type whose precision is invalid. */
  static int scale(Schema decimal) throws BadRecordException {
    Object scale = decimal.getObjectProp("scale");
    if (scale == null) {
      return 0;
    }
    if (scale instanceof Integer digits) {
      return digits;
    }
    throw new BadRecordException("the schema's decimal has a scale that is not a whole number");
  }
}
