package dev.ellzero.formats.internal.compare;

import dev.ellzero.formats.internal.changestream.DebeziumDecimals;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.options.SourceOptions.DateOrder;
import dev.ellzero.formats.internal.options.SourceOptions.DecimalMark;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.value.ConnectEnvelope;
import dev.ellzero.formats.internal.value.DateTimeText;
import dev.ellzero.formats.internal.value.Decimals;
import dev.ellzero.formats.internal.value.IdText;
import dev.ellzero.formats.internal.value.IsoTime;
import dev.ellzero.formats.internal.value.TimeParser;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
import java.time.temporal.Temporal;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Reads one source's cells as values of a type. Each method returns null for a cell that is not
 * one.
 */
public final class CellReader {
  /** A leading zero or a plus before many digits marks a code, such as 007 or a phone number. */
  private static final Pattern NUMBER =
      Pattern.compile(
          "(?!\\+\\d{7})[-+]?(?:(?:0|[1-9]\\d{0,399})(?:\\.\\d{0,400})?|\\.\\d{1,400})(?:[eE][-+]?[0-3]?\\d?\\d)?");

  private static final Pattern GROUPED_BY_POINTS =
      Pattern.compile("-?[1-9]\\d{0,2}(?:\\.\\d{3}){1,9}");
  private static final Pattern CLOCK =
      Pattern.compile("(?:[01]\\d|2[0-3]):[0-5]\\d:[0-5]\\d(?:\\.\\d{1,9})?");
  private static final Pattern UUID_TEXT =
      Pattern.compile("\\{?(\\p{XDigit}{8}(-?)(?:\\p{XDigit}{4}\\2){3}\\p{XDigit}{12})}?");

  /**
   * A date is stored as days since 1970. Up to here those cannot be seconds or a date such as
   * 20260105.
   */
  private static final long MAX_DAYS = 3_000_000;

  private final boolean hasTypes;
  private final Predicate<String> isDecimalComma;
  private final IdText grouped;
  private final DebeziumDecimals decimals;
  private final List<TimeParser> times;
  private final List<TimeParser> dates;
  private final boolean hasTimeFormat;
  private final boolean hasTimeUnit;

  /**
   * @param hasTypes whether the format tells a string from a number, as CSV does not
   * @param isDecimalComma says whether a text's source writes decimal commas
   * @param orders gives the date orders that the source's cells show
   */
  public CellReader(
      Settings settings,
      boolean hasTypes,
      Predicate<String> isDecimalComma,
      Supplier<Set<DateOrder>> orders) {
    this.hasTypes = hasTypes;
    this.isDecimalComma = isDecimalComma;
    this.grouped = new IdText(false, isDecimalComma);
    this.decimals = new DebeziumDecimals(settings);
    this.times = parsers(settings, orders);
    this.dates = parsers(settings.without(List.of(SourceOptions.TIME_ZONE)), orders);
    this.hasTimeFormat = settings.has(SourceOptions.TIME_FORMAT);
    this.hasTimeUnit = settings.has(SourceOptions.TIME_UNIT);
  }

  /** Returns a reader that knows a source only by its options. */
  public static CellReader of(Settings settings) {
    boolean comma = settings.find(SourceOptions.DECIMAL_MARK).orElse(null) == DecimalMark.COMMA;
    return new CellReader(settings, !SourceOptions.declaresCsv(settings), text -> comma, Set::of);
  }

  /**
   * {@code --time-format} may be meant for one column, so the usual spellings are tried after it.
   */
  private static List<TimeParser> parsers(Settings settings, Supplier<Set<DateOrder>> orders) {
    TimeParser usual = new TimeParser(settings.without(List.of(SourceOptions.TIME_FORMAT)), orders);
    return settings.has(SourceOptions.TIME_FORMAT)
        ? List.of(new TimeParser(settings, orders), usual)
        : List.of(usual);
  }

  boolean hasTypes() {
    return hasTypes;
  }

  /** Returns whether a string in the column cannot be meant as a number. */
  boolean quotesOnlyText(String column) {
    return hasTypes && decimals.scale(column).isEmpty() && !decimals.isWrittenOut(column);
  }

  /**
   * Returns whether text such as 1.234 is read as thousands, since the source has decimal commas.
   */
  boolean hasThousandsPoints(String text) {
    return text.indexOf('.') > 0
        && isDecimalComma.test(text)
        && GROUPED_BY_POINTS.matcher(text).matches();
  }

  DebeziumDecimals decimals() {
    return decimals;
  }

