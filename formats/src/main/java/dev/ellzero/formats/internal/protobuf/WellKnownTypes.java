package dev.ellzero.formats.internal.protobuf;

import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.value.Decimals;
import dev.ellzero.formats.internal.value.InputLimits;
import java.math.BigDecimal;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalTime;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Turns the messages that stand for one value, such as a Timestamp, into that value. */
final class WellKnownTypes {
  /** Takes a message's fields by name, and returns the same map if they make no such value. */
  @FunctionalInterface
  interface Conversion {
    @Nullable Object apply(Map<String, @Nullable Object> fields) throws BadRecordException;
  }

  private static final Pattern WRAPPER =
      Pattern.compile("google\\.protobuf\\.(Double|Float|U?Int(32|64)|Bool|String|Bytes)Value");

  private WellKnownTypes() {}

  /** Returns the conversion for a message's full name; null if it is an ordinary message. */
  static @Nullable Conversion of(String type) {
    return switch (type) {
      case "google.protobuf.Timestamp" -> WellKnownTypes::timestamp;
      case "google.protobuf.Duration" -> WellKnownTypes::duration;
      case "google.protobuf.Struct", "google.protobuf.ListValue" -> WellKnownTypes::onlyField;
      case "google.protobuf.Value" -> WellKnownTypes::jsonValue;
      case "google.type.Date" -> WellKnownTypes::date;
      case "google.type.TimeOfDay" -> WellKnownTypes::timeOfDay;
      case "google.type.Decimal" -> WellKnownTypes::textDecimal;
      case "confluent.type.Decimal" -> WellKnownTypes::binaryDecimal;
      default -> WRAPPER.matcher(type).matches() ? WellKnownTypes::onlyField : null;
    };
  }

  private static @Nullable Object onlyField(Map<String, @Nullable Object> fields) {
    return fields.size() == 1 ? fields.values().iterator().next() : fields;
  }

  private static @Nullable Object jsonValue(Map<String, @Nullable Object> fields) {
    fields.remove("null_value");
    return fields.values().stream().filter(Objects::nonNull).findFirst().orElse(null);
  }

  private static Object timestamp(Map<String, @Nullable Object> fields) {
    return fields.get("seconds") instanceof Long seconds
            && fields.get("nanos") instanceof Long nanos
            && seconds > Instant.MIN.getEpochSecond() / 2
            && seconds < Instant.MAX.getEpochSecond() / 2
        ? Instant.ofEpochSecond(seconds, nanos)
        : fields;
  }

  private static Object duration(Map<String, @Nullable Object> fields) {
    return fields.get("seconds") instanceof Long seconds
            && fields.get("nanos") instanceof Long nanos
        ? BigDecimal.valueOf(seconds).add(BigDecimal.valueOf(nanos, 9).stripTrailingZeros())
        : fields;
  }

  /** A date may leave out its year or day, as a birthday does. */
  private static Object date(Map<String, @Nullable Object> fields) {
    try {
      return fields.get("year") instanceof Long year
              && fields.get("month") instanceof Long month
              && fields.get("day") instanceof Long day
              && year != 0
          ? LocalDate.of(year.intValue(), month.intValue(), day.intValue())
          : fields;
    } catch (DateTimeException e) {
      return fields;
    }
  }

  private static Object timeOfDay(Map<String, @Nullable Object> fields) {
    try {
      return fields.get("hours") instanceof Long hours
              && fields.get("minutes") instanceof Long minutes
              && fields.get("seconds") instanceof Long seconds
              && fields.get("nanos") instanceof Long nanos
          ? LocalTime.of(hours.intValue(), minutes.intValue(), seconds.intValue(), nanos.intValue())
          : fields;
    } catch (DateTimeException e) {
      return fields;
    }
  }

  private static Object textDecimal(Map<String, @Nullable Object> fields)
      throws BadRecordException {
    if (!(fields.get("value") instanceof String text)) {
      return fields;
    }
    if (text.length() > InputLimits.NUMBER_DIGITS) {
      throw new BadRecordException(Decimals.TOO_LONG);
    }
    try {
      return text.isEmpty() ? BigDecimal.ZERO : Decimals.bounded(new BigDecimal(text));
    } catch (NumberFormatException e) {
      return text;
    }
  }

  private static Object binaryDecimal(Map<String, @Nullable Object> fields)
      throws BadRecordException {
    if (fields.get("value") instanceof byte[] unscaled
        && fields.get("scale") instanceof Long scale) {
      return unscaled.length == 0 ? BigDecimal.ZERO : Decimals.of(unscaled, scale.intValue());
    }
    return fields;
  }
}
