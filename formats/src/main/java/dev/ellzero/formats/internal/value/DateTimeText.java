package dev.ellzero.formats.internal.value;

import dev.ellzero.formats.internal.options.SourceOptions.DateOrder;
import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A date and time in one of the common spellings, split into parts but not yet interpreted. */
public final class DateTimeText {
  private static final List<String> MONTHS =
      List.of(
          "january",
          "february",
          "march",
          "april",
          "may",
          "june",
          "july",
          "august",
          "september",
          "october",
          "november",
          "december");
  private static final String WEEKDAY = "(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?";
  private static final String DAY = "\\d{1,2})(?:st|nd|rd|th)?";
  private static final String ZONE =
      "(?: ?(?:utc|gmt)?(?<offset>[-+]\\d\\d?(?::?\\d\\d)?))?(?: ?[\\[(]?(?<zone>[a-z][\\w/+-]*)[\\])]?)?";
  private static final String CLOCK =
      "(?:(?:[T_:]|,? +| at )(?<h>\\d\\d?)[:.](?<min>\\d\\d)(?:[:.](?<s>\\d\\d)(?:[.,](?<f>\\d{1,12}))?)?"
          + "(?: ?(?<half>[ap])\\.?m\\b\\.?)?"
          + ZONE
          + ")?";

  /** In each, a, b and c are the date's parts; where the month is a word, b is the month. */
  private static final List<Pattern> SPELLINGS =
      Stream.of(
              WEEKDAY
                  + "(?<a>\\d{4}|\\d\\d?)(?<sep>[-/.]) ?(?<b>\\d\\d?)\\k<sep> ?(?<c>\\d{4}|\\d\\d?)"
                  + CLOCK,
              "(?<a>\\d{4})(?<b>\\d\\d)(?<c>\\d\\d)(?:[T ]?(?<h>\\d\\d)(?<min>\\d\\d)(?<s>\\d\\d)?"
                  + "(?:[.,](?<f>\\d{1,12}))?(?<half>)"
                  + ZONE
                  + ")?",
              WEEKDAY
                  + "(?<a>\\d{4}|"
                  + DAY
                  + "\\.?[-/ ]?(?<b>[a-z]{3,9})[.,]?[-/ ]?(?<c>\\d{4}|\\d\\d)"
                  + CLOCK,
              WEEKDAY + "(?<b>[a-z]{3,9})\\.?[- ]+(?<a>" + DAY + ",?[- ](?<c>\\d{4})" + CLOCK)
          .map(regex -> Pattern.compile(regex, Pattern.CASE_INSENSITIVE))
          .toList();

  private final String text;
  private final Matcher parts;

  private DateTimeText(String text, Matcher parts) {
    this.text = text;
    this.parts = parts;
  }

  public static @Nullable DateTimeText parse(String text) {
    if (text.length() <= 100) {
      String spaced = text.replace('\u202f', ' ').replace('\u00a0', ' ');
      for (Pattern spelling : SPELLINGS) {
        Matcher parts = spelling.matcher(spaced);
        if (parts.matches()) {
          return new DateTimeText(text, parts);
        }
      }
    }
    return null;
  }

  /** Returns the order that a date such as 31/03/2015 must have been written in. */
  public static @Nullable DateOrder orderShownBy(String text) {
    DateTimeText time = parse(InputText.trim(text));
    if (time == null || time.monthIsWord() || time.parts.group("c").length() != 4) {
      return null;
    }
    boolean dayFirst = time.number("a") > 12;
    return dayFirst == (time.number("b") > 12) ? null : dayFirst ? DateOrder.DMY : DateOrder.MDY;
  }

  LocalDate date(@Nullable DateOrder given, Supplier<Set<DateOrder>> shown) {
    int a = number("a");
    int c = number("c");
    int b = monthIsWord() ? month() : number("b");
    if (parts.group("a").length() == 4) {
      return LocalDate.of(a, b, c);
    }
    DateOrder order;
    if (monthIsWord()) {
      order = given == DateOrder.YMD && parts.group("c").length() < 4 ? given : DateOrder.DMY;
    } else {
      order = given != null ? given : infer(a, b, shown);
    }
    return switch (order) {
      case DMY -> LocalDate.of(year("c"), b, a);
      case MDY -> LocalDate.of(year("c"), a, b);
      case YMD -> LocalDate.of(year("a"), b, c);
    };
  }

  private DateOrder infer(int a, int b, Supplier<Set<DateOrder>> shown) {
    if (parts.group("c").length() < 4) {
      throw new IllegalArgumentException(
          MessageText.quote(text)
              + " is ambiguous: the year may come first or last; set --date-order dmy, mdy or ymd");
    }
    // No country writes the month first with dots.
    if (a > 12
        || a == b
        || (b <= 12 && parts.group("sep").equals(".") && !shown.get().contains(DateOrder.MDY))) {
      return DateOrder.DMY;
    }
    if (b > 12) {
      return DateOrder.MDY;
    }
    if (shown.get().size() != 1) {
      throw new IllegalArgumentException(
          MessageText.quote(text)
              + " is ambiguous: the day or the month may come first; set --date-order dmy or --date-order mdy");
    }
    return shown.get().iterator().next();
  }

  @Nullable LocalTime clock() {
    if (parts.group("h") == null) {
      return null;
    }
    int hour = number("h");
    String half = parts.group("half");
    if (half != null && !half.isEmpty()) {
      if (hour > 12) {
        throw new DateTimeException("the hour is above 12 with AM or PM");
      }
      hour = hour % 12 + (half.equalsIgnoreCase("p") ? 12 : 0);
    }
    String fraction = parts.group("f");
    int nanos = fraction == null ? 0 : Integer.parseInt(fraction + "00000000", 0, 9, 10);
    int second = parts.group("s") == null ? 0 : number("s");
    // A leap second is read as second 59 of the same minute.
    return LocalTime.of(hour, number("min"), second == 60 ? 59 : second, nanos);
  }

  ZoneId zone(ZoneId otherwise) {
    String offset = parts.group("offset");
    String name = parts.group("zone");
    if (offset != null) {
      boolean shortHour = offset.length() == 4 || offset.indexOf(':') == 2;
      return ZoneOffset.of(shortHour ? offset.charAt(0) + "0" + offset.substring(1) : offset);
    }
    if (name == null) {
      return otherwise;
    }
    if (name.equalsIgnoreCase("z")
        || name.equalsIgnoreCase("utc")
        || name.equalsIgnoreCase("gmt")) {
      return ZoneOffset.UTC;
    }
    if (name.contains("/")) {
      return ZoneId.of(name);
    }
    throw new IllegalArgumentException(
        MessageText.quote(text)
            + " is ambiguous: abbreviations such as "
            + name
            + " stand for several zones;"
            + " quote it as plain text in --time-format, and set --time-zone");
  }

  private boolean monthIsWord() {
    return Character.isLetter(parts.group("b").charAt(0));
  }

  private int month() {
    String word = parts.group("b").toLowerCase(Locale.ROOT);
    for (int i = 0; i < MONTHS.size(); i++) {
      if (MONTHS.get(i).startsWith(word)) {
        return i + 1;
      }
    }
    throw new DateTimeException(word + " is not a month in English");
  }

  /** Two digits are a year from 1969 to 2068, as in POSIX. */
  private int year(String part) {
    int year = number(part);
    return parts.group(part).length() == 4 ? year : year + (year < 69 ? 2000 : 1900);
  }

  private int number(String part) {
    return Integer.parseInt(parts.group(part));
  }
}
