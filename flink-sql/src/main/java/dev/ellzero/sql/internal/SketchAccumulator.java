package dev.ellzero.sql.internal;

import dev.ellzero.sketch.Decoded;
import dev.ellzero.sketch.Id;
import dev.ellzero.sketch.Sketch;
import dev.ellzero.sketch.SketchSpec;
import dev.ellzero.sketch.Status;
import org.jspecify.annotations.Nullable;

/**
 * A sum of updates and sketches. It takes its spec from the first of them, since Flink creates an
 * accumulator before it has seen an argument, and the global phase of an aggregate never sees one.
 *
 * <p>Savepoints hold this class's name.
 */
public final class SketchAccumulator {
  private @Nullable Sketch sketch;
  // The rows added less the rows retracted. In the local phase of an aggregate it can be negative.
  private long rows;
  // A plain GROUP BY asks for the value before and after each row, so every other answer repeats.
  private byte @Nullable [] value;

  SketchAccumulator() {}

  SketchAccumulator(@Nullable Sketch sketch, long rows) {
    this.sketch = sketch;
    this.rows = rows;
  }

  @Nullable Sketch sketch() {
    return sketch;
  }

  long rows() {
    return rows;
  }

  /** Returns the number of decimals so far. It only grows. */
  int scale() {
    return sketch == null ? 0 : sketch.spec().scale();
  }

  /** Adds or retracts a row. The spec's scale must be at least {@link #scale}. */
  void update(SketchSpec spec, Id id, long units, boolean retract) {
    Sketch target = sketch;
    if (target == null || !target.spec().equals(spec)) {
      target = combine(spec.newSketch(), false);
    }
    target.addUnits(id, retract ? -units : units);
    rows += retract ? -1 : 1;
    value = null;
  }

  /** Adds or retracts a row that is a sketch. Null is skipped. */
  void update(byte @Nullable [] bytes, boolean retract) {
    if (bytes != null) {
      combine(Sketch.fromBytes(bytes), retract);
      rows += retract ? -1 : 1;
    }
  }

  /** Adds another accumulator, and shares nothing with it: it may be a slice of other windows. */
  void merge(SketchAccumulator other) {
    if (other.sketch != null) {
      combine(other.sketch, false);
    }
    rows += other.rows;
  }

  SketchAccumulator copy() {
    return new SketchAccumulator(sketch == null ? null : sketch.copy(), rows);
  }

  void reset() {
    sketch = null;
    rows = 0;
    value = null;
  }

  /** Returns the sketch's bytes, or null if no row is left, as SUM does. */
  byte @Nullable [] value() {
    // A changelog can retract rows that it never added, so the count alone does not show emptiness.
    return sketch == null || (rows == 0 && isZero(sketch)) ? null : bytes();
  }

  /** Returns the sketch's bytes, or null if there has been no row. */
  byte @Nullable [] bytes() {
    if (value == null && sketch != null) {
      value = SketchBytes.of(sketch);
    }
    return value;
  }

  private Sketch combine(Sketch other, boolean subtract) {
    int scale = Math.max(scale(), other.spec().scale());
    Sketch sum = SketchBytes.withScale(sketch == null ? other.spec().newSketch() : sketch, scale);
    Sketch term = SketchBytes.withScale(other, scale);
    try {
      if (subtract) {
        sum.subtract(term);
      } else {
        sum.merge(term);
      }
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException(
          e.getMessage()
              + "; give them the same capacity, top and module options, also after a restore, and"
              + " CAST their ids to one type",
          e);
    }
    sketch = sum;
    value = null;
    return sum;
  }

  private static boolean isZero(Sketch sketch) {
    Decoded decoded = sketch.decode();
    return decoded.status() == Status.EXACT && decoded.entries().isEmpty();
  }
}
