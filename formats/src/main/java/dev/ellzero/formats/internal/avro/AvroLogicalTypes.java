package dev.ellzero.formats.internal.avro;

import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.value.ConnectEnvelope;
import dev.ellzero.formats.internal.value.Decimals;
import java.nio.ByteBuffer;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.util.Objects;
import java.util.UUID;
import org.apache.avro.LogicalType;
import org.apache.avro.Schema;

/** Avro's logical types, as the values that other formats give for the same things. */
public final class AvroLogicalTypes {
  private AvroLogicalTypes() {}

  static Object number(Schema schema, long number) {
    if (!schema.hasProps()) {
      return number;
    }
    String logical = schema.getProp(LogicalType.LOGICAL_TYPE_PROP);
    return logical != null
        ? time(logical, number)
        : ConnectEnvelope.time(Objects.requireNonNullElse(schema.getProp("connect.name"), ""), number);
  }

  /** A type that is unknown, or a value outside its range, stays a number. */
  public static Object time(String type, long number) {
    try {
      return switch (type) {
        case "date" -> LocalDate.ofEpochDay(number);
        case "time-millis" -> LocalTime.ofNanoOfDay(Math.multiplyExact(number, 1_000_000));
        case "time-micros" -> LocalTime.ofNanoOfDay(Math.multiplyExact(number, 1_000));
        case "timestamp-millis" -> Instant.ofEpochMilli(number);
        case "timestamp-micros" ->
            Instant.ofEpochSecond(number / 1_000_000, number % 1_000_000 * 1_000);
        case "timestamp-nanos" -> Instant.ofEpochSecond(0, number);
        case "local-timestamp-millis", "local-timestamp-micros", "local-timestamp-nanos" ->
            LocalDateTime.ofInstant(
                (Instant) time(type.substring("local-".length()), number), ZoneOffset.UTC);
        default -> number;
      };
    } catch (DateTimeException | ArithmeticException e) {
      return number;
    }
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

  /** Reads the property itself, as Avro drops a decimal type whose precision it dislikes. */
  public static int scale(Schema decimal) throws BadRecordException {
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
