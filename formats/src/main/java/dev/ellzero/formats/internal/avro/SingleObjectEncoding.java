package dev.ellzero.formats.internal.avro;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/**
 * Avro's single-object encoding: two marker bytes and the schema's fingerprint, then the record.
 */
public final class SingleObjectEncoding {
  public static final int HEADER_BYTES = 10;

  private static final VarHandle FINGERPRINT =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

  private SingleObjectEncoding() {}

  static boolean matches(byte[] payload) {
    return payload.length >= HEADER_BYTES && payload[0] == (byte) 0xc3 && payload[1] == 1;
  }

  static long fingerprint(byte[] payload) {
    return (long) FINGERPRINT.get(payload, 2);
  }
}
