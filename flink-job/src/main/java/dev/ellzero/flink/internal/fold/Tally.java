package dev.ellzero.flink.internal.fold;

import dev.ellzero.sketch.Sketch;

/** A sketch, and how many updates went into it. */
public final class Tally {
  private final Sketch sketch;
  private long updates;
  private long accountedBytes;

  public Tally(Sketch sketch, long updates, long accountedBytes) {
    this.sketch = sketch;
    this.updates = updates;
    this.accountedBytes = accountedBytes;
  }

  public Sketch sketch() {
    return sketch;
  }

  public long updates() {
    return updates;
  }

  /** Returns the size that the holder of this tally has on its books. */
  public long accountedBytes() {
    return accountedBytes;
  }

  /** Counts one update, and returns how many there have been. */
  long count() {
    return ++updates;
  }

  /** Measures the sketch, and returns by how many bytes it has grown since the last time. */
  public long account() {
    long before = accountedBytes;
    accountedBytes = sketch.heapBytes();
    return accountedBytes - before;
  }

  /** Adds another tally, which is left as it was. */
  public void merge(Tally other) {
    sketch.merge(other.sketch);
    updates += other.updates;
  }

  /** Returns an independent copy. */
  public Tally copy() {
    return new Tally(sketch.copy(), updates, accountedBytes);
  }
}
