package dev.ellzero.flink.internal.fold;

import dev.ellzero.sketch.Decoded;
import dev.ellzero.sketch.Id;
import dev.ellzero.sketch.Sketch;
import dev.ellzero.sketch.SketchSpec;
import dev.ellzero.sketch.Status;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A sketch, and how many updates went into it, in all and by source. A sketch that was read stays
 * bytes until it is used: compact bytes may need the spec, which a serializer restored from a
 * savepoint does not have.
 */
public final class CountedSketch {
  private @Nullable Sketch sketch;
  private byte @Nullable [] bytes;

  /**
   * Updates that are yet to be folded, as pairs of a long id and its units. Only a partial has
   * them.
   */
  private long @Nullable [] pairs;

  private final SourceCounts bySource;
  private long updates;
  private long accountedBytes;

  /** {@code updates} is more than {@code bySource} has if some come from version 1 of the state. */
  public CountedSketch(Sketch sketch, long updates, SourceCounts bySource) {
    this.sketch = sketch;
    this.updates = updates;
    this.bySource = bySource;
  }

  CountedSketch(byte[] bytes, long updates, SourceCounts bySource, long accountedBytes) {
    this.bytes = bytes;
    this.updates = updates;
    this.bySource = bySource;
    this.accountedBytes = accountedBytes;
  }

  CountedSketch(long[] pairs, SourceCounts bySource) {
    this.pairs = pairs;
    this.updates = pairs.length / 2;
    this.bySource = bySource;
  }

  /** Returns an empty sketch, with no updates. */
  public static CountedSketch empty(SketchSpec spec) {
    return new CountedSketch(spec.newSketch(), 0, new SourceCounts());
  }

  /** Returns the sketch itself, which has this spec. */
  public Sketch sketch(SketchSpec spec) {
    if (sketch == null) {
      sketch =
          pairs != null
              ? fold(pairs, pairs.length, spec.newSketch())
              : spec.read(Objects.requireNonNull(bytes));
      bytes = null;
      pairs = null;
    }
    return sketch;
  }

  /** Folds the first longs of an array, which are pairs of a long id and its units. */
  static Sketch fold(long[] pairs, int length, Sketch into) {
    Id id = new Id();
    for (int i = 0; i < length; i += 2) {
      into.addUnits(id.setLong(pairs[i]), pairs[i + 1]);
    }
    return into;
  }

  long @Nullable [] pairs() {
    return pairs;
  }

  /** Returns the sketch's compact bytes. A partial must have been used first. */
  public byte[] bytes() {
    return sketch == null ? Objects.requireNonNull(bytes) : sketch.toCompactBytes();
  }

  /** Returns whether everything has cancelled, which takes a decode. */
  public boolean isZero(SketchSpec spec) {
    Decoded decoded = sketch(spec).decode();
    return decoded.status() == Status.EXACT && decoded.estimatedSupport() == 0;
  }

  public long updates() {
    return updates;
  }

  public SourceCounts bySource() {
    return bySource;
  }

  /** Returns the heap size as {@link #account} last measured it, for the metric of state bytes. */
  public long accountedBytes() {
    return accountedBytes;
  }

  /** Measures the sketch, and returns by how many bytes it has grown since the last time. */
  public long account(SketchSpec spec) {
    long before = accountedBytes;
    accountedBytes = sketch(spec).heapBytes();
    return accountedBytes - before;
  }

  /** Adds another sketch and its counts, which are left as they were. */
  public void merge(CountedSketch other, SketchSpec spec) {
    // A large sketch would keep a buffer for updates, which a merge does without.
    if (other.pairs != null && sketch(spec).heapBytes() < spec.maxBytes() / 4) {
      fold(other.pairs, other.pairs.length, sketch(spec));
    } else {
      sketch(spec).merge(other.sketch(spec));
    }
    updates += other.updates;
    bySource.add(other.bySource);
  }

  /** Returns an independent copy. */
  public CountedSketch copy() {
    if (pairs != null) {
      return new CountedSketch(pairs, bySource.copy());
    }
    CountedSketch copy =
        sketch == null
            ? new CountedSketch(bytes(), updates, bySource.copy(), 0)
            : new CountedSketch(sketch.copy(), updates, bySource.copy());
    copy.accountedBytes = accountedBytes;
    return copy;
  }
}
