package dev.ellzero.flink.internal.wire;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.apache.flink.core.memory.DataInputView;
import org.apache.flink.core.memory.DataOutputView;
import org.apache.flink.types.StringValue;
import org.jspecify.annotations.Nullable;

/** The field types that codecs share. */
public final class FieldCodecs {
  private FieldCodecs() {}

  /** Writes bytes behind their length. */
  public static void writeBytes(byte[] bytes, DataOutputView out) throws IOException {
    out.writeInt(bytes.length);
    out.write(bytes);
  }

  /** Reads what {@link #writeBytes} wrote. */
  public static byte[] readBytes(DataInputView in) throws IOException {
    byte[] bytes = new byte[in.readInt()];
    in.readFully(bytes);
    return bytes;
  }

  /** Writes text of any length, or null. */
  public static void writeText(@Nullable String text, DataOutputView out) throws IOException {
    StringValue.writeString(text, out);
  }

  /** Reads what {@link #writeText} wrote. */
  public static @Nullable String readText(DataInputView in) throws IOException {
    return StringValue.readString(in);
  }

  /** Writes a number, or null. */
  public static void writeOptional(@Nullable Long number, DataOutputView out) throws IOException {
    out.writeBoolean(number != null);
    if (number != null) {
      out.writeLong(number);
    }
  }

  /** Reads what {@link #writeOptional} wrote. */
  public static @Nullable Long readOptional(DataInputView in) throws IOException {
    return in.readBoolean() ? in.readLong() : null;
  }

  /** Writes values behind their number. */
  public static <T> void writeList(List<? extends T> values, Codec<T> codec, DataOutputView out)
      throws IOException {
    out.writeInt(values.size());
    for (T value : values) {
      codec.write(value, out);
    }
  }

  /** Reads what {@link #writeList} wrote. */
  public static <T> List<T> readList(Codec<T> codec, DataInputView in) throws IOException {
    List<T> values = new ArrayList<>();
    for (int left = in.readInt(); left > 0; left--) {
      values.add(codec.read(in));
    }
    return values;
  }

  /** Returns what remains in a buffer, which is left as it was. */
  public static byte[] bytesOf(ByteBuffer buffer) {
    byte[] bytes = new byte[buffer.remaining()];
    buffer.duplicate().get(bytes);
    return bytes;
  }
}
