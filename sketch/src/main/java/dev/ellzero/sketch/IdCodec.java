package dev.ellzero.sketch;

import com.dynatrace.hash4j.hashing.Hasher64;
import com.dynatrace.hash4j.hashing.Hashing;
import dev.ellzero.sketch.internal.Utf8;
import dev.ellzero.sketch.internal.located.HashKeys;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.UUID;

/**
 * Turns ids into a fixed number of bits, left-aligned in words, and back into text. Comparing the
 * words as unsigned numbers orders the ids naturally.
 *
 * <p>Text is its bytes, zeros up to the width, and its length, so trailing NULs count. Wider text
 * is a prefix, a 64-bit hash of the whole, and a length of all ones, which no other text has.
 */
final class IdCodec {
  private static final VarHandle WORDS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.BIG_ENDIAN);

  private final IdType type;
  private final int width;
  private final int lengthBytes;
  private final int cutMark;
  private final Hasher64 wideHasher;

  IdCodec(IdType type, int width, long seed) {
    this.type = type;
    this.width = width;
    lengthBytes = width < 0xFF ? 1 : 2;
    cutMark = width < 0xFF ? 0xFF : 0xFFFF;
    wideHasher = Hashing.polymurHash2_0(0, HashKeys.derive(seed, "text"));
  }

  int bits() {
    return switch (type) {
      case LONG -> 64;
      case UUID -> 128;
      case IP -> 129;
      case TEXT -> Byte.SIZE * (width + lengthBytes);
    };
  }

  static long word(long id) {
    return id ^ Long.MIN_VALUE;
  }

  /** Writes an id of this codec's type into words, from {@code at} on. */
  void encode(Id id, long[] words, int at) {
    switch (type) {
      case LONG -> words[at] = word(id.low());
      case UUID -> {
        words[at] = id.high();
        words[at + 1] = id.low();
      }
      case IP -> {
        words[at] = id.high();
        words[at + 1] = id.low();
        words[at + 2] = id.isIpv4() ? 0 : Long.MIN_VALUE;
      }
      case TEXT -> encodeText(id.text(), id.length(), words, at);
    }
  }

  /** Reads none of the words, since with many sketches they are seldom in the processor's cache. */
  private void encodeText(byte[] text, int length, long[] words, int at) {
    if (length > width || lengthBytes > 1) {
      encodeWideText(text, length, words, at);
      return;
    }
    int last = width / Long.BYTES;
    long lengthBits = (long) length << (Long.SIZE - Byte.SIZE * (1 + width % Long.BYTES));
    for (int i = 0, left = length; i <= last; i++, left -= Long.BYTES) {
      long word = left <= 0 ? 0 : (long) WORDS.get(text, i * Long.BYTES);
      words[at + i] =
          (left >= Long.BYTES ? word : word & ~(-1L >>> (Byte.SIZE * left)))
              | (i == last ? lengthBits : 0);
    }
  }

  private void encodeWideText(byte[] text, int length, long[] words, int at) {
    Arrays.fill(words, at, at + (bits() + Long.SIZE - 1) / Long.SIZE, 0);
    boolean cut = length > width;
    int kept = cut ? width - Long.BYTES : length;
    int whole = kept / Long.BYTES;
    for (int i = 0; i < whole; i++) {
      words[at + i] = (long) WORDS.get(text, i * Long.BYTES);
    }
    long rest = (long) WORDS.get(text, whole * Long.BYTES);
    words[at + whole] = rest & ~(-1L >>> (Byte.SIZE * kept));
    if (cut) {
      put(words, at, kept, wideHasher.hashBytesToLong(text, 0, length), Long.BYTES);
    }
    put(words, at, width, cut ? cutMark : length, lengthBytes);
  }

  /** Ors a number of {@code count} bytes into the id at {@code words[at]}, from a byte of it on. */
  private static void put(long[] words, int at, int atByte, long number, int count) {
    int word = at + atByte / Long.BYTES;
    int before = atByte % Long.BYTES;
    long bits = number << (Long.SIZE - Byte.SIZE * count);
    words[word] |= bits >>> (Byte.SIZE * before);
    if (before + count > Long.BYTES) {
      words[word + 1] |= bits << -(Byte.SIZE * before);
    }
  }

  /** Returns whether {@link #encode} can give these words. */
  boolean isValid(long[] words) {
    if ((words[words.length - 1] & ~(-1L << -bits())) != 0) {
      return false;
    }
    if (type == IdType.IP) {
      return words[2] != 0 || (words[0] == 0 && words[1] >>> 32 == 0);
    }
    if (type != IdType.TEXT || isTruncated(words)) {
      return true;
    }
    int length = length(words);
    for (int i = length; i < width; i++) {
      if (byteAt(words, i) != 0) {
        return false;
      }
    }
    return length <= width;
  }

  boolean isTruncated(long[] words) {
    return type == IdType.TEXT && length(words) == cutMark;
  }

  String print(long[] words) {
    return switch (type) {
      case LONG -> Long.toString(word(words[0]));
      case UUID -> new Id().setUuid(words[0], words[1]).toString();
      case IP ->
          (words[2] == 0 ? new Id().setIp((int) words[1]) : new Id().setIp(words[0], words[1]))
              .toString();
      case TEXT -> printText(words);
    };
  }

  /** A truncated id prints longer than the width, so it never looks like one that fits. */
  private String printText(long[] words) {
    ByteBuffer buffer = ByteBuffer.allocate(words.length * Long.BYTES);
    Arrays.stream(words).forEach(buffer::putLong);
    byte[] bytes = buffer.array();
    if (!isTruncated(words)) {
      return Utf8.print(bytes, Math.min(width, length(words)));
    }
    int kept = width - Long.BYTES;
    return Utf8.print(bytes, Utf8.wholeCharacters(bytes, kept))
        + "…"
        + HexFormat.of().formatHex(bytes, kept, width);
  }

  private int length(long[] words) {
    int first = byteAt(words, width);
    return lengthBytes == 1 ? first : first << Byte.SIZE | byteAt(words, width + 1);
  }

  private static int byteAt(long[] words, int index) {
    return (int) (words[index / Long.BYTES] >>> (56 - Byte.SIZE * (index % Long.BYTES))) & 0xFF;
  }
}
