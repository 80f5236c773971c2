package dev.ellzero.sketch.internal;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;

/** The bytes of a located sketch with 0 in place of its seed, for those who must not learn it. */
public final class SeedlessBytes {
  private static final int SEED_AT = 15;

  private SeedlessBytes() {}

  /** Takes the seed out of a sketch's bytes, in place. */
  public static byte[] strip(byte[] sketch) {
    Arrays.fill(sketch, SEED_AT, SEED_AT + Long.BYTES, (byte) 0);
    return resealed(sketch);
  }

  /**
   * Puts the seed back, in place.
   *
   * @param seeded the bytes of any sketch that has the seed
   * @throws IllegalArgumentException if the bytes are cut or corrupt
   */
  public static byte[] restore(byte[] seedless, byte[] seeded) {
    if (Envelope.open(seedless).limit() < SEED_AT + Long.BYTES
        || Envelope.layout(seedless) != Envelope.LOCATED) {
      throw Envelope.corrupt("they are not those of a located sketch");
    }
    System.arraycopy(seeded, SEED_AT, seedless, SEED_AT, Long.BYTES);
    return resealed(seedless);
  }

  private static byte[] resealed(byte[] bytes) {
    return Envelope.seal(
        ByteBuffer.wrap(bytes)
            .order(ByteOrder.LITTLE_ENDIAN)
            .position(bytes.length - Integer.BYTES));
  }
}
