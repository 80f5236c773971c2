package dev.ellzero.formats.internal.changestream;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.ellzero.formats.internal.value.Utf8Slice;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.temporal.Temporal;
import java.util.Arrays;
import java.util.Base64;
import java.util.BitSet;
import java.util.Collection;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The values that Debezium writes for a column whose value the database did not log. */
public final class Placeholders {
  static final String UNAVAILABLE = "__debezium_unavailable_value";
  private static final byte[] UNAVAILABLE_BYTES = UNAVAILABLE.getBytes(US_ASCII);
  private static final String UNAVAILABLE_UUID =
      UUID.nameUUIDFromBytes(UNAVAILABLE_BYTES).toString();

  /** The mark as text, as bytes in base64 or hex, and as an hstore in JSON. */
  private static final List<String> UNAVAILABLE_TEXTS =
      List.of(
          UNAVAILABLE,
          Base64.getEncoder().encodeToString(UNAVAILABLE_BYTES),
          HexFormat.of().formatHex(UNAVAILABLE_BYTES),
          "{\"" + UNAVAILABLE + "\":\"" + UNAVAILABLE + "\"}");

  private static final BitSet UNAVAILABLE_LENGTHS =
      UNAVAILABLE_TEXTS.stream()
          .mapToInt(String::length)
          .collect(BitSet::new, BitSet::set, BitSet::or);

  private static final String EPOCH_DAY = "1970-01-01";

  private Placeholders() {}

  /** Returns whether a value is null or its type's zero. A real value may be so too. */
  public static boolean isBlank(@Nullable Object value) {
    if (value instanceof Long number) {
      return number == 0;
    }
    if (value instanceof String || value instanceof Temporal) {
      return isBlankText(value.toString());
    }
    if (value instanceof BigDecimal number) {
      return number.signum() == 0;
    }
    if (value instanceof byte[] bytes) {
      return bytes.length == 0 || (bytes.length == 1 && bytes[0] == 0);
    }
    if (value instanceof Map<?, ?> struct) {
      return struct.values().stream().allMatch(Placeholders::isBlank);
    }
    return value == null
        || value.equals(false)
        || (value instanceof Collection<?> items && items.isEmpty());
  }

  /** Covers zero as a number, a UUID, a time and in base64, and empty JSON. */
  private static boolean isBlankText(String text) {
    for (int i = text.startsWith(EPOCH_DAY) ? EPOCH_DAY.length() : 0; i < text.length(); i++) {
      if ("0.-:+ ".indexOf(text.charAt(i)) < 0 && (i == 0 || "TZ".indexOf(text.charAt(i)) < 0)) {
        return text.equals("AA==") || text.equals("{}");
      }
    }
    return true;
  }

  /**
   * Returns whether a column's value is, as a whole, the mark of a large value that was not logged.
   */
  public static boolean isPlaceholder(@Nullable Object value) {
    if (value instanceof Utf8Slice text) {
      return UNAVAILABLE_LENGTHS.get(text.length()) && isPlaceholder(text.toString());
    }
    if (value instanceof String text) {
      return text.length() >= UNAVAILABLE.length() && UNAVAILABLE_TEXTS.contains(text);
    }
    if (value instanceof byte[] bytes) {
      return Arrays.equals(bytes, UNAVAILABLE_BYTES);
    }
    // A test for an interface that a class lacks takes as long as decoding a field.
    if (value == null || value instanceof Number || value instanceof Instant) {
      return false;
    }
    if (value instanceof List<?> items) {
      return items.size() == 1
          ? UNAVAILABLE_UUID.equals(items.get(0)) || isPlaceholder(items.get(0))
          : spellsPlaceholder(items);
    }
    return value instanceof Map<?, ?> hstore
        && hstore.size() == 1
        && UNAVAILABLE.equals(hstore.get(UNAVAILABLE));
  }

  /** An array of numbers has one item for each byte of the mark. */
  private static boolean spellsPlaceholder(List<?> items) {
    return items.size() == UNAVAILABLE_BYTES.length
        && IntStream.range(0, items.size())
            .allMatch(
                i ->
                    items.get(i) instanceof Number number
                        && number.doubleValue() == UNAVAILABLE_BYTES[i]);
  }

  /** Returns whether a value is or holds the mark of a large value that was not logged. */
  public static boolean isUnavailable(@Nullable Object value) {
    if (isPlaceholder(value) || (value instanceof String text && text.contains(UNAVAILABLE))) {
      return true;
    }
    if (value instanceof Map<?, ?> map) {
      return isUnavailable(map.values());
    }
    if (value instanceof Collection<?> items) {
      for (Object item : items) {
        if (isUnavailable(item)) {
          return true;
        }
      }
    }
    return false;
  }
}
