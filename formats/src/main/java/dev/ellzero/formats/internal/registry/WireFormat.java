package dev.ellzero.formats.internal.registry;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;

/** The Confluent wire format: a zero byte and a schema id of 4 bytes, before the payload. */
public final class WireFormat {
  public static final int HEADER_BYTES = 5;

  private static final VarHandle SCHEMA_ID =
      MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.BIG_ENDIAN);

  private WireFormat() {}

  /** Returns whether a payload starts with the header. */
  public static boolean matches(byte[] payload) {
    return payload.length >= HEADER_BYTES && payload[0] == 0;
  }

  /** Returns the schema id of a payload that {@link #matches}. */
  public static int schemaId(byte[] payload) {
    return (int) SCHEMA_ID.get(payload, 1);
  }

  /** Returns whether two payloads have the header, and the same bytes after it. */
  public static boolean haveSameBody(byte[] one, byte[] other) {
    return matches(one)
        && matches(other)
        && Arrays.equals(one, HEADER_BYTES, one.length, other, HEADER_BYTES, other.length);
  }

  /** Returns whether what follows the header starts as a JSON object does. */
  public static boolean opensJsonObject(byte[] payload) {
    return payload.length > HEADER_BYTES && payload[HEADER_BYTES] == '{';
  }
}
