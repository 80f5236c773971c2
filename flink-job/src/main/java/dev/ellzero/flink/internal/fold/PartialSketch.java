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
  void addAll(long[] pairs, int length, Id scratch) {
    for (int i = 0; i < length; i += 2) {
      sketch.addUnits(scratch.setLong(pairs[i]), pairs[i + 1]);
    }
    updates += length / 2;
  }

  /**
   * Takes updates until one has a key, counts them in {@code counts} from an index on, and returns
   * how many they were. The caller then measures.
   */
  int addUnkeyed(UpdateBatch batch, long[] counts, int at) {
    int count = 0;
    for (int size = batch.size(); count < size && batch.get(count).key() == null; count++) {
      Update update = batch.get(count);
      sketch.addUnits(update.id, update.units);
      SourceCounts.countUpdate(counts, at, update.units);
    }
    updates += count;
    return count;
  }

  /** Returns by how much {@link #bytes} has grown. */
  long measure() {
    long before = bytes;
    bytes = OBJECT_BYTES + sketch.heapBytes();
    return bytes - before;
  }

  /** Returns the sum of all that was added. Nothing may be added after this. */
  CountedSketch finish(SourceCounts bySource) {
    return new CountedSketch(sketch, updates, bySource);
  }
}
