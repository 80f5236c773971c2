package dev.ellzero.formats.internal.avro;

import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.value.ConnectEnvelope;
import dev.ellzero.formats.internal.value.Decimals;
import dev.ellzero.formats.internal.value.LogicalTimes;
import java.nio.ByteBuffer;
import java.util.Objects;
import java.util.UUID;
import org.apache.avro.LogicalType;
import org.apache.avro.Schema;

/** Converts Avro's logical types to the values that all formats share. */
final class AvroLogicalTypes {
  private AvroLogicalTypes() {}

  static Object number(Schema schema, long number) {
    if (!schema.hasProps()) {
      return number;
    }
    String logical = schema.getProp(LogicalType.LOGICAL_TYPE_PROP);
    return logical != null
        ? LogicalTimes.of(logical, number)
        : ConnectEnvelope.time(
            Objects.requireNonNullElse(schema.getProp("connect.name"), ""), number);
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
