package dev.ellzero.sketch.internal.sender;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ellzero.sketch.Id;
import dev.ellzero.sketch.IdType;
import dev.ellzero.sketch.internal.Utf8;
import java.util.Arrays;
import java.util.Locale;
import java.util.UUID;

/**
 * A view of the Kafka header that the producer interceptor adds to a message. {@link StampWriter}
 * writes it, and docs/clients.md gives the layout.
 *
 * <p>Producers, consumers and the job all take a message's id from {@link #id}, so they agree on it
 * whenever they agree on the id type. A view can be pointed at one stamp after another, and then
 * allocates nothing. It is for one thread.
 */
public final class Stamp {
  /** The key of the header. */
  public static final String HEADER = "ellzero";

  static final int VERSION = 1;
  static final int GENERATED = 0;
  static final int INTEGER = 1;
  static final int UUID = 2;
  static final int BYTES = 3;
  static final int TIME_AT = 1;
  static final int INSTANCE_AT = 7;
  static final int SENDER_AT = 15;

  private static final byte[] NONE = {};
  private static final byte[] HEX = "0123456789abcdef".getBytes(ISO_8859_1);

  // Holds the longest number as text: 16 hex digits, a dash and a signed long.
  private final byte[] digits = new byte[37];
  private byte[] bytes = NONE;
  private int topicAt;
  private int idAt;

  /** Creates a view that is of no use until {@link #wrap} is called. */
  public Stamp() {}

  /**
   * Returns a view of a header's value, which is not copied.
   *
   * @throws IllegalArgumentException naming the cause, if the value is no stamp
   */
  public static Stamp read(byte[] value) {
    return new Stamp().wrap(value);
  }

  /** Points this view at another value, with the checks of {@link #read}. */
  public Stamp wrap(byte[] value) {
    if (value.length > 0 && (value[0] & 0xFF) >> 4 != VERSION) {
      throw new IllegalArgumentException(
          "the header %s is not a stamp of version %d; a newer release or another program wrote it"
              .formatted(HEADER, VERSION));
    }
    int topic = afterText(value, SENDER_AT);
    int id = afterText(value, topic);
    int length = value.length - id;
    boolean valid =
        switch (value[0] & 0xF) {
          case GENERATED, INTEGER -> length >= 1 && length <= Long.BYTES;
          case UUID -> length == 2 * Long.BYTES;
          case BYTES -> true;
          default -> false;
        };
    if (!valid) {
      throw new IllegalArgumentException("the stamp in header " + HEADER + " has a damaged id");
    }
    bytes = value;
    topicAt = topic;
    idAt = id;
    return this;
  }

  /** Returns the random number of the producer's instance. */
  public long instance() {
    return signed(INSTANCE_AT, SENDER_AT);
  }

  /** Returns the producer's name. */
  public String sender() {
    return new String(bytes, SENDER_AT + 1, topicAt - SENDER_AT - 1, UTF_8);
  }

  /** Returns when the message was sent, in epoch milliseconds by the producer's clock. */
  public long time() {
    return signed(TIME_AT, INSTANCE_AT);
  }

  /** Returns the topic to which the producer sent the message. */
  public String topic() {
    return new String(bytes, topicAt + 1, idAt - topicAt - 1, UTF_8);
  }

  /** Returns whether another stamp has the same instance, sender and topic. */
  public boolean hasOriginOf(Stamp other) {
    return Arrays.equals(bytes, INSTANCE_AT, idAt, other.bytes, INSTANCE_AT, other.idAt);
  }

  /**
   * Sets a holder to the message's id, and returns it. As text, a generated id is the instance in
   * hexadecimal, a dash and the counter. Bytes are read as the text of an id of the type.
   *
   * @throws IllegalArgumentException if the id is not of the type
   */
  public Id id(IdType type, Id into) {
    int kind = bytes[0] & 0xF;
    if (type == IdType.TEXT) {
      return asText(kind, into);
    }
    if (type == IdType.LONG && kind <= INTEGER) {
      return into.setLong(signed(idAt, bytes.length) + (kind == GENERATED ? instance() : 0));
    }
    if (type == IdType.UUID && kind == GENERATED) {
      return into.setUuid(instance(), signed(idAt, bytes.length));
    }
    if (type == IdType.UUID && kind == UUID) {
      return into.setUuid(signed(idAt, idAt + 8), signed(idAt + 8, bytes.length));
    }
    String text = asText(kind, into).toString();
    try {
      return into.parse(type, text);
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException(
          "the stamp's id %s is not of id-type %s; use id-type text on every side"
              .formatted(Utf8.quote(text), type.name().toLowerCase(Locale.ROOT)),
          e);
    }
  }

  private Id asText(int kind, Id into) {
    if (kind == BYTES) {
      return into.setText(bytes, idAt, bytes.length - idAt);
    }
    // The text is written from its end.
    int at = digits.length;
    if (kind == UUID) {
      for (int i = 15; i >= 0; i--) {
        at = prependHex(bytes[idAt + i], at);
        if (i == 4 || i == 6 || i == 8 || i == 10) {
          digits[--at] = '-';
        }
      }
    } else {
      at = prependDecimal(signed(idAt, bytes.length), at);
    }
    if (kind == GENERATED) {
      digits[--at] = '-';
      for (int i = SENDER_AT - 1; i >= INSTANCE_AT; i--) {
        at = prependHex(bytes[i], at);
      }
    }
    return into.setText(digits, at, digits.length - at);
  }

  private int prependHex(byte value, int end) {
    digits[end - 1] = HEX[value & 0xF];
    digits[end - 2] = HEX[value >> 4 & 0xF];
    return end - 2;
  }

  private int prependDecimal(long value, int end) {
    int at = end;
    // Negative, since Long.MIN_VALUE has no positive counterpart.
    long rest = value > 0 ? -value : value;
    do {
      digits[--at] = (byte) ('0' - rest % 10);
      rest /= 10;
    } while (rest != 0);
    if (value < 0) {
      digits[--at] = '-';
    }
    return at;
  }

  private long signed(int from, int to) {
    long value = bytes[from];
    for (int i = from + 1; i < to; i++) {
      value = value << Byte.SIZE | (bytes[i] & 0xFF);
    }
    return value;
  }

  private static int afterText(byte[] value, int lengthAt) {
    if (lengthAt >= value.length || lengthAt + (value[lengthAt] & 0xFF) >= value.length) {
      throw new IllegalArgumentException("the stamp in header " + HEADER + " is cut short");
    }
    return lengthAt + 1 + (value[lengthAt] & 0xFF);
  }
}
