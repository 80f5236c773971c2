package dev.ellzero.formats.internal.update;

import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** The rule for a valid key, shared by the parsers and the DataStream API. */
public final class KeyText {
  /** A key is in every report and in its Kafka key, so it must leave room for the entries. */
  public static final int MAX_CHARS = 4_096;

  private KeyText() {}

  /** Refuses a key that is too long, or has an unpaired surrogate, which UTF-8 cannot encode. */
  public static void check(@Nullable String key) {
    if (key == null) {
      return;
    }
    if (key.length() > MAX_CHARS) {
      throw new IllegalArgumentException(
          String.format(
              Locale.ROOT,
              "the key has %,d characters; the limit is %,d",
              key.length(),
              MAX_CHARS));
    }
    for (int at = 0; at < key.length(); ) {
      int point = key.codePointAt(at);
      if (point >= Character.MIN_SURROGATE && point <= Character.MAX_SURROGATE) {
        throw new IllegalArgumentException("the key has half of a surrogate pair, so is not text");
      }
      at += Character.charCount(point);
    }
  }
}
