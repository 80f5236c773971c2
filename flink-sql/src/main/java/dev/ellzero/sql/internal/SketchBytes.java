package dev.ellzero.sql.internal;

import dev.ellzero.sketch.LocatedSketch;
import dev.ellzero.sketch.Sketch;
import dev.ellzero.sketch.internal.Envelope;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;

/** Edits the bytes of a located sketch, whose layout is in docs/sketch-format.md. */
final class SketchBytes {
  private static final int FORM_AT = 2;
  private static final int SCALE_AT = 4;
  private static final int COUNT_AT = 23;
  private static final int ENTRIES_AT = COUNT_AT + Integer.BYTES;
  private static final byte SPARSE = 1;

  private SketchBytes() {}

  /**
   * Returns compact bytes that stay the same when the sketch is stored and read back.
   *
   * <p>Flink retracts a result by computing it again from state, and joins and sinks then look for
   * an equal row. The library lists a small sketch's entries in the order of a hash table, which
   * depends on the table's history, so they are sorted here.
   */
  static byte[] of(Sketch sketch) {
    byte[] bytes = sketch.toCompactBytes();
    if (!(sketch instanceof LocatedSketch) || bytes[FORM_AT] != SPARSE) {
      return bytes;
    }
    ByteBuffer buffer = littleEndian(bytes);
    byte[][] entries = new byte[buffer.getInt(COUNT_AT)][];
    int length = (bytes.length - ENTRIES_AT - Integer.BYTES) / Math.max(1, entries.length);
    buffer.position(ENTRIES_AT);
    for (int i = 0; i < entries.length; i++) {
      entries[i] = new byte[length];
      buffer.get(entries[i]);
    }
    Arrays.sort(entries, Arrays::compare);
    buffer.position(ENTRIES_AT);
    for (byte[] entry : entries) {
      buffer.put(entry);
    }
    return Envelope.seal(buffer);
  }

  /**
   * Returns a sketch of the same values with more decimals, or the sketch itself if it has enough
   * or has the plain layout. A sketch is linear, so ten times it is the sketch of ten times the
   * units. A sum that then leaves the value range fails the checksum of an exact decode.
   */
  static Sketch withScale(Sketch sketch, int scale) {
    if (sketch.spec().scale() >= scale || !(sketch instanceof LocatedSketch)) {
      return sketch;
    }
    Sketch product = sketch;
    for (int decimals = sketch.spec().scale(); decimals < scale; decimals++) {
      Sketch factor = product;
      product = factor.copy();
      for (int times = 1; times < 10; times++) {
        product.merge(factor);
      }
    }
    byte[] bytes = product.toCompactBytes();
    bytes[SCALE_AT] = (byte) scale;
    return Sketch.fromBytes(
        Envelope.seal(littleEndian(bytes).position(bytes.length - Integer.BYTES)));
  }

  private static ByteBuffer littleEndian(byte[] bytes) {
    return ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
  }
}
