package dev.ellzero.sketch.internal.sender;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.util.Collection;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Avro's binary encoding of the types that a sketch record has. */
final class AvroOutput {
  private final ByteArrayOutputStream out = new ByteArrayOutputStream();

  /** Starts a record in the single-object encoding, which names the schema by its fingerprint. */
  AvroOutput(long fingerprint) {
    out.write(0xC3);
    out.write(1);
    for (int shift = 0; shift < Long.SIZE; shift += Byte.SIZE) {
      out.write((int) (fingerprint >>> shift));
    }
  }

  /** Writes an int, a long, or the index of a union's branch. */
  AvroOutput number(long value) {
    long zigzag = (value << 1) ^ (value >> 63);
    for (; (zigzag & ~0x7FL) != 0; zigzag >>>= 7) {
      out.write((int) zigzag | 0x80);
    }
    out.write((int) zigzag);
    return this;
  }

  AvroOutput nullableNumber(@Nullable Long value) {
    return value == null ? number(0) : number(1).number(value);
  }

  AvroOutput bool(boolean value) {
    out.write(value ? 1 : 0);
    return this;
  }

  AvroOutput bytes(byte[] bytes, int from, int to) {
    number(to - from);
    out.write(bytes, from, to - from);
    return this;
  }

  AvroOutput string(String text) {
    byte[] bytes = text.getBytes(UTF_8);
    return bytes(bytes, 0, bytes.length);
  }

  AvroOutput nullableString(@Nullable String text) {
    return text == null ? number(0) : number(1).string(text);
  }

  /** Writes an array, or the entries of a map, as one block. */
  <T> AvroOutput block(Collection<T> items, Consumer<T> writer) {
    if (!items.isEmpty()) {
      number(items.size());
      items.forEach(writer);
    }
    return number(0);
  }

  byte[] toBytes() {
    return out.toByteArray();
  }
}
