package dev.ellzero.formats.internal.options;

import dev.ellzero.sketch.internal.Durations;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Arrays;
import java.util.Locale;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Parsers for the values of options. */
public final class Values {
  private static final Pattern LISTEN_ADDRESS =
      Pattern.compile("(?:([\\w.-]+|\\[[\\w:.%]+]):)?(\\d{1,5})");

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
    return Durations.parse(text);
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
    return Durations.spelling(duration);
  }

  /** Returns a constant as users write it. */
  public static String spelling(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  /** Parses {@code [HOST:]PORT}, and leaves the host unresolved. Without one it is loopback. */
  public static InetSocketAddress listenAddress(String text) {
    Matcher parts = LISTEN_ADDRESS.matcher(text);
    if (!parts.matches() || Integer.parseInt(parts.group(2)) > 65_535) {
      throw new IllegalArgumentException(
          "expected a port up to 65535, alone or after a host, such as 8080, 0.0.0.0:8080 or"
              + " [::1]:8080");
    }
    return InetSocketAddress.createUnresolved(
        parts.group(1) == null ? "127.0.0.1" : parts.group(1), Integer.parseInt(parts.group(2)));
  }
}
