package dev.ellzero.sketch.internal.located;

import dev.ellzero.sketch.internal.UnitRange;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Updates that wait to be added to a state's counters together, which takes about half as long as
 * adding them one by one. Every update of the counters comes through here.
 */
public final class Backlog {
  private static final int MIN_ROWS = 16;

  private final DenseState state;
  private final Slice slice;
  private final @Nullable HeavySpeller speller;
  private final int stride;
  // A row is the units and then the id, like a slot of a sparse state.
  private final long[] rows;
  private int end;

  /** Makes room for as many updates as pay off, but for no more than {@code expected}. */
  Backlog(DenseState state, int expected) {
    Geometry geometry = state.geometry;
    this.state = state;
    stride = geometry.words + 1;
    long affordable = Math.max(MIN_ROWS, geometry.denseBytes() / 4 / Long.BYTES / stride);
    HeavyBlock heavy = state.heavy;
    int useful = Math.max(Slice.ROWS, heavy == null ? 0 : HeavySpeller.wanted(heavy));
    int count = (int) Math.min(affordable, Math.min(expected, useful));
    rows = new long[stride * count];
    slice = new Slice(state, rows);
    speller =
        heavy != null && HeavySpeller.paysOff(heavy, count) ? new HeavySpeller(heavy, rows) : null;
  }

  /** Takes an update of a one-word id, unless ids are wider here or its units are out of range. */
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

  /** Takes an update of the id that starts at {@code id[from]}. */
  void add(long[] id, int from, long units) {
    System.arraycopy(id, from, rows, nextId(), stride - 1);
    complete(units);
  }

  /** Returns the array into which the next id may be written, at {@link #nextId}. */
  public long[] rows() {
    return rows;
  }

  /** Returns where the next id goes. If it has more than one word, they are zero. */
  public int nextId() {
    return end + 1;
  }

  /** Takes an update, whose units must be in range, of the id that was written into the rows. */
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
    return (long) Long.BYTES * rows.length + (speller == null ? 0 : speller.heapBytes());
  }

  /** Adds what waits to the counters. */
  void drain() {
    int count = end / stride;
    HeavyBlock heavy = state.heavy;
    HeavySpeller sorted = heavy != null && HeavySpeller.paysOff(heavy, count) ? speller : null;
    for (int first = 0; first < count; first += Slice.ROWS) {
      int size = Math.min(Slice.ROWS, count - first);
      long[] hashes = slice.fold(first, size);
      if (sorted != null) {
        sorted.note(hashes, first, size);
      } else if (heavy != null) {
        for (int i = 0, at = first * stride; i < size; i++, at += stride) {
          heavy.add(rows, at + 1, hashes[i], rows[at]);
        }
      }
    }
    if (sorted != null) {
      sorted.spell(count);
    }
    if (stride > 2) {
      Arrays.fill(rows, 0, end, 0);
    }
    end = 0;
    state.addedUnfolded(count);
  }
}
