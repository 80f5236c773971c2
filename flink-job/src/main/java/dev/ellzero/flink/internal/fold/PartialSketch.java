package dev.ellzero.flink.internal.fold;

import dev.ellzero.formats.internal.update.Update;
import dev.ellzero.formats.internal.update.UpdateBatch;
import dev.ellzero.sketch.Id;
import dev.ellzero.sketch.Sketch;
import dev.ellzero.sketch.SketchSpec;

/** The partial sketch of one key and pane, while it takes updates. */
final class PartialSketch {
  private static final int OBJECT_BYTES = 32;
  private static final int MEASURE_EVERY = 16;

  private final Sketch sketch;
  private long updates;
  private long bytes;

  PartialSketch(SketchSpec spec) {
    sketch = spec.newSketch();
  }

  /** Returns about how much heap this took when it was last measured, or 0 if it never was. */
  long bytes() {
    return bytes;
  }

  /** Takes an update that the spec has accepted, and returns by how much {@link #bytes} grew. */
  long add(Id id, long units) {
    sketch.addUnits(id, units);
    return (updates++ & (MEASURE_EVERY - 1)) == 0 ? measure() : 0;
  }

  /** Takes pairs of a long id and its units. The caller then calls {@link #measure}. */
  void addAll(long[] pairs, int length) {
    CountedSketch.fold(pairs, length, sketch);
    updates += length / 2;
  }

  /**
   * Takes a range of updates until one has a key, and returns the index of the first that is left.
   * It counts them in {@code counts} from an index on. The caller then measures.
   */
  int addUnkeyed(UpdateBatch batch, int from, int to, long[] counts, int at) {
    int next = from;
    for (; next < to && batch.get(next).key() == null; next++) {
      Update update = batch.get(next);
      sketch.addUnits(update.id, update.units);
      SourceCounts.countUpdate(counts, at, update.units);
    }
    updates += next - from;
    return next;
  }

  /** Returns about how much heap this takes now. */
  long heapBytes() {
    return OBJECT_BYTES + sketch.heapBytes();
  }

  /** Returns by how much {@link #bytes} has grown. */
  long measure() {
    long before = bytes;
    bytes = heapBytes();
    return bytes - before;
  }

  /**
   * Returns whether the sketch is at its full size, and as many updates again would get it there.
   */
  boolean isBusy() {
    return bytes >= sketch.spec().maxBytes() && 2 * updates >= sketch.spec().capacity();
  }

  /** Returns the sum of all that was added. Nothing may be added after this. */
  CountedSketch finish(SourceCounts bySource) {
    return new CountedSketch(sketch, updates, bySource);
  }

  /**
   * Returns the sum of all that was added, and goes on from zero in the same counters. New ones
   * would have to grow again, and live just long enough for the garbage collector to copy them.
   */
  CountedSketch restart(SourceCounts bySource) {
    CountedSketch sum = new CountedSketch(sketch.toCompactBytes(), updates, bySource, 0);
    sketch.subtract(sketch);
    updates = 0;
    return sum;
  }
}
