package dev.ellzero.sketch;

import dev.ellzero.sketch.internal.Envelope;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.util.UUID;

/**
 * A linear summary y = Ax of signed updates. Several threads may read a sketch at once, but not
 * while another thread changes it.
 *
 * <p>The {@code update} methods take values as people write them: 1 is one. {@link #addUnits} takes
 * a reusable {@link Id} and raw fixed-point units, of which 10,000 make one at the default scale,
 * and does not allocate. Each of these methods throws {@link IllegalArgumentException}, and changes
 * nothing, if the id or the value does not fit.
 */
public sealed interface Sketch permits LocatedSketch, PlainSketch {
  /**
   * Reads what {@link #toBytes} or {@link #toCompactBytes} wrote.
   *
   * @throws IllegalArgumentException if the bytes are cut, corrupt or from a newer release
   */
  static Sketch fromBytes(byte[] bytes) {
    ByteBuffer body = Envelope.open(bytes);
    return switch (Envelope.layout(bytes)) {
      case Envelope.LOCATED -> LocatedFormat.read(body);
      case Envelope.PLAIN -> PlainFormat.read(body, null);
      default -> throw Envelope.corrupt("there is no layout " + Envelope.layout(bytes));
    };
  }

  /** Returns the parameters. */
  SketchSpec spec();

  /** Adds a whole value to a long id; in a sketch of text, the id is its digits. */
  default void update(long id, long value) {
    addUnits(idOf(id), FixedPoint.units(value, spec().scale()));
  }

  /** Adds a decimal value to a long id; in a sketch of text, the id is its digits. */
  default void update(long id, BigDecimal value) {
    addUnits(idOf(id), FixedPoint.units(value, spec().scale()));
  }

  /** Adds a whole value to an id given as text, which is read as the sketch's id type. */
  default void update(String id, long value) {
    addUnits(new Id().parse(spec().idType(), id), FixedPoint.units(value, spec().scale()));
  }

  /** Adds a decimal value to an id given as text, which is read as the sketch's id type. */
  default void update(String id, BigDecimal value) {
    addUnits(new Id().parse(spec().idType(), id), FixedPoint.units(value, spec().scale()));
  }

  /** Adds a whole value to a UUID; in a sketch of text, the id is its lower-case form. */
  default void update(UUID id, long value) {
    addUnits(idOf(id), FixedPoint.units(value, spec().scale()));
  }

  /** Adds a decimal value to a UUID; in a sketch of text, the id is its lower-case form. */
  default void update(UUID id, BigDecimal value) {
    addUnits(idOf(id), FixedPoint.units(value, spec().scale()));
  }

  /**
   * Adds {@code units} times 10^-scale to an id. The id is not kept, so the caller may reuse it.
   *
   * @throws IllegalArgumentException if the id or the value does not fit; nothing changes then
   */
  default void addUnits(Id id, long units) {
    add(id, units);
  }

  /**
   * Adds raw units, exactly as {@link #addUnits} does.
   *
   * @deprecated The name hides that the value is in units of 10^-scale. Use {@link #addUnits}, or
   *     {@code update} for a whole or decimal value.
   */
  @Deprecated
  void add(Id id, long units);

  /** Adds another sketch of the same spec, which is left as it was. */
  void merge(Sketch other);

  /** Subtracts another sketch of the same spec, which is left as it was. */
  void subtract(Sketch other);

  /** Returns an independent copy. */
  Sketch copy();

  /** Recovers the non-zero entries without changing the sketch. */
  Decoded decode();

  /** Returns about how many bytes of heap the sketch takes now, in constant time. */
  long heapBytes();

  /** Returns the canonical bytes: the same for any order, split and merge of the same updates. */
  byte[] toBytes();

  /** Returns bytes that are quick to make and small for a small sketch, but not canonical. */
  byte[] toCompactBytes();

  private Id idOf(long id) {
    return spec().idType() == IdType.TEXT ? Id.of(Long.toString(id)) : Id.of(id);
  }

  private Id idOf(UUID id) {
    return spec().idType() == IdType.TEXT ? Id.of(id.toString()) : Id.of(id);
  }
}
