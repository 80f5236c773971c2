package dev.ellzero.formats.internal.changestream;

import dev.ellzero.formats.internal.value.IdText;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A 64-bit hash of a record's values. Checkpoints hold such hashes, so it must not change. */
final class ValueHash {
  private ValueHash() {}

  /** Returns a running hash extended by one more value. */
  static long add(long hash, @Nullable Object value) {
    if (value == null) {
      return mix(hash, -1);
    }
    if (value instanceof Long number) {
      return mix(mix(hash, -2), number);
    }
    long result = hash;
    if (value instanceof Map<?, ?> map) {
      for (Object member : map.values()) {
        result = add(result, member);
      }
      return mix(result, -3);
    }
    if (value instanceof List<?> list) {
      for (Object item : list) {
        result = add(result, item);
      }
      return mix(result, -4);
    }
    String text = IdText.scalar(value);
    long fourChars = 0;
    for (int i = 0; i < text.length(); i++) {
      fourChars = fourChars << Character.SIZE | text.charAt(i);
      if (i % 4 == 3) {
        result = mix(result, fourChars);
      }
    }
    return mix(mix(result, fourChars), text.length());
  }

  private static long mix(long hash, long word) {
    long product = (hash + word + 0x632be59bd9b4e019L) * 0x9e3779b97f4a7c15L;
    return product ^ (product >>> 29);
  }
}
