package dev.ellzero.formats.internal.xlsx;

import com.fasterxml.jackson.core.io.NumberOutput;
import dev.ellzero.formats.internal.value.InputLimits;
import java.io.IOException;
import java.math.BigDecimal;
import java.time.LocalDate;
import java.time.LocalTime;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;

/** Tells dates from numbers. A sheet stores both as numbers, and only a cell's format differs. */
final class NumberFormats {
  private static final long MILLIS_PER_DAY = 86_400_000;
  private static final double DAYS_TO_YEAR_10000 = 2_958_466;

  /** Excel counts 29 February 1900, a day that did not exist. */
  private static final int FALSE_LEAP_DAY = 60;

  /**
   * Quoted and escaped text, padding, colours, conditions, locales, and words with date letters.
   */
  private static final Pattern LITERAL =
      Pattern.compile("\"[^\"]*\"|[\\\\_*].|\\[[^\\]\\[]*\\]|general|am/pm");

  private static final Pattern ELAPSED = Pattern.compile("\\[(h+|m+|s+)\\]");
  private static final Pattern DIGITS = Pattern.compile("[#?]|^[^s]*0");

  private enum Kind {
    NUMBER,
    DATE,
    TIME,
    DATE_TIME
  }

  private final boolean from1904;
  private final List<Kind> styles = new ArrayList<>();

  NumberFormats(boolean from1904) {
    this.from1904 = from1904;
  }

  /** Reads the cells' styles. Named styles and conditional formats have the same elements. */
  void load(XmlPart xml) throws IOException {
    Map<Integer, Kind> custom = new HashMap<>();
    boolean inFormats = false;
    boolean inCellStyles = false;
    while (xml.next()) {
      if (xml.depth() == 2) {
        inFormats = xml.is("numFmts");
        inCellStyles = xml.is("cellXfs");
      } else if (inFormats && xml.is("numFmt")) {
        custom.put(xml.number(xml.attribute("numFmtId")), kindOf(xml.attribute("formatCode")));
        Workbook.requireFew(custom.size());
      } else if (inCellStyles && xml.is("xf")) {
        int id = xml.number("0" + xml.attribute("numFmtId"));
        styles.add(custom.getOrDefault(id, builtIn(id)));
        Workbook.requireFew(styles.size());
      }
    }
  }

  /** The ids from 27 to 36 and from 50 to 58 are East Asian, and those from 71 to 81 are Thai. */
  private static Kind builtIn(int id) {
    return switch (id) {
      case 14, 15, 16, 17, 27, 28, 29, 30, 31, 36, 50, 51, 54, 57, 58, 71, 72, 73, 74, 81 ->
          Kind.DATE;
      // Whether 34, 35, 52, 53, 55 and 56 show a date or a time depends on the language.
      case 18, 19, 20, 21, 32, 33, 34, 35, 45, 47, 52, 53, 55, 56, 75, 76, 78, 80 -> Kind.TIME;
      case 22, 77 -> Kind.DATE_TIME;
      default -> Kind.NUMBER;
    };
  }

  private static Kind kindOf(String format) {
    String code = format.toLowerCase(Locale.ROOT);
    String letters = LITERAL.matcher(code).replaceAll("").split(";", 2)[0];
    // Digits belong to a time only as fractions of a second; "0.00 USD" is a number.
    if (ELAPSED.matcher(code).find() || DIGITS.matcher(letters).find()) {
      return Kind.NUMBER;
    }
    boolean time = letters.contains("h") || letters.contains("s");
    boolean date =
        letters.contains("y") || letters.contains("d") || (!time && letters.contains("m"));
    if (date) {
      return time ? Kind.DATE_TIME : Kind.DATE;
    }
    return time ? Kind.TIME : Kind.NUMBER;
  }

  /** Returns a numeric cell's value. A date's format never hides its time, nor the reverse. */
  Object value(String stored, int style) {
    double number = Double.parseDouble(stored);
    Kind kind = style < styles.size() ? styles.get(style) : Kind.NUMBER;
    if (kind == Kind.NUMBER || !(number >= 0 && number < DAYS_TO_YEAR_10000)) {
      return plain(stored, number);
    }
    long millis = Math.round(number * MILLIS_PER_DAY);
    long day = millis / MILLIS_PER_DAY;
    LocalTime time = LocalTime.ofNanoOfDay(millis % MILLIS_PER_DAY * 1_000_000);
    if (day == 0 && (kind == Kind.TIME || (kind == Kind.DATE_TIME && !from1904))) {
      return time;
    }
    if (!from1904 && (day == 0 || day == FALSE_LEAP_DAY)) {
      return plain(stored, number);
    }
    LocalDate start =
        from1904
            ? LocalDate.of(1904, 1, 1)
            : LocalDate.of(1899, 12, day < FALSE_LEAP_DAY ? 31 : 30);
    LocalDate date = start.plusDays(day);
    return kind != Kind.DATE_TIME && time.equals(LocalTime.MIDNIGHT) ? date : date.atTime(time);
  }

  /**
   * Excel writes 17 digits of a double, as in 0.10000000000000001. Whole numbers keep all theirs.
   */
  private static Object plain(String stored, double number) {
    if (!Double.isFinite(number)) {
      return stored;
    }
    if (Math.abs(number) < 1e15 && number == Math.rint(number)) {
      return (long) number;
    }
    boolean whole =
        stored.length() <= InputLimits.NUMBER_DIGITS
            && stored.chars().skip(1).allMatch(Character::isDigit);
    return new BigDecimal(whole ? stored : NumberOutput.toString(number, true));
  }
}
