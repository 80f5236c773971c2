package dev.ellzero.formats.internal.mapping;

import com.dynatrace.hash4j.hashing.Hasher64;
import dev.ellzero.sketch.internal.BytesText;
import dev.ellzero.sketch.internal.Utf8;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The bytes that are hashed for a record's compared cells. A cell is 8 bytes that stand for its
 * column, 4 for its length, and its canonical text in UTF-8. Text that spells bytes in hex goes in
 * as those bytes with the length's bits inverted, so a binary payload need not be spelled out.
 */
final class CellBytes {
  private static final VarHandle LONGS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
  private static final VarHandle INTS =
      MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.LITTLE_ENDIAN);
  private static final int HEADER_BYTES = Long.BYTES + Integer.BYTES;
  private static final int USUAL_BYTES = 1 << 12;
  private static final int KEPT_BYTES = 1 << 20;

  private final Hasher64 hasher;
  private byte[] bytes = new byte[USUAL_BYTES];
  private int size;

  CellBytes(Hasher64 hasher) {
    this.hasher = hasher;
  }

  /** Returns the number that stands for a field of {@code --compare}, or for a member of one. */
  long column(int position, @Nullable String member) {
    return hasher
        .hashStream()
        .putInt(position)
        .putBoolean(member == null)
        .putString(Objects.requireNonNullElse(member, ""))
        .getAsLong();
  }

  void clear() {
    size = 0;
    if (bytes.length > KEPT_BYTES) {
      bytes = new byte[USUAL_BYTES];
    }
  }

  void addText(long column, String text) {
    if (isHex(text)) {
      addBinary(
          column, HexFormat.of().parseHex(text, BytesText.HEX_PREFIX.length(), text.length()));
    } else {
      int start = reserve(3 * text.length());
      end(column, Utf8.encode(text, bytes, start), false);
    }
  }

  /** Adds text that does not start with a backslash. */
  void addText(long column, byte[] utf8, int from, int to) {
    int start = reserve(to - from);
    System.arraycopy(utf8, from, bytes, start, to - from);
    end(column, start + to - from, false);
  }

  void addBinary(long column, byte[] binary) {
    int start = reserve(binary.length);
    System.arraycopy(binary, 0, bytes, start, binary.length);
    end(column, start + binary.length, true);
  }

  long hash() {
    return hasher.hashBytesToLong(bytes, 0, size);
  }

  /** Makes room for a cell, and returns where its text starts. */
  private int reserve(int length) {
    int start = size + HEADER_BYTES;
    if (bytes.length - start < length) {
      bytes = Arrays.copyOf(bytes, Math.max(start + length, 2 * bytes.length));
    }
    return start;
  }

  private void end(long column, int end, boolean binary) {
    int length = end - size - HEADER_BYTES;
    LONGS.set(bytes, size, column);
    INTS.set(bytes, size + Long.BYTES, binary ? ~length : length);
    size = end;
  }

  private static boolean isHex(String text) {
    return text.startsWith(BytesText.HEX_PREFIX)
        && text.length() % 2 == 0
        && text.chars()
            .skip(BytesText.HEX_PREFIX.length())
            .allMatch(c -> (c >= '0' && c <= '9') || (c >= 'a' && c <= 'f'));
  }
}
