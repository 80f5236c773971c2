package dev.ellzero.formats.internal.value;

import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.ZoneOffset;
import org.jspecify.annotations.Nullable;

/**
 * Reads and writes the commonest spellings of a time, with no regular expression and no formatter.
 */
public final class IsoTime {
  /** Each digit is the highest allowed at its position. */
  private static final String DATE = "9999-19-39";

  private static final String CLOCK = "29:59:59";
  private static final String OFFSET = "19:59";
  private static final int CLOCK_END = DATE.length() + 1 + CLOCK.length();
  private static final int NANO_DIGITS = 9;

  /** A time as it was written. A date alone has no clock, and a local time has no offset. */
  record Parts(LocalDate date, @Nullable LocalTime clock, @Nullable ZoneOffset offset) {}

  private IsoTime() {}

  /** Returns whether a text starts as 2026-01-05 does. */
  public static boolean startsWithDate(String text) {
    return fits(text, 0, DATE);
  }

  /**
   * Reads a date, and after a T or a space perhaps a time with seconds, a fraction, and Z or an
   * offset such as +01:00. Returns null for any other spelling.
   *
   * @throws java.time.DateTimeException if there is no such date or time
   */
  static @Nullable Parts parse(String text) {
    if (!startsWithDate(text)) {
      return null;
    }
    if (text.length() == DATE.length()) {
      return new Parts(date(text), null, null);
    }
    char separator = text.charAt(DATE.length());
    if ((separator != 'T' && separator != ' ') || !fits(text, DATE.length() + 1, CLOCK)) {
      return null;
    }
    int end = CLOCK_END;
    int nanos = 0;
    if (fits(text, end, ".9")) {
      end++;
      for (int digit = 0; digit < NANO_DIGITS; digit++) {
        nanos = 10 * nanos + (fits(text, end, "9") ? text.charAt(end++) - '0' : 0);
      }
    }
    int rest = text.length() - end;
    boolean utc = rest == 1 && text.charAt(end) == 'Z';
    boolean shifted =
        rest == 1 + OFFSET.length()
            && "+-".indexOf(text.charAt(end)) >= 0
            && fits(text, end + 1, OFFSET);
    if (rest > 0 && !utc && !shifted) {
      return null;
    }
    LocalDate date = date(text);
    ZoneOffset offset = utc ? ZoneOffset.UTC : shifted ? ZoneOffset.of(text.substring(end)) : null;
    return new Parts(
        date,
        LocalTime.of(number(text, 11, 2), number(text, 14, 2), number(text, 17, 2), nanos),
        offset);
  }

  private static LocalDate date(String text) {
    return LocalDate.of(number(text, 0, 4), number(text, 5, 2), number(text, 8, 2));
  }

  private static boolean fits(String text, int from, String template) {
    if (text.length() - from < template.length()) {
      return false;
    }
    for (int i = 0; i < template.length(); i++) {
      char c = text.charAt(from + i);
      char model = template.charAt(i);
      boolean isDigit = model >= '0' && model <= '9';
      if (isDigit ? (c < '0' || c > model) : c != model) {
        return false;
      }
    }
    return true;
  }

  private static int number(String text, int from, int digits) {
    int number = 0;
    for (int i = from; i < from + digits; i++) {
      number = 10 * number + text.charAt(i) - '0';
    }
    return number;
  }

  /** Returns what {@link Instant#toString} does. */
  public static String format(Instant instant) {
    long seconds = instant.getEpochSecond();
    if (seconds < 0 || seconds > Integer.MAX_VALUE) {
      return instant.toString();
    }
    LocalDateTime time = LocalDateTime.ofEpochSecond(seconds, 0, ZoneOffset.UTC);
    byte[] text = "0000-00-00T00:00:00.000000000Z".getBytes(StandardCharsets.ISO_8859_1);
    put(time.getYear(), text, 4);
    put(time.getMonthValue(), text, 7);
    put(time.getDayOfMonth(), text, 10);
    put(time.getHour(), text, 13);
    put(time.getMinute(), text, 16);
    put(time.getSecond(), text, CLOCK_END);
    int nanos = instant.getNano();
    put(nanos, text, CLOCK_END + 1 + NANO_DIGITS);
    int end =
        CLOCK_END + (nanos == 0 ? 0 : nanos % 1_000_000 == 0 ? 4 : nanos % 1_000 == 0 ? 7 : 10);
    text[end] = 'Z';
    return new String(text, 0, end + 1, StandardCharsets.ISO_8859_1);
  }

  /** Writes a number over the zeros that end before an index. */
  private static void put(int number, byte[] text, int end) {
    for (int rest = number, at = end - 1; rest > 0; rest /= 10, at--) {
      text[at] = (byte) ('0' + rest % 10);
    }
  }
}
