package dev.ellzero.sketch;

/** A linear summary y = Ax of signed updates. Not safe for use by several threads. */
public interface Sketch {
  /** Returns the parameters. */
  SketchSpec spec();

  /**
   * Adds {@code units} times 10^-scale to an id. The id is not kept, so the caller may reuse it.
   *
   * @throws IllegalArgumentException if the id or the value does not fit; nothing changes then
   */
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
}
