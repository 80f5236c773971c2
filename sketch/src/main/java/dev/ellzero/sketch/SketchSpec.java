package dev.ellzero.sketch;

import java.io.Serializable;
import java.util.Map;

/** The parameters of a sketch. Sketches combine only when their specs are equal. */
public sealed interface SketchSpec extends Serializable permits LocatedSpec, PlainSpec {
  /** Returns an empty sketch. It is small until it holds many ids. */
  Sketch newSketch();

  /**
   * Reads the canonical or compact bytes of a sketch of this spec.
   *
   * @throws IllegalArgumentException if the bytes are corrupt, or a parameter differs
   */
  default Sketch read(byte[] bytes) {
    Sketch sketch = Sketch.fromBytes(bytes);
    if (!equals(sketch.spec())) {
      throw Parameters.mismatch(this, sketch.spec());
    }
    return sketch;
  }

  /** Returns the type of the ids. */
  IdType idType();

  /** Returns the number of decimals: a value is a whole number of units of 10^-scale. */
  int scale();

  /** Returns how many non-zero ids a sketch is sized for. */
  int capacity();

  /** Returns the size of a full sketch in bytes. */
  long maxBytes();

  /**
   * Checks an update without folding it.
   *
   * @throws IllegalArgumentException naming the cause, if {@link Sketch#addUnits} would refuse it
   */
  void check(Id id, long units);

  /**
   * Returns every parameter that decides what the stored numbers mean, by its option's name. The
   * seed may be secret, so it appears as a digest.
   */
  Map<String, String> parameters();
}
