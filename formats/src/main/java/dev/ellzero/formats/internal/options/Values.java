package dev.ellzero.formats.internal.options;

import java.time.Duration;
import java.util.Arrays;
import java.util.Locale;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Parsers for the values of options. */
public final class Values {
  private static final Pattern DURATION = Pattern.compile("(\\d{1,9}) ?(ms|s|m|min|h|d)");

  private Values() {}

  /** Parses true or false. */
  public static boolean bool(String text) {
    return switch (text.toLowerCase(Locale.ROOT)) {
      case "true" -> true;
      case "false" -> false;
      default -> throw new IllegalArgumentException("expected true or false");
    };
  }

  /** Returns a parser of whole numbers between two bounds, both included. */
  public static Function<String, Integer> integer(int min, int max) {
    return text -> {
      String digits = text.replace("_", "");
      if (!digits.matches("-?\\d{1,18}")
          || Long.parseLong(digits) < min
          || Long.parseLong(digits) > max) {
        throw new IllegalArgumentException("expected a whole number from " + min + " to " + max);
      }
      return Integer.valueOf(digits);
    };
  }

  /** Parses a duration such as 500ms, 30s, 10m, 1h or 7d. */
  public static Duration duration(String text) {
    if (text.equals("0")) {
      return Duration.ZERO;
    }
    Matcher match = DURATION.matcher(text);
    if (!match.matches()) {
      throw new IllegalArgumentException("expected a duration such as 500ms, 30s, 10m, 1h or 7d");
    }
    long amount = Long.parseLong(match.group(1));
    return switch (match.group(2)) {
      case "ms" -> Duration.ofMillis(amount);
      case "s" -> Duration.ofSeconds(amount);
      case "h" -> Duration.ofHours(amount);
      case "d" -> Duration.ofDays(amount);
      default -> Duration.ofMinutes(amount);
    };
  }

  /** Parses a duration above zero. */
  public static Duration positiveDuration(String text) {
    Duration duration = duration(text);
    if (duration.isZero()) {
      throw new IllegalArgumentException("expected a duration above zero");
    }
    return duration;
  }

  /** Returns a parser of an enum's constants, spelled in lower case with hyphens. */
  public static <E extends Enum<E>> Function<String, E> choice(Class<E> type) {
    return text -> {
      for (E constant : type.getEnumConstants()) {
        if (spelling(constant).equalsIgnoreCase(text)) {
          return constant;
        }
      }
      throw new IllegalArgumentException(
          Arrays.stream(type.getEnumConstants())
              .map(Values::spelling)
              .collect(Collectors.joining(", ", "expected one of ", "")));
    };
  }

  /** Returns a duration as users write it, in the largest unit that divides it. */
  public static String spelling(Duration duration) {
    long millis = duration.toMillis();
    long[] sizes = {86_400_000, 3_600_000, 60_000, 1_000};
    for (int unit = 0; unit < sizes.length; unit++) {
      if (millis != 0 && millis % sizes[unit] == 0) {
        return millis / sizes[unit] + "dhms".substring(unit, unit + 1);
      }
    }
    return millis + "ms";
  }

  /** Returns a constant as users write it. */
  public static String spelling(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
