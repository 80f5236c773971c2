package dev.ellzero.flink.internal.fold;

import dev.ellzero.sketch.Id;
import dev.ellzero.sketch.IdType;
import dev.ellzero.sketch.Sketch;
import dev.ellzero.sketch.SketchSpec;

/**
 * The partial sketch of one key and pane, while it takes updates.
 *
 * <p>With many busy keys the sketches do not fit the processor's caches, and an update would wait
 * for memory at each of its cells. So updates of long ids queue here and are folded in bursts,
 * which fetch a sketch once. The queue grows with the sketch, to half its size.
 */
final class Accumulation {
  /** The map entry, the key and this object. */
  private static final int ENTRY_BYTES = 160;

  private static final int MIN_QUEUED = 8;
  private static final int MAX_QUEUED = 2_048;
  private static final int MEASURE_EVERY = 16;
  private static final long[] NO_QUEUE = {};

  private final Sketch sketch;

  // Pairs of an id and its units.
  private long[] queue;
  private int queued;
  private long updates;
  private long bytes;

  Accumulation(SketchSpec spec) {
    sketch = spec.newSketch();
    queue = spec.idType() == IdType.LONG ? new long[2 * MIN_QUEUED] : NO_QUEUE;
    bytes = measure();
  }

  /** Returns about how much heap this took when it was last measured. */
  long bytes() {
    return bytes;
  }

  /** Takes an update that the spec has accepted, and returns by how much {@link #bytes} grew. */
  long add(Id id, long units, Id scratch) {
    updates++;
    long[] pairs = queue;
    if (pairs.length == 0) {
      sketch.add(id, units);
      return updates % MEASURE_EVERY == 1 ? growth() : 0;
    }
    pairs[queued++] = id.asLong();
    pairs[queued++] = units;
    if (queued < pairs.length) {
      return 0;
    }
    drain(scratch);
    if (pairs.length < 2 * MAX_QUEUED && 4L * Long.BYTES * pairs.length <= sketch.heapBytes()) {
      queue = new long[2 * pairs.length];
    }
    return growth();
  }

  /** Returns the sum of all that was added. Nothing may be added after this. */
  Tally finish(Id scratch) {
    drain(scratch);
    return new Tally(sketch, updates);
  }

  private void drain(Id scratch) {
    long[] pairs = queue;
    for (int i = 0, end = queued; i < end; i += 2) {
      sketch.add(scratch.setLong(pairs[i]), pairs[i + 1]);
    }
    queued = 0;
  }

  private long growth() {
    long before = bytes;
    bytes = measure();
    return bytes - before;
  }

  private long measure() {
    return ENTRY_BYTES + (long) Long.BYTES * queue.length + sketch.heapBytes();
  }
}
