package dev.ellzero.sketch.internal.located;

import static dev.ellzero.sketch.internal.located.Field.fold;

import dev.ellzero.sketch.internal.Envelope;
import dev.ellzero.sketch.internal.SupportEstimator;
import java.nio.ByteBuffer;
import java.nio.LongBuffer;
import org.jspecify.annotations.Nullable;

/** The counters y = Ax: the cells, the support estimator and, if asked for, the heavy block. */
public final class DenseState implements State {
  // This many small values can be added to a first lane, unfolded, and leave room for a merge.
  private static final int MAX_UNFOLDED = 1 << 27;
  private static final int WRITE_STEP = 256;

  final Geometry geometry;
  // Block after block, cell after cell, lane after lane. Once settled, every element is folded.
  final long[] cells;
  final SupportEstimator support;
  final @Nullable HeavyBlock heavy;
  private @Nullable Backlog backlog;
  private int unfolded;

  DenseState(Geometry geometry) {
    this(
        geometry,
        new long[geometry.cells() * geometry.lanes],
        new SupportEstimator(),
        geometry.top == 0 ? null : new HeavyBlock(geometry));
  }

  private DenseState(
      Geometry geometry, long[] cells, SupportEstimator support, @Nullable HeavyBlock heavy) {
    this.geometry = geometry;
    this.cells = cells;
    this.support = support;
    this.heavy = heavy;
  }

  /** Reads what {@link #write} wrote, which must be all that the buffer has left. */
  public static DenseState read(Geometry geometry, ByteBuffer in) {
    if (in.remaining() != geometry.denseBytes()) {
      throw Envelope.corrupt("their length does not fit their parameters");
    }
    DenseState state = new DenseState(geometry);
    LongBuffer longs = in.asLongBuffer().get(state.cells);
    long outside = 0;
    for (long element : state.cells) {
      outside |= element | (Field.P - 1 - element);
    }
    if (outside < 0) {
      throw Envelope.corrupt("a cell is outside the field");
    }
    state.support.read(longs);
    if (state.heavy != null) {
      longs.get(state.heavy.counters);
    }
    return state;
  }

  /** Returns where updates wait, which is the quickest way in. */
  public Backlog backlog() {
    if (backlog == null) {
      backlog = new Backlog(this, Integer.MAX_VALUE);
    }
    return backlog;
  }

  /** Counts updates that may have left their first lanes unfolded. */
  void addedUnfolded(int updates) {
    unfolded += updates;
    if (unfolded >= MAX_UNFOLDED) {
      foldAll();
    }
  }

  /**
   * Brings the counters up to date before they are read. It takes a lock because callers see a read
   * as changing nothing: Flink, for one, copies a state while another thread checkpoints it.
   */
  private synchronized void settle() {
    if (backlog != null) {
      backlog.drain();
    }
    if (unfolded > 0) {
      foldAll();
    }
  }

  private void foldAll() {
    unfolded = 0;
    long[] y = cells;
    for (int i = 0; i < y.length; i++) {
      y[i] = fold(y[i]);
    }
  }

  @Override
  public State add(long[] id, int at, long units) {
    backlog().add(id, at, units);
    return this;
  }

  @Override
  public State combine(State other, boolean subtract) {
    if (other instanceof SparseState sparse) {
      return sparse.addTo(this, subtract);
    }
    DenseState dense = (DenseState) other;
    dense.settle();
    if (subtract) {
      subtractCells(cells, dense.cells);
    } else {
      addCells(cells, dense.cells);
    }
    support.combine(dense.support, subtract);
    if (heavy != null && dense.heavy != null) {
      heavy.combine(dense.heavy, subtract);
    }
    return this;
  }

  private static void addCells(long[] into, long[] from) {
    for (int i = 0; i < into.length; i++) {
      into[i] = fold(into[i] + from[i]);
    }
  }

  private static void subtractCells(long[] into, long[] from) {
    for (int i = 0; i < into.length; i++) {
      into[i] = fold(into[i] - from[i]);
    }
  }

  @Override
  public DenseState copy() {
    settle();
    return new DenseState(
        geometry, cells.clone(), support.copy(), heavy == null ? null : heavy.copy());
  }

  @Override
  public DenseState dense() {
    return this;
  }

  @Override
  public Recovery recover() {
    settle();
    return new Peeler(this).run();
  }

  @Override
  public long heapBytes() {
    return geometry.denseBytes() + (backlog == null ? 0 : backlog.heapBytes());
  }

  @Override
  public long storedBytes() {
    return geometry.denseBytes();
  }

  @Override
  public void write(ByteBuffer out) {
    settle();
    LongBuffer longs = out.asLongBuffer();
    long[] canonical = new long[WRITE_STEP];
    for (int from = 0, end = cells.length; from < end; from += WRITE_STEP) {
      int count = Math.min(WRITE_STEP, end - from);
      System.arraycopy(cells, from, canonical, 0, count);
      for (int i = 0; i < count; i++) {
        canonical[i] = Field.canonical(canonical[i]);
      }
      longs.put(canonical, 0, count);
    }
    support.write(longs);
    if (heavy != null) {
      longs.put(heavy.counters);
    }
    out.position(out.position() + Long.BYTES * longs.position());
  }
}
