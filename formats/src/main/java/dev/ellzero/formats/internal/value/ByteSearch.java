package dev.ellzero.formats.internal.value;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/** Looks through bytes eight at a time. */
public final class ByteSearch {
  private static final VarHandle WORDS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
  private static final long EVERY_BYTE = 0x0101010101010101L;
  private static final long LOW_BITS = 0x7F * EVERY_BYTE;

  private ByteSearch() {}

  /**
   * Returns the index of the first byte that is one of two ASCII characters, or else {@code to}.
   */
  public static int indexOf(byte[] bytes, int from, int to, char one, char other) {
    int at = from;
    for (; at <= to - Long.BYTES; at += Long.BYTES) {
      long word = word(bytes, at);
      long found = matches(word, one) | matches(word, other);
      if (found != 0) {
        return at + Long.numberOfTrailingZeros(found) / Byte.SIZE;
      }
    }
    while (at < to && bytes[at] != one && bytes[at] != other) {
      at++;
    }
    return at;
  }

  /**
   * Counts the line breaks in the first bytes, which end with an LF. A break is an LF, a CRLF or a
   * CR.
   */
  public static int lineBreaks(byte[] bytes, int length) {
    int count = 0;
    int at = 0;
    for (; at < length - Long.BYTES; at += Long.BYTES) {
      long word = word(bytes, at);
      long returns = matches(word, '\r');
      if (returns != 0) {
        returns &= ~matches(word(bytes, at + 1), '\n');
      }
      count += Long.bitCount(matches(word, '\n') | returns);
    }
    for (; at < length; at++) {
      count += bytes[at] == '\n' || (bytes[at] == '\r' && bytes[at + 1] != '\n') ? 1 : 0;
    }
    return count;
  }

  /** Returns whether some bytes are all ASCII, and none is below a space. */
  public static boolean isPrintable(byte[] bytes, int from, int to) {
    if (to - from < Long.BYTES) {
      int at = from;
      while (at < to && bytes[at] >= ' ') {
        at++;
      }
      return at == to;
    }
    long found = outside(word(bytes, to - Long.BYTES), ' ');
    for (int at = from; at < to - Long.BYTES; at += Long.BYTES) {
      found |= outside(word(bytes, at), ' ');
    }
    return found == 0;
  }

  /** Returns eight bytes as one word, with the first in its lowest bits. */
  public static long word(byte[] bytes, int at) {
    return (long) WORDS.get(bytes, at);
  }

  /**
   * Returns a word with the top bit set of each byte that is not ASCII or is below a character, and
   * perhaps of later ones.
   */
  public static long outside(long word, char lowest) {
    return ((word - lowest * EVERY_BYTE) | word) & ~LOW_BITS;
  }

  /**
   * Returns a word in which the top bit is set of each byte that is the character, and no other.
   */
  public static long matches(long word, char wanted) {
    long difference = word ^ (wanted * EVERY_BYTE);
    return ~(((difference & LOW_BITS) + LOW_BITS) | difference | LOW_BITS);
  }
}
