package dev.ellzero.formats.internal.value;

import dev.ellzero.formats.internal.options.SourceOptions.DebitSign;
import dev.ellzero.formats.internal.options.SourceOptions.DecimalMark;
import dev.ellzero.formats.internal.options.Values;
import java.math.BigDecimal;
import java.util.Currency;
import java.util.Objects;
import java.util.Set;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Reads amounts as people write them, and refuses to guess what 1,234 means. */
public final class AmountParser {
  private static final String CURRENCY =
      "(?:[A-Z]{0,3}\\p{Sc}|[A-Z]{3}|kr\\.?|z\u0142|K\u010d|Fr\\.?)";
  private static final Pattern SPELLING =
      Pattern.compile(
          "(?<before>(?:[-+( ]|"
              + CURRENCY
              + "){0,6})(?<digits>[.,]?\\d(?:[\\d.,' ]*\\d)?[.,]?)"
              + "(?<exponent>[eE][-+]?\\d{1,2})?(?<after>(?:[-) ]|"
              + CURRENCY
              + "){0,6})");
  private static final Pattern SIDE = Pattern.compile("(?is)(.*\\P{L})([CD])R\\.?");
  private static final Pattern CODE = Pattern.compile("[A-Z]{3}");
  private static final Set<String> CODES =
      Currency.getAvailableCurrencies().stream()
          .map(Currency::getCurrencyCode)
          .collect(Collectors.toSet());
  private static final Pattern WITH_POINT = digits("[, ']", "\\.");
  private static final Pattern WITH_COMMA = digits("[. ']", ",");
  private static final int MAX_CHARS = 120;

  private final @Nullable DecimalMark given;
  private final boolean pointIsUsual;
  private final Supplier<Set<DecimalMark>> shown;

  /**
   * @param pointIsUsual whether the point in 1.234 is a decimal mark when there is no other
   *     evidence
   * @param shown gives the decimal marks that the source's other amounts use
   */
  public AmountParser(
      @Nullable DecimalMark given, boolean pointIsUsual, Supplier<Set<DecimalMark>> shown) {
    this.given = given;
    this.pointIsUsual = pointIsUsual;
    this.shown = shown;
  }

  /** Matches digits in groups of three, or in the Indian grouping, as in 12,34,567. */
  private static Pattern digits(String group, String mark) {
    return Pattern.compile(
        "(?:\\d*|[1-9]\\d{0,2}("
            + group
            + ")\\d{3}(?:\\1\\d{3})*|[1-9]\\d?("
            + group
            + ")(?:\\d\\d\\2)+\\d{3})(?:"
            + mark
            + "\\d*)?");
  }

  /** Returns an amount as plain decimal text. Throws IllegalArgumentException with the cause. */
  public String plain(String text) {
    if (given != DecimalMark.COMMA && isPlain(text)) {
      return text;
    }
    Matcher match = match(withoutSide(text));
    if (match == null) {
      throw new IllegalArgumentException(MessageText.quote(text) + " is not a number");
    }
    String digits = match.group("digits");
    boolean point = mark(text, digits) == DecimalMark.POINT;
    digits =
        point ? digits.replaceAll("[, ']", "") : digits.replaceAll("[. ']", "").replace(',', '.');
    BigDecimal amount =
        new BigDecimal(digits + Objects.requireNonNullElse(match.group("exponent"), ""));
    int side = side(text);
    if (side != 0 && isNegative(match)) {
      throw new IllegalArgumentException(
          MessageText.quote(text)
              + " is ambiguous: it is negative and has CR or DR too; write one or the other");
    }
    return (side < 0 || isNegative(match) ? amount.negate() : amount).toPlainString();
  }

  private static boolean isNegative(Matcher match) {
    String around = match.group("before") + match.group("after");
    return around.contains("-") || around.contains("(");
  }

  /** Returns 1 if an amount ends in CR, -1 if it ends in DR, and otherwise 0. */
  public static int side(String text) {
    Matcher match = matchSide(text);
    return match == null ? 0 : match.group(2).equalsIgnoreCase("C") ? 1 : -1;
  }

  /** Returns an amount without its CR or DR. */
  public static String withoutSide(String text) {
    Matcher match = matchSide(text);
    return match == null ? text : match.group(1);
  }

