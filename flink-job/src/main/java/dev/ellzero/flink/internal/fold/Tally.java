package dev.ellzero.flink.internal.fold;

import dev.ellzero.sketch.Sketch;
import dev.ellzero.sketch.SketchSpec;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A sketch, and how many updates went into it. One that was read stays bytes until it is used:
 * compact bytes may need the spec, which a serializer restored from a savepoint does not have.
 */
public final class Tally {
  private @Nullable Sketch sketch;
  private byte @Nullable [] bytes;
  private long updates;
  private long accountedBytes;

  public Tally(Sketch sketch, long updates) {
    this.sketch = sketch;
    this.updates = updates;
  }

  Tally(byte[] bytes, long updates, long accountedBytes) {
    this.bytes = bytes;
    this.updates = updates;
    this.accountedBytes = accountedBytes;
  }

  /** Returns the sketch itself, which has this spec. */
  public Sketch sketch(SketchSpec spec) {
    if (sketch == null) {
      sketch = spec.read(Objects.requireNonNull(bytes));
      bytes = null;
    }
    return sketch;
  }

  /** Returns the sketch's compact bytes. */
  public byte[] bytes() {
    return sketch == null ? Objects.requireNonNull(bytes) : sketch.toCompactBytes();
  }

  public long updates() {
    return updates;
  }

  /** Returns the size that the holder of this tally has on its books. */
  public long accountedBytes() {
    return accountedBytes;
  }

  /** Measures the sketch, and returns by how many bytes it has grown since the last time. */
  public long account(SketchSpec spec) {
    long before = accountedBytes;
    accountedBytes = sketch(spec).heapBytes();
    return accountedBytes - before;
  }

  /** Adds another tally, which is left as it was. */
  public void merge(Tally other, SketchSpec spec) {
    sketch(spec).merge(other.sketch(spec));
    updates += other.updates;
  }

  /** Returns an independent copy. */
  public Tally copy() {
    Tally copy =
        sketch == null ? new Tally(bytes(), updates, 0) : new Tally(sketch.copy(), updates);
    copy.accountedBytes = accountedBytes;
    return copy;
  }
}
