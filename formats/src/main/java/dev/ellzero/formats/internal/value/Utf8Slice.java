package dev.ellzero.formats.internal.value;

import static java.nio.charset.StandardCharsets.UTF_8;

/**
 * Text that still lies in a reader's buffer, which spares the busiest fields a String. It is valid
 * UTF-8 with no line break, and begins and ends with a visible ASCII character, so trimming would
 * not change it. Code that does not know this class gets the text from {@link #toString}. The
 * reader reuses it.
 */
public final class Utf8Slice {
  private byte[] bytes = {};
  private int from;
  private int to;

  /**
   * Points at valid UTF-8 with no line break and returns true, if that begins and ends as a slice
   * must.
   */
  @SuppressWarnings("ReferenceEquality") // Storing a reference costs a garbage collector's barrier.
  public boolean set(byte[] buffer, int start, int end) {
    if (bytes != buffer) {
      bytes = buffer;
    }
    from = start;
    to = end;
    return start < end && buffer[start] > ' ' && buffer[end - 1] > ' ';
  }

  public byte[] bytes() {
    return bytes;
  }

  public int from() {
    return from;
  }

  public int to() {
    return to;
  }

  public int length() {
    return to - from;
  }

  @Override
  public String toString() {
    return new String(bytes, from, to - from, UTF_8);
  }
}
