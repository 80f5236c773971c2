package dev.ellzero.sketch;

import com.dynatrace.hash4j.hashing.Hasher64;
import com.dynatrace.hash4j.hashing.Hashing;
import dev.ellzero.sketch.internal.Utf8;
import dev.ellzero.sketch.internal.located.Keys;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.HexFormat;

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
    wideHasher = Hashing.polymurHash2_0(0, Keys.derive(seed, "text"));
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

  /** Fills {@code words} from an id of this codec's type. */
  void encode(Id id, long[] words) {
    switch (type) {
      case LONG -> words[0] = word(id.low());
      case UUID -> {
        words[0] = id.high();
        words[1] = id.low();
      }
      case IP -> {
        words[0] = id.high();
        words[1] = id.low();
        words[2] = id.isIpv4() ? 0 : Long.MIN_VALUE;
      }
      case TEXT -> encodeText(id.text(), id.length(), words);
    }
  }

  private void encodeText(byte[] text, int length, long[] words) {
    boolean cut = length > width;
    int kept = cut ? width - Long.BYTES : length;
    for (int i = 0; i < words.length; i++) {
      int left = kept - i * Long.BYTES;
      long word = left > 0 ? (long) WORDS.get(text, i * Long.BYTES) : 0;
      words[i] = left >= Long.BYTES ? word : word & ~(-1L >>> (Byte.SIZE * left));
    }
    if (cut) {
      put(words, kept, wideHasher.hashBytesToLong(text, 0, length));
    }
    put(words, width, (long) (cut ? cutMark : length) << (Long.SIZE - Byte.SIZE * lengthBytes));
  }

  /** Ors left-aligned bits into the words, starting at a byte. */
  private static void put(long[] words, int atByte, long bits) {
    int word = atByte / Long.BYTES;
    int offset = atByte % Long.BYTES * Byte.SIZE;
    words[word] |= bits >>> offset;
    if (offset > 0 && word + 1 < words.length) {
      words[word + 1] |= bits << -offset;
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
