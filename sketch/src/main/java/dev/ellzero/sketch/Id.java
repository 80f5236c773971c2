package dev.ellzero.sketch;

import dev.ellzero.sketch.internal.Utf8;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Locale;
import java.util.Objects;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * A mutable holder of one id, meant to be reused: its setters do not allocate once it has held a
 * text as long. A new holder is the long 0.
 */
public final class Id {
  private static final byte[] NO_TEXT = new byte[Long.BYTES];

  private IdType type = IdType.LONG;
  private long high;
  private long low;
  private boolean ipv4;
  // Has at least eight spare bytes after the text, so that it can be read a word at a time.
  private byte[] text = NO_TEXT;
  private int length;

  /** Creates a holder of the long 0. */
  public Id() {}

  /** Returns a new long id. */
  public static Id of(long id) {
    return new Id().setLong(id);
  }

  /** Returns a new text id. */
  public static Id of(String id) {
    return new Id().setText(id);
  }

  /** Returns a new UUID id. */
  public static Id of(UUID id) {
    return new Id().setUuid(id.getMostSignificantBits(), id.getLeastSignificantBits());
  }

  /** Makes this a long id. */
  public Id setLong(long id) {
    become(IdType.LONG);
    low = id;
    return this;
  }

  /** Makes this a UUID. */
  public Id setUuid(long mostSignificant, long leastSignificant) {
    become(IdType.UUID);
    high = mostSignificant;
    low = leastSignificant;
    return this;
  }

  /** Makes this an IPv4 address, which is a different id from its IPv6 form ::ffff:a.b.c.d. */
  public Id setIp(int address) {
    setIp(0, Integer.toUnsignedLong(address));
    ipv4 = true;
    return this;
  }

  /** Makes this an IPv6 address. */
  public Id setIp(long mostSignificant, long leastSignificant) {
    become(IdType.IP);
    high = mostSignificant;
    low = leastSignificant;
    ipv4 = false;
    return this;
  }

  /** Makes this an address from its 4 or 16 bytes in network order. */
  public Id setIp(byte[] bytes, int offset, int count) {
    if (count == 4) {
      return setIp((int) bigEndian(bytes, offset, 4));
    }
    if (count != 16) {
      throw new IllegalArgumentException("an IP address has 4 or 16 bytes, not " + count);
    }
    return setIp(bigEndian(bytes, offset, 8), bigEndian(bytes, offset + 8, 8));
  }

  /** Makes this a text id. An unpaired surrogate is kept, so different strings stay different. */
  public Id setText(CharSequence id) {
    reserve(Math.multiplyExact(id.length(), 3));
    length = Utf8.encode(id, text, 0);
    become(IdType.TEXT);
    return this;
  }

  /** Makes this a text id from a copy of some bytes, which need not be valid UTF-8. */
  public Id setText(byte[] utf8, int offset, int count) {
    Objects.checkFromIndexSize(offset, count, utf8.length);
    reserve(count);
    System.arraycopy(utf8, offset, text, 0, count);
    length = count;
    become(IdType.TEXT);
    return this;
  }

  /** Makes this a copy of another id. */
  public Id set(Id other) {
    if (other.type == IdType.TEXT) {
      return setText(other.text, 0, other.length);
    }
    become(other.type);
    high = other.high;
    low = other.low;
    ipv4 = other.ipv4;
    return this;
  }

  /**
   * Reads an id of the given type. Nothing is trimmed, and no host name is looked up.
   *
   * @throws IllegalArgumentException if the text is no such id; the holder is then unchanged
   */
  public Id parse(IdType as, CharSequence id) {
    return switch (as) {
      case LONG -> parseLong(id);
      case UUID -> parseUuid(id);
      case IP -> parseIp(id);
      case TEXT -> setText(id);
    };
  }

  /** Returns the type of the id held. */
  public IdType type() {
    return type;
  }

