package dev.ellzero.sketch.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharsetDecoder;
import java.util.HexFormat;

/** Text ids to bytes and back, without the JDK's lossy replacement of what is malformed. */
public final class Utf8 {
  private static final int QUOTED_CHARS = 60;

  private Utf8() {}

  /**
   * Writes at most three bytes a char from an index on, and returns the index after them. An
   * unpaired surrogate takes three.
   */
  public static int encode(CharSequence text, byte[] out, int from) {
    // The JIT can unroll this loop, unlike the next, and most text needs no other.
    int ascii = 0;
    for (int length = text.length(); ascii < length; ascii++) {
      char c = text.charAt(ascii);
      if (c >= 0x80) {
        break;
      }
      out[from + ascii] = (byte) c;
    }
    int at = from + ascii;
    for (int i = ascii; i < text.length(); i++) {
      int c = text.charAt(i);
      if (c < 0x80) {
        out[at++] = (byte) c;
        continue;
      }
      c = Character.codePointAt(text, i);
      int following = c < 0x800 ? 1 : c < 0x10000 ? 2 : 3;
      i += Character.charCount(c) - 1;
      out[at++] = (byte) (0xFF80 >> following | c >> (6 * following));
      while (following-- > 0) {
        out[at++] = (byte) (0x80 | (c >> (6 * following) & 0x3F));
      }
    }
    return at;
  }

  /** Returns valid text as it is. In other text a stray byte is \xNN and a backslash is doubled. */
  public static String print(byte[] bytes, int length) {
    String text = new String(bytes, 0, length, UTF_8);
    if (text.indexOf(0xFFFD) < 0) {
      return text;
    }
    CharsetDecoder decoder = UTF_8.newDecoder();
    ByteBuffer in = ByteBuffer.wrap(bytes, 0, length);
    CharBuffer valid = CharBuffer.allocate(length);
    StringBuilder out = new StringBuilder();
    boolean malformed = false;
    while (in.hasRemaining()) {
      boolean stray = decoder.reset().decode(in, valid.clear(), true).isError();
      out.append(valid.flip().toString().replace("\\", "\\\\"));
      if (stray) {
        malformed = true;
        out.append("\\x").append(HexFormat.of().withUpperCase().toHexDigits(in.get()));
      }
    }
    return malformed ? out.toString() : text;
  }

  /** Returns the length of a prefix without the character, if any, that its end cuts through. */
  public static int wholeCharacters(byte[] bytes, int length) {
    for (int back = 1; back <= Math.min(3, length); back++) {
      // The leading ones of a first byte count the bytes of its character. Later bytes have one.
      int ones = Integer.numberOfLeadingZeros(~(bytes[length - back] << 24));
      if (ones != 1) {
        return ones > back ? length - back : length;
      }
    }
    return length;
  }

  /** Returns text in quotes, cut to a length that suits an error message. */
  public static String quote(CharSequence text) {
    if (text.length() <= QUOTED_CHARS) {
      return "\"" + text + "\"";
    }
    int end = QUOTED_CHARS - (Character.isLowSurrogate(text.charAt(QUOTED_CHARS)) ? 1 : 0);
    return "\"" + text.subSequence(0, end) + "...\"";
  }
}
