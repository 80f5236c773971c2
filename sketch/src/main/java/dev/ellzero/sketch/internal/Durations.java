package dev.ellzero.sketch.internal;

import java.time.Duration;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Durations as options and the settings of sketch records spell them. */
public final class Durations {
  private static final Pattern DURATION = Pattern.compile("(\\d{1,9}) ?(ms|s|m|min|h|d)");

  private Durations() {}

  /** Parses a duration such as 500ms, 30s, 10m, 1h or 7d. */
  public static Duration parse(String text) {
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
}