  /**
   * Returns the long held.
   *
   * @throws IllegalArgumentException if the id is of another type
   */
  public long asLong() {
    require(IdType.LONG);
    return low;
  }

  /** Returns the id as a report prints it. Bytes that are not UTF-8 appear as \xNN. */
  @Override
  public String toString() {
    return switch (type) {
      case LONG -> Long.toString(low);
      case UUID -> new UUID(high, low).toString();
      case IP -> ipv4 ? IpText.formatV4((int) low) : IpText.formatV6(high, low);
      case TEXT -> Utf8.print(text, length);
    };
  }

  @Override
  public boolean equals(@Nullable Object object) {
    return object instanceof Id other
        && type == other.type
        && switch (type) {
          case LONG -> low == other.low;
          case UUID -> low == other.low && high == other.high;
          case IP -> low == other.low && high == other.high && ipv4 == other.ipv4;
          case TEXT -> Arrays.equals(text, 0, length, other.text, 0, other.length);
        };
  }

  @Override
  public int hashCode() {
    return toString().hashCode();
  }

  void require(IdType expected) {
    if (type != expected) {
      throw new IllegalArgumentException(
          "id %s is of type %s, but the sketch's id-type is %s"
              .formatted(Utf8.quote(toString()), name(type), name(expected)));
    }
  }

  long high() {
    return high;
  }

  long low() {
    return low;
  }

  boolean isIpv4() {
    return ipv4;
  }

  byte[] text() {
    return text;
  }

  int length() {
    return length;
  }

  static String name(IdType type) {
    return type.name().toLowerCase(Locale.ROOT);
  }

  private void become(IdType next) {
    // Storing a reference costs a garbage collector's barrier, and the type seldom changes.
    if (type != next) {
      type = next;
    }
  }

  private void reserve(int bytes) {
    if (text.length - Long.BYTES < bytes) {
      text = new byte[Math.max(Math.addExact(bytes, Long.BYTES), 2 * text.length)];
    }
  }

  private Id parseLong(CharSequence id) {
    // Long.parseLong takes the digits of every script, which would make different ids equal.
    for (int i = 0; i < id.length(); i++) {
      if (id.charAt(i) > '9') {
        throw notA("a 64-bit integer", id);
      }
    }
    try {
      return setLong(Long.parseLong(id, 0, id.length(), 10));
    } catch (NumberFormatException e) {
      throw notA("a 64-bit integer", id);
    }
  }

  private Id parseUuid(CharSequence id) {
    boolean dashes = id.length() == 36;
    if (!dashes && id.length() != 32) {
      throw notA("a UUID", id);
    }
    long upper = 0;
    long lower = 0;
    for (int i = 0; i < id.length(); i++) {
      char c = id.charAt(i);
      boolean dash = dashes && (i == 8 || i == 13 || i == 18 || i == 23);
      if (dash ? c != '-' : !HexFormat.isHexDigit(c)) {
        throw notA("a UUID", id);
      }
      if (!dash) {
        upper = upper << 4 | lower >>> 60;
        lower = lower << 4 | HexFormat.fromHexDigit(c);
      }
    }
    return setUuid(upper, lower);
  }

  private Id parseIp(CharSequence id) {
    long v4 = IpText.parseV4(id, 0);
    if (v4 >= 0) {
      return setIp((int) v4);
    }
    if (!IpText.parseV6(id, this)) {
      throw notA("an IP address (no host name, port, zone or leading zeros)", id);
    }
    return this;
  }

  private static long bigEndian(byte[] bytes, int offset, int count) {
    long word = 0;
    for (int i = 0; i < count; i++) {
      word = word << 8 | (bytes[offset + i] & 0xFF);
    }
    return word;
  }

  private static IllegalArgumentException notA(String what, CharSequence id) {
    return new IllegalArgumentException(
        "id " + Utf8.quote(id) + " is not " + what + "; use --id-type text for such ids");
  }
}
