package dev.ellzero.formats.internal.changestream;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.util.Arrays;

/** Tells without decoding a payload whether it can be a change event. */
public final class ChangeEventSniffer {
  private static final byte[] EVENT_START = "{\"before\":".getBytes(US_ASCII);

  private ChangeEventSniffer() {}

  /** Returns whether JSON has the text "op" anywhere, as every change event does. */
  public static boolean inJson(byte[] bytes, int offset, int length) {
    for (int i = offset + 2; i < offset + length - 1; i++) {
      if (bytes[i] == 'p' && bytes[i - 1] == 'o' && bytes[i - 2] == '"' && bytes[i + 1] == '"') {
        return true;
      }
    }
    return false;
  }

  /** Returns whether JSON starts as Debezium's events do. This also finds a truncated event. */
  public static boolean startsAsEvent(byte[] bytes) {
    int length = EVENT_START.length;
    return bytes.length >= length && Arrays.equals(bytes, 0, length, EVENT_START, 0, length);
  }
}
