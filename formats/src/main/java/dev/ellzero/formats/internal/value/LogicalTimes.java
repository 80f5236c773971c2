package dev.ellzero.formats.internal.value;

import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.ZoneOffset;

/** Dates and times that are stored as numbers, under the names of Avro's logical types. */
public final class LogicalTimes {

  private LogicalTimes() {}

  /** A type that is unknown, or a value outside its range, stays a number. */
  public static Object of(String type, long number) {
    try {
      return switch (type) {
        case "date" -> LocalDate.ofEpochDay(number);
        case "time-millis" -> LocalTime.ofNanoOfDay(Math.multiplyExact(number, 1_000_000));
        case "time-micros" -> LocalTime.ofNanoOfDay(Math.multiplyExact(number, 1_000));
        case "time-nanos" -> LocalTime.ofNanoOfDay(number);
        case "timestamp-millis" -> Instant.ofEpochMilli(number);
        case "timestamp-micros" ->
            Instant.ofEpochSecond(number / 1_000_000, number % 1_000_000 * 1_000);
        case "timestamp-nanos" -> Instant.ofEpochSecond(0, number);
        case "local-timestamp-millis", "local-timestamp-micros", "local-timestamp-nanos" ->
            LocalDateTime.ofInstant(
                (Instant) of(type.substring("local-".length()), number), ZoneOffset.UTC);
        default -> number;
      };
    } catch (DateTimeException | ArithmeticException e) {
      return number;
    }
  }
}
