package dev.ellzero.sketch.internal.sender;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ellzero.sketch.internal.Utf8;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.UUID;

/** Writes the {@link Stamp}s of one producer for one topic. It is immutable. */
public final class StampWriter {
  /** The most bytes in the name of a sender or a topic. */
  public static final int MAX_NAME_BYTES = 255;

  private final byte[] prefix;

  /**
   * Creates a writer.
   *
   * @throws IllegalArgumentException if a name is too long
   */
  public StampWriter(long instance, String sender, String topic) {
    byte[] name = sender.getBytes(UTF_8);
    byte[] origin = topic.getBytes(UTF_8);
    if (name.length > MAX_NAME_BYTES || origin.length > MAX_NAME_BYTES) {
      throw new IllegalArgumentException(
          "a stamp holds names of at most " + MAX_NAME_BYTES + " bytes for its sender and topic");
    }
    prefix =
        ByteBuffer.allocate(Stamp.SENDER_AT + 2 + name.length + origin.length)
            .position(Stamp.INSTANCE_AT)
            .putLong(instance)
            .put((byte) name.length)
            .put(name)
            .put((byte) origin.length)
            .put(origin)
            .array();
  }

  /** Returns a stamp whose id is made of the instance and a counter. */
  public byte[] generated(long time, long counter) {
    return number(Stamp.GENERATED, time, counter);
  }

  /** Returns a stamp whose id is an integer. */
  public byte[] integer(long time, long id) {
    return number(Stamp.INTEGER, time, id);
  }

  /** Returns a stamp whose id is a UUID. */
  public byte[] uuid(long time, UUID id) {
    byte[] stamp = start(Stamp.UUID, time, 2 * Long.BYTES);
    put(id.getMostSignificantBits(), stamp, prefix.length, prefix.length + Long.BYTES);
    put(id.getLeastSignificantBits(), stamp, prefix.length + Long.BYTES, stamp.length);
    return stamp;
  }

  /** Returns a stamp whose id is some bytes. */
  public byte[] bytes(long time, byte[] id) {
    byte[] stamp = start(Stamp.BYTES, time, id.length);
    System.arraycopy(id, 0, stamp, prefix.length, id.length);
    return stamp;
  }

  /** Returns a stamp whose id is the UTF-8 bytes of a text. */
  public byte[] text(long time, CharSequence id) {
    byte[] stamp = start(Stamp.BYTES, time, id.length());
    for (int i = 0; i < id.length(); i++) {
      char c = id.charAt(i);
      if (c >= 0x80) {
        byte[] utf8 = new byte[3 * id.length()];
        return bytes(time, Arrays.copyOf(utf8, Utf8.encode(id, utf8, 0)));
      }
      stamp[prefix.length + i] = (byte) c;
    }
    return stamp;
  }

  private byte[] number(int kind, long time, long value) {
    int magnitudeBits = Long.SIZE - Long.numberOfLeadingZeros(value < 0 ? ~value : value);
    byte[] stamp = start(kind, time, magnitudeBits / Byte.SIZE + 1);
    put(value, stamp, prefix.length, stamp.length);
    return stamp;
  }

  private byte[] start(int kind, long time, int idBytes) {
    byte[] stamp = Arrays.copyOf(prefix, prefix.length + idBytes);
    stamp[0] = (byte) (Stamp.VERSION << 4 | kind);
    put(time, stamp, Stamp.TIME_AT, Stamp.INSTANCE_AT);
    return stamp;
  }

  private static void put(long value, byte[] into, int from, int to) {
    long rest = value;
    for (int i = to - 1; i >= from; i--) {
      into[i] = (byte) rest;
      rest >>= Byte.SIZE;
    }
  }
}
