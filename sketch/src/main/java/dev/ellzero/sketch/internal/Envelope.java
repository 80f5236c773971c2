package dev.ellzero.sketch.internal;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.zip.CRC32C;

/** The frame of every stored sketch: version, layout, a little-endian body, and a CRC-32C. */
public final class Envelope {
  /** The format that is written, and the newest that is read. */
  public static final int VERSION = 1;

  /** The layout byte of a located sketch. */
  public static final int LOCATED = 1;

  /** The layout byte of a plain sketch. */
  public static final int PLAIN = 2;

  /** How many bytes the frame adds to a body. */
  public static final int OVERHEAD = 2 + Integer.BYTES;

  private Envelope() {}

  /** Returns a buffer with room for a body of at most the given size, to be passed to seal. */
  public static ByteBuffer start(int layout, long bodyBytes) {
    return ByteBuffer.allocate(Math.toIntExact(bodyBytes + OVERHEAD))
        .order(ByteOrder.LITTLE_ENDIAN)
        .put((byte) VERSION)
        .put((byte) layout);
  }

  /** Appends the checksum at the buffer's position and returns the finished bytes. */
  @SuppressWarnings("ByteBufferBackingArray") // The buffer comes from start, which allocated it.
  public static byte[] seal(ByteBuffer buffer) {
    byte[] bytes = buffer.array();
    buffer.putInt(checksum(bytes, buffer.position()));
    return buffer.hasRemaining() ? Arrays.copyOf(bytes, buffer.position()) : bytes;
  }

  /**
   * Checks the version and the checksum, and returns a buffer whose remaining bytes are the body.
   *
   * @throws IllegalArgumentException if the bytes are cut, corrupt or of a newer version
   */
  public static ByteBuffer open(byte[] bytes) {
    int version = bytes.length == 0 ? VERSION : bytes[0] & 0xFF;
    if (version > VERSION) {
      throw new IllegalArgumentException(
          "the sketch has format version "
              + version
              + ", but this release reads only up to version "
              + VERSION
              + "; upgrade ellzero (or the bytes are corrupt, or not a sketch)");
    }
    if (version == 0 || bytes.length < OVERHEAD) {
      throw corrupt(version == 0 ? "there is no version 0" : "they end before the checksum");
    }
    int end = bytes.length - Integer.BYTES;
    ByteBuffer buffer = ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
    if (buffer.getInt(end) != checksum(bytes, end)) {
      throw corrupt("the checksum does not match");
    }
    return buffer.position(2).limit(end);
  }

  /** Returns the layout byte of bytes that {@link #open} has accepted. */
  public static int layout(byte[] bytes) {
    return bytes[1] & 0xFF;
  }

  /** Returns the exception for bytes that cannot be a sketch. */
  public static IllegalArgumentException corrupt(String why) {
    return new IllegalArgumentException("the sketch's bytes are corrupt or cut: " + why);
  }

  private static int checksum(byte[] bytes, int length) {
    CRC32C crc = new CRC32C();
    crc.update(bytes, 0, length);
    return (int) crc.getValue();
  }
}
