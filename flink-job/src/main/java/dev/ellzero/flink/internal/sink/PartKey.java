package dev.ellzero.flink.internal.sink;

import dev.ellzero.flink.internal.state.FlinkKeys;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.time.format.DateTimeParseException;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The Kafka key of one part of a report, {@code WINDOW/PART/=KEY}.
 *
 * @param window the window's start, or {@code total}
 * @param key the user's key behind an equals sign, or empty if there is none
 */
public record PartKey(String window, int part, String key) {
  private static final Pattern FORM =
      Pattern.compile("(total|[-+\\dT:.]+Z)/(\\d{1,7})/(|=.*)", Pattern.DOTALL);

  /** Returns the key of a report's first part. */
  public static PartKey first(@Nullable Instant windowStart, @Nullable String userKey) {
    return new PartKey(
        windowStart == null ? "total" : windowStart.toString(), 1, FlinkKeys.of(userKey));
  }

  /** Reads a record's key, if it has this form. */
  public static Optional<PartKey> parse(byte @Nullable [] bytes) {
    Matcher key = FORM.matcher(bytes == null ? "" : new String(bytes, StandardCharsets.UTF_8));
    return key.matches()
        ? Optional.of(new PartKey(key.group(1), Integer.parseInt(key.group(2)), key.group(3)))
        : Optional.empty();
  }

  /**
   * Returns the window's start; null for a total, or for a foreign key that only looks like ours.
   */
  public @Nullable Instant windowStart() {
    try {
      return window.equals("total") ? null : Instant.parse(window);
    } catch (DateTimeParseException e) {
      return null;
    }
  }

  /** Returns the key of another part of the same report. */
  public PartKey withPart(int number) {
    return new PartKey(window, number, key);
  }

  /** Returns what all parts and revisions of a report share, and so picks their partition. */
  int route() {
    return (window + key).hashCode();
  }

  @Override
  public String toString() {
    return window + "/" + part + "/" + key;
  }
}