  private static @Nullable Matcher matchSide(String text) {
    String trimmed = InputText.trim(text);
    if (trimmed.isEmpty()
        || trimmed.length() > MAX_CHARS
        || "Rr.".indexOf(trimmed.charAt(trimmed.length() - 1)) < 0) {
      return null;
    }
    Matcher match = SIDE.matcher(trimmed);
    return match.matches() ? match : null;
  }

  /** Returns the sign of an amount; null if it is zero, has CR or DR, or is no amount. */
  public static @Nullable DebitSign signShownBy(@Nullable Object value) {
    Matcher match =
        value instanceof String || value instanceof Number || value instanceof byte[]
            ? match(IdText.scalar(value))
            : null;
    if (match == null || match.group("digits").chars().noneMatch(c -> c >= '1' && c <= '9')) {
      return null;
    }
    return isNegative(match) ? DebitSign.NEGATIVE : DebitSign.POSITIVE;
  }

  /** Returns whether text is digits, with a point only where it cannot separate thousands. */
  private static boolean isPlain(String text) {
    int start = text.startsWith("-") ? 1 : 0;
    int point = -1;
    for (int i = start; i < text.length(); i++) {
      char c = text.charAt(i);
      if (c == '.' && point < 0 && i > start) {
        point = i;
      } else if (c < '0' || c > '9') {
        return false;
      }
    }
    int decimals = text.length() - point - 1;
    return text.length() > start
        && text.length() <= MAX_CHARS
        && (point < 0 || (decimals > 0 && decimals != 3));
  }

  private DecimalMark mark(String text, String digits) {
    boolean point = WITH_POINT.matcher(digits).matches();
    boolean comma = WITH_COMMA.matcher(digits).matches();
    if (!point && !comma) {
      throw new IllegalArgumentException(MessageText.quote(text) + " is not a number");
    }
    if (given != null) {
      if (given == DecimalMark.POINT ? point : comma) {
        return given;
      }
      throw new IllegalArgumentException(
          MessageText.quote(text)
              + " is not a number with --decimal-mark "
              + Values.spelling(given));
    }
    if (point != comma || (!digits.contains(".") && !digits.contains(","))) {
      return point ? DecimalMark.POINT : DecimalMark.COMMA;
    }
    Set<DecimalMark> marks = shown.get();
    if (marks.size() == 1) {
      return marks.iterator().next();
    }
    if (marks.isEmpty() && pointIsUsual && digits.contains(".")) {
      return DecimalMark.POINT;
    }
    throw new IllegalArgumentException(
        MessageText.quote(text)
            + " is ambiguous: its separator may mark decimals or thousands; set"
            + " --decimal-mark point or --decimal-mark comma");
  }

  /** Returns the decimal mark of an amount, or null if it could be either or is no amount. */
  public static @Nullable DecimalMark markShownBy(String text) {
    Matcher match = match(text);
    if (match == null) {
      return null;
    }
    boolean point = WITH_POINT.matcher(match.group("digits")).matches();
    boolean comma = WITH_COMMA.matcher(match.group("digits")).matches();
    return point == comma ? null : point ? DecimalMark.POINT : DecimalMark.COMMA;
  }

  public static boolean looksLikeAmount(String text) {
    return match(text) != null;
  }

  private static @Nullable Matcher match(String text) {
    if (text.length() > MAX_CHARS) {
      return null;
    }
    Matcher match =
        SPELLING.matcher(
            InputText.trim(text)
                .replace('\u2212', '-')
                .replace('\u2013', '-')
                .replace('\u2019', '\'')
                .replace('\u00a0', ' ')
                .replace('\u202f', ' ')
                .replace('\u2009', ' '));
    if (!match.matches()) {
      return null;
    }
    String around = match.group("before") + match.group("after");
    if (around.isEmpty()) {
      return match;
    }
    boolean oneSign = Set.of("", "+", "-", "()").contains(around.replaceAll("[^-+()]", ""));
    boolean currency =
        CODE.matcher(around).results().allMatch(code -> CODES.contains(code.group()));
    // A cent sign would change the unit.
    return oneSign && currency && around.indexOf('\u00a2') < 0 ? match : null;
  }
}