  /** Reads a number, also from Debezium's base64. The column is named as in its source. */
  @Nullable BigDecimal number(String column, Object value) {
    try {
      if (value instanceof String text) {
        Integer scale = hasTypes ? decimals.scale(column).orElse(null) : null;
        return scale != null && DebeziumDecimals.mayBeBase64(text)
            ? Decimals.ofBase64(text, scale)
            : digits(text);
      }
      if (value instanceof Long whole) {
        return BigDecimal.valueOf(whole);
      }
      boolean scaled = value instanceof Map<?, ?> struct && struct.size() == 2;
      return (scaled ? ConnectEnvelope.variableScale(value) : value) instanceof BigDecimal number
          ? number
          : null;
    } catch (BadRecordException notADecimal) {
      return null;
    }
  }

  /** Reads a number that is written out. */
  @Nullable BigDecimal digits(String text) {
    // A date is the commonest text that starts with a digit.
    if (Character.isLetter(text.charAt(0)) || IsoTime.startsWithDate(text)) {
      return null;
    }
    if (hasThousandsPoints(text)) {
      return new BigDecimal(text.replace(".", ""));
    }
    if (NUMBER.matcher(text).matches()) {
      return new BigDecimal(text);
    }
    String plain = text.length() < 100 ? grouped.part(text) : text;
    return !plain.equals(text) && NUMBER.matcher(plain).matches() ? new BigDecimal(plain) : null;
  }

  /** Reads an instant, or a time of day. */
  @Nullable Temporal time(Object value) {
    Temporal time = time(value, times);
    // A local time that comes twice or never, as the clocks change, equals only itself.
    return time == null && time(value, dates) instanceof Instant local
        ? LocalDateTime.ofInstant(local, ZoneOffset.UTC)
        : time;
  }

  /**
   * Reads a time, but a midnight without a zone as that of UTC, and a small whole number as days
   * since 1970.
   */
  @Nullable Temporal date(Object value) {
    BigDecimal number =
        value instanceof String text
            ? digits(text)
            : value instanceof Long days ? BigDecimal.valueOf(days) : null;
    if (number != null
        && number.scale() == 0
        && !hasTimeUnit
        && !hasTimeFormat
        && Math.abs(number.doubleValue()) < MAX_DAYS) {
      return Instant.EPOCH.plus(Duration.ofDays(number.longValue()));
    }
    Temporal inUtc = time(value, dates);
    return isMidnight(inUtc) ? inUtc : time(value);
  }

  static boolean isMidnight(@Nullable Temporal value) {
    return value instanceof Instant time && time.equals(time.truncatedTo(ChronoUnit.DAYS));
  }

  private static @Nullable Temporal time(Object value, List<TimeParser> parsers) {
    if (value instanceof LocalTime clock) {
      return clock;
    }
    if (value instanceof String text && text.indexOf(':') == 2 && CLOCK.matcher(text).matches()) {
      return LocalTime.parse(text);
    }
    for (TimeParser parser : parsers) {
      Instant time = parser.instant(value);
      if (time != null) {
        return time;
      }
    }
    return null;
  }

  /**
   * Returns whether text has the shape of a time, although it may be ambiguous. A bare number has
   * not.
   */
  boolean looksLikeTime(String text) {
    if (hasTimeFormat && times.get(0).instant(text) != null) {
      return true;
    }
    return text.length() >= 6
        && digits(text) == null
        && (CLOCK.matcher(text).matches() || DateTimeText.parse(text) != null);
  }

  static @Nullable Boolean bool(Object value) {
    if (value instanceof Boolean truth) {
      return truth;
    }
    String text = value instanceof String || value instanceof Number ? IdText.scalar(value) : "";
    return switch (text.length() > 5 ? "" : text.toLowerCase(Locale.ROOT)) {
      case "true", "t", "yes", "y", "1" -> true;
      case "false", "f", "no", "n", "0" -> false;
      default -> null;
    };
  }

  /** Reads a UUID, with or without hyphens or as 16 bytes. */
  static @Nullable UUID uuid(Object value) {
    byte[] bytes = value instanceof byte[] raw ? raw : null;
    if (value instanceof String text && text.length() >= 32) {
      Matcher match = UUID_TEXT.matcher(text);
      bytes = match.matches() ? HexFormat.of().parseHex(match.group(1).replace("-", "")) : null;
    }
    if (bytes == null || bytes.length != 16) {
      return null;
    }
    ByteBuffer halves = ByteBuffer.wrap(bytes);
    return new UUID(halves.getLong(), halves.getLong());
  }
}
