package dev.ellzero.sketch.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Arrays;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/** The text that stands for bytes in an id, in the job and in SQL. Stored sketches depend on it. */
public final class BytesText {
  /** Starts the text of bytes that are written in hex. */
  public static final String HEX_PREFIX = "\\x";

  private BytesText() {}

  /** Returns readable bytes as their text and others in hex. Different bytes stay different. */
  public static String of(byte[] bytes) {
    String text = readable(bytes);
    return text == null || text.startsWith(HEX_PREFIX)
        ? HEX_PREFIX + HexFormat.of().formatHex(bytes)
        : text;
  }

  /** Returns bytes as text, or null if they are not UTF-8 or have controls other than spacing. */
  public static @Nullable String readable(byte[] bytes) {
    for (byte b : bytes) {
      if (b >= 0 && b < ' ' && (b < '\t' || b > '\r')) {
        return null;
      }
    }
    String text = new String(bytes, UTF_8);
    return text.indexOf(0xFFFD) < 0 || Arrays.equals(text.getBytes(UTF_8), bytes) ? text : null;
  }
}
