package dev.ellzero.formats.internal.value;

import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.options.SourceOptions.DateOrder;
import dev.ellzero.formats.internal.options.SourceOptions.EpochUnit;
import dev.ellzero.formats.internal.time.Windows;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoField;
import java.time.temporal.TemporalAccessor;
import java.time.temporal.TemporalQueries;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads times, whatever the machine's locale and zone. */
public final class TimeParser {
  private static final long YEAR_1990 = 631_152_000L;
  private static final long YEAR_2100 = 4_102_444_800L;

  private static final Pattern NUMBER =
      Pattern.compile("-?\\d{1,20}(?:[.,]\\d{1,20})?(?:[eE]\\+?\\d\\d?)?");
  private static final Pattern COMPACT =
      Pattern.compile("(?:19|20)\\d\\d(?:0[1-9]|1[0-2])[0-3]\\d(?:[0-2]\\d[0-5]\\d[0-5]\\d)?");

  private final @Nullable EpochUnit unit;
  private final @Nullable DateTimeFormatter pattern;
  private final @Nullable DateOrder order;
  private final ZoneId zone;
  private final Supplier<Set<DateOrder>> shown;

  /** The supplier gives the date orders that the source's other dates use. */
  public TimeParser(Settings settings, Supplier<Set<DateOrder>> shown) {
    this.unit = settings.find(SourceOptions.TIME_UNIT).orElse(null);
    this.pattern = settings.find(SourceOptions.TIME_FORMAT).orElse(null);
    this.order = settings.find(SourceOptions.DATE_ORDER).orElse(null);
    this.zone = settings.get(SourceOptions.TIME_ZONE);
    this.shown = shown;
  }

  /** Returns a value as epoch milliseconds, or throws IllegalArgumentException with the cause. */
  public long millis(Object value) {
    try {
      long millis = read(value).toEpochMilli();
      if (!Windows.isInRange(millis)) {
        throw outOfRange(value);
      }
      return millis;
    } catch (ArithmeticException e) {
      throw outOfRange(value);
    } catch (DateTimeException e) {
      throw new IllegalArgumentException(
          show(value)
              + (pattern != null
                  ? " does not fit --time-format"
                  : " is not a valid time: " + e.getMessage()),
          e);
    }
  }

  /** Returns a value as an instant, to the nanosecond; null if it is not certainly a time. */
  public @Nullable Instant instant(Object value) {
    try {
      return read(value);
    } catch (ArithmeticException | DateTimeException | IllegalArgumentException notATime) {
      return null;
    }
  }

  private static IllegalArgumentException outOfRange(Object value) {
    return new IllegalArgumentException(
        show(value) + " is outside the years 1 to 9999; check --time-unit");
  }

  private static String show(Object value) {
    return MessageText.quote(IdText.scalar(value));
  }

  private Instant read(Object value) {
    if (value instanceof Instant instant) {
      return instant;
    }
    if (value instanceof LocalDateTime time) {
      return inZone(time, zone);
    }
    if (value instanceof LocalDate date) {
      return date.atStartOfDay(zone).toInstant();
    }
    if (value instanceof Long number && pattern == null) {
      boolean evident = unit == null && number >= YEAR_1990 * 1000 && number < YEAR_2100 * 1000;
      if (evident || unit == EpochUnit.MS) {
        return Instant.ofEpochMilli(number);
      }
    }
    String text = InputText.trim(IdText.scalar(value));
    if (pattern != null) {
      return patterned(pattern.parse(text));
    }
    IsoTime.Parts iso = IsoTime.parse(text);
    if (iso != null) {
      return instantOf(iso.date(), Objects.requireNonNullElse(iso.offset(), zone), iso.clock());
    }
    if (NUMBER.matcher(text).matches() && (unit != null || !COMPACT.matcher(text).matches())) {
      return epoch(text);
    }
    DateTimeText written = DateTimeText.parse(text);
    if (written == null) {
      throw new IllegalArgumentException(
          show(value) + " is not a time in a known spelling; give its pattern with --time-format");
    }
    return instantOf(written.date(order, shown), written.zone(zone), written.clock());
  }

  private static Instant instantOf(LocalDate date, ZoneId zone, @Nullable LocalTime clock) {
    return clock == null ? date.atStartOfDay(zone).toInstant() : inZone(date.atTime(clock), zone);
  }

  private Instant patterned(TemporalAccessor parsed) {
    LocalDate date = LocalDate.from(parsed);
    LocalTime clock = parsed.query(TemporalQueries.localTime());
    ZoneId named = parsed.query(TemporalQueries.offset());
    if (named == null) {
      named = Objects.requireNonNullElse(parsed.query(TemporalQueries.zoneId()), zone);
    }
    if (clock != null) {
      return inZone(date.atTime(clock), named);
    }
    if (parsed.isSupported(ChronoField.HOUR_OF_AMPM)
        || parsed.isSupported(ChronoField.MINUTE_OF_HOUR)) {
      throw new IllegalArgumentException(
          "--time-format does not settle the hour; use HH, or hh with a for AM and PM");
    }
    return date.atStartOfDay(named).toInstant();
  }

  private Instant epoch(String text) {
    BigDecimal number = new BigDecimal(text.replace(',', '.'));
    if (text.contains("E+") && number.scale() < -3) {
      throw new IllegalArgumentException(
          show(text)
              + " has been rounded, as a spreadsheet does; export the column with all its digits");
    }
    if (unit == EpochUnit.EXCEL) {
      long millis =
          number
              .multiply(BigDecimal.valueOf(86_400_000))
              .setScale(0, RoundingMode.HALF_UP)
              .longValueExact();
      return inZone(
          LocalDate.of(1899, 12, 30).atStartOfDay().plus(Duration.ofMillis(millis)), zone);
    }
    for (int digits = 0; digits <= 9; digits += 3) {
      BigDecimal seconds = number.movePointLeft(digits);
      boolean fits =
          unit != null
              ? digits == digitsAfterSeconds(unit)
              : seconds.doubleValue() >= YEAR_1990 && seconds.doubleValue() < YEAR_2100;
      if (fits) {
        BigDecimal whole = seconds.setScale(0, RoundingMode.FLOOR);
        return Instant.ofEpochSecond(
            whole.longValueExact(), seconds.subtract(whole).movePointRight(9).longValue());
      }
    }
    throw new IllegalArgumentException(
        show(text)
            + " is ambiguous: in no unit is it a time from 1990 to 2099; set --time-unit"
            + " (s, ms, us, ns or excel) or --time-format");
  }

  private static int digitsAfterSeconds(EpochUnit unit) {
    return switch (unit) {
      case S, EXCEL -> 0;
      case MS -> 3;
      case US -> 6;
      case NS -> 9;
    };
  }

  private static Instant inZone(LocalDateTime time, ZoneId zone) {
    if (zone instanceof ZoneOffset offset) {
      return time.toInstant(offset);
    }
    List<ZoneOffset> offsets = zone.getRules().getValidOffsets(time);
    if (offsets.size() != 1) {
      throw new IllegalArgumentException(
          time
              + (offsets.isEmpty() ? " does not exist" : " is ambiguous: it comes twice")
              + " in "
              + zone
              + ", as the clocks change; set --time-zone to a fixed offset such as +01:00");
    }
    return time.toInstant(offsets.get(0));
  }
}
