package dev.ellzero.sketch.internal.located;

import dev.ellzero.sketch.internal.UnitRange;
import org.jspecify.annotations.Nullable;

/**
 * Buffers the updates of a dense state and adds them to its counters in batches, which takes about
 * half as long as adding them one by one. Every update of the counters passes through a buffer.
 */
public final class UpdateBuffer {
  private static final int MIN_ROWS = 16;

  private final DenseState state;
  private final UpdateBatch batch;
  private final @Nullable HeavyBatchWriter heavyWriter;
  private final int stride;
  // A row is the units and then the id, like a slot of a sparse state.
  private final long[] rows;
  private int end;

  /** Sizes the buffer for a useful batch, but for no more than {@code expected} updates. */
  UpdateBuffer(DenseState state, int expected) {
    Geometry geometry = state.geometry;
    this.state = state;
    stride = geometry.words + 1;
    long affordable = Math.max(MIN_ROWS, geometry.denseBytes() / 4 / Long.BYTES / stride);
    HeavyBlock heavy = state.heavy;
    int useful = Math.max(UpdateBatch.ROWS, heavy == null ? 0 : HeavyBatchWriter.wanted(heavy));
    int count = (int) Math.min(affordable, Math.min(expected, useful));
    rows = new long[stride * count];
    batch = new UpdateBatch(state, rows);
    heavyWriter =
        heavy != null && HeavyBatchWriter.paysOff(heavy, count)
            ? new HeavyBatchWriter(heavy, rows)
            : null;
  }

  /**
   * Buffers an update of a one-word id. Returns false, and buffers nothing, if this sketch's ids
   * are wider or the units are out of range.
   */
  public boolean offer(long word, long units) {
    if (stride != 2 || !UnitRange.contains(units)) {
      return false;
    }
    int at = end;
    rows[at + 1] = word;
    rows[at] = units;
    advance(at + 2);
    return true;
  }

  /** Buffers an update of the id that starts at {@code id[from]}. */
  void add(long[] id, int from, long units) {
    System.arraycopy(id, from, rows, nextId(), stride - 1);
    complete(units);
  }

  /** Returns the array into which the next id may be written, at {@link #nextId}. */
  public long[] rows() {
    return rows;
  }

  /** Returns the index for the next id. */
  public int nextId() {
    return end + 1;
  }

  /** Completes the update whose id was written at {@link #nextId}. The units must be in range. */
  public void complete(long units) {
    rows[end] = units;
    advance(end + stride);
  }

  private void advance(int next) {
    end = next;
    if (next == rows.length) {
      drain();
    }
  }

  long heapBytes() {
    return (long) Long.BYTES * rows.length + (heavyWriter == null ? 0 : heavyWriter.heapBytes());
  }

  /** Adds the buffered updates to the counters, and empties the buffer. */
  void drain() {
    int count = end / stride;
    HeavyBlock heavy = state.heavy;
    HeavyBatchWriter sorted =
        heavy != null && HeavyBatchWriter.paysOff(heavy, count) ? heavyWriter : null;
    for (int first = 0; first < count; first += UpdateBatch.ROWS) {
      int size = Math.min(UpdateBatch.ROWS, count - first);
      long[] hashes = batch.fold(first, size);
      if (sorted != null) {
        sorted.recordTags(hashes, first, size);
      } else if (heavy != null) {
        for (int i = 0, at = first * stride; i < size; i++, at += stride) {
          heavy.add(rows, at + 1, hashes[i], rows[at]);
        }
      }
    }
    if (sorted != null) {
      sorted.addAll(count);
    }

    end = 0;
    state.addedUnreduced(count);
  }
}
