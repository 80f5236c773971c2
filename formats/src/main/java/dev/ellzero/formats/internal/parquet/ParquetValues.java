package dev.ellzero.formats.internal.parquet;

import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.value.Decimals;
import dev.ellzero.formats.internal.value.InputLimits;
import dev.ellzero.formats.internal.value.InputText;
import dev.ellzero.formats.internal.value.LogicalTimes;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.Duration;
import java.time.Instant;
import java.time.Period;
import java.util.Locale;
import java.util.UUID;
import org.apache.parquet.column.ColumnReader;
import org.apache.parquet.format.ConvertedType;
import org.apache.parquet.format.LogicalType;
import org.apache.parquet.format.SchemaElement;
import org.apache.parquet.format.TimeUnit;
import org.apache.parquet.format.Type;
import org.jspecify.annotations.Nullable;

/**
 * Converts Parquet's types to the values that all formats share. A column's meaning is in its
 * logical type or, from older writers, only in its converted type.
 */
final class ParquetValues {
  private static final long JULIAN_DAY_OF_1970 = 2_440_588;
  private static final long MICROS_PER_DAY = 86_400_000_000L;

  private ParquetValues() {}

  /** Reads a column's current value. It takes the value from the page even if it throws. */
  @FunctionalInterface
  interface Decoder {
    Object read(ColumnReader column) throws BadRecordException;
  }

  static Decoder decoder(SchemaElement column) {
    Integer scale = scale(column);
    return switch (column.getType()) {
      case BOOLEAN -> ColumnReader::getBoolean;
      case FLOAT -> in -> Decimals.shortest(in.getFloat());
      case DOUBLE -> in -> Decimals.shortest(in.getDouble());
      case INT96 -> in -> int96(littleEndian(in));
      case INT32, INT64 -> {
        boolean wide = column.getType() == Type.INT64;
        yield scale == null
            ? integer(column, wide)
            : in ->
                Decimals.bounded(BigDecimal.valueOf(wide ? in.getLong() : in.getInteger(), scale));
      }
      case BYTE_ARRAY, FIXED_LEN_BYTE_ARRAY ->
          scale == null ? binary(column) : in -> Decimals.of(in.getBinary().getBytes(), scale);
    };
  }

  /** Returns the field's logical type, in which nothing is set if it has none. */
  static LogicalType logical(SchemaElement field) {
    return field.isSetLogicalType() ? field.getLogicalType() : new LogicalType();
  }

  /** Returns a decimal's scale, or null for another type. */
  static @Nullable Integer scale(SchemaElement column) {
    if (logical(column).isSetDECIMAL()) {
      return logical(column).getDECIMAL().getScale();
    }
    return column.getConverted_type() == ConvertedType.DECIMAL ? column.getScale() : null;
  }

  private static Decoder integer(SchemaElement column, boolean wide) {
    String time = timeType(column);
    if (time != null) {
      // DuckDB stores PostgreSQL's infinite dates and timestamps as the largest numbers.
      long infinity = wide ? Long.MAX_VALUE : Integer.MAX_VALUE;
      return in -> {
        long number = wide ? in.getLong() : in.getInteger();
        if (number == infinity || number == -infinity) {
          return number > 0 ? "infinity" : "-infinity";
        }
        return LogicalTimes.of(time, number);
      };
    }
    boolean unsigned =
        logical(column).isSetINTEGER()
            ? !logical(column).getINTEGER().isIsSigned()
            : String.valueOf(column.getConverted_type()).startsWith("UINT");
    if (!wide) {
      return in -> unsigned ? Integer.toUnsignedLong(in.getInteger()) : (long) in.getInteger();
    }
    return in -> unsigned ? Decimals.unsigned(in.getLong()) : (Object) in.getLong();
  }

  /** Returns the name that {@link LogicalTimes} has for a column's type; null if it is no time. */
  private static @Nullable String timeType(SchemaElement column) {
    LogicalType type = logical(column);
    if (type.isSetTIMESTAMP()) {
      return (type.getTIMESTAMP().isIsAdjustedToUTC() ? "timestamp-" : "local-timestamp-")
          + unit(type.getTIMESTAMP().getUnit());
    }
    if (type.isSetTIME()) {
      return "time-" + unit(type.getTIME().getUnit());
    }
    String legacy = type.isSetDATE() ? "DATE" : String.valueOf(column.getConverted_type());
    return legacy.equals("DATE") || legacy.startsWith("TIME")
        ? legacy.toLowerCase(Locale.ROOT).replace('_', '-')
        : null;
  }

  private static String unit(TimeUnit unit) {
    return unit.isSetMILLIS() ? "millis" : unit.isSetMICROS() ? "micros" : "nanos";
  }

  private static Decoder binary(SchemaElement column) {
    LogicalType type = logical(column);
    ConvertedType legacy = column.getConverted_type();
    if (type.isSetSTRING()
        || type.isSetENUM()
        || type.isSetJSON()
        || legacy == ConvertedType.UTF8
        || legacy == ConvertedType.ENUM
        || legacy == ConvertedType.JSON) {
      return in -> text(bytes(in));
    }
    if (type.isSetUUID()) {
      return in -> {
        ByteBuffer bytes = ByteBuffer.wrap(bytes(in));
        return new UUID(bytes.getLong(), bytes.getLong()).toString();
      };
    }
    if (type.isSetFLOAT16()) {
      return in -> Decimals.shortest(float16(littleEndian(in).getShort()));
    }
    return legacy == ConvertedType.INTERVAL
        ? in -> interval(littleEndian(in))
        : ParquetValues::bytes;
  }

  private static byte[] bytes(ColumnReader in) throws BadRecordException {
    if (in.getBinary().length() > InputLimits.RECORD_BYTES) {
      throw new BadRecordException(InputLimits.TOO_LARGE);
    }
    return in.getBinary().getBytes();
  }

  private static ByteBuffer littleEndian(ColumnReader in) throws BadRecordException {
    return ByteBuffer.wrap(bytes(in)).order(ByteOrder.LITTLE_ENDIAN);
  }

  private static String text(byte[] bytes) throws BadRecordException {
    String text = InputText.utf8(bytes, 0, bytes.length);
    if (text == null) {
      throw new BadRecordException("the text is not valid UTF-8");
    }
    return text;
  }

  private static float float16(short bits) {
    int exponent = bits >> 10 & 0x1f;
    int fraction = bits & 0x3ff;
    float size;
    if (exponent == 0x1f) {
      size = fraction == 0 ? Float.POSITIVE_INFINITY : Float.NaN;
    } else {
      size = Math.scalb((float) (exponent == 0 ? 2 * fraction : 0x400 + fraction), exponent - 25);
    }
    return bits < 0 ? -size : size;
  }

  /** The sum is in microseconds and may overflow, which undoes Spark's overflow in far years. */
  private static Instant int96(ByteBuffer bytes) {
    long nanos = bytes.getLong();
    long micros = (bytes.getInt() - JULIAN_DAY_OF_1970) * MICROS_PER_DAY + nanos / 1000;
    return Instant.ofEpochSecond(micros / 1_000_000, micros % 1_000_000 * 1000 + nanos % 1000);
  }

  /** Returns months, days and milliseconds as ISO 8601 text, such as P1M2DT3H. */
  private static String interval(ByteBuffer bytes) {
    return Period.of(0, bytes.getInt(), bytes.getInt())
        + Duration.ofMillis(Integer.toUnsignedLong(bytes.getInt())).toString().substring(1);
  }
}
