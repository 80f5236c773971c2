package dev.ellzero.formats.internal.value;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Arrays;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** Trims, case-folds and decodes text in one way for all formats, so that their ids match. */
public final class InputText {

  private InputText() {}

  /** Removes ASCII white space and no-break spaces from both ends. */
  public static String trim(String text) {
    int start = 0;
    int end = text.length();
    while (start < end && isSpace(text.charAt(start))) {
      start++;
    }
    while (start < end && isSpace(text.charAt(end - 1))) {
      end--;
    }
    return text.substring(start, end);
  }

  public static boolean isSpace(int c) {
    return c == ' ' || (c >= '\t' && c <= '\r') || c == '\u00a0';
  }

  /** Returns a name trimmed and in lower case, for comparing. */
  public static String foldCase(String name) {
    return trim(name).toLowerCase(Locale.ROOT);
  }

  /** Returns the text that bytes hold, or null if they are not UTF-8. */
  public static @Nullable String utf8(byte[] bytes, int offset, int length) {
    String text = new String(bytes, offset, length, UTF_8);
    if (text.indexOf('\ufffd') < 0) {
      return text;
    }
    byte[] again = text.getBytes(UTF_8);
    return Arrays.equals(again, 0, again.length, bytes, offset, offset + length) ? text : null;
  }
}
