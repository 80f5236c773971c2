package dev.ellzero.sketch.internal.located;

import static dev.ellzero.sketch.internal.located.PrimeField.reduce;

import dev.ellzero.sketch.internal.Envelope;
import dev.ellzero.sketch.internal.SupportEstimator;
import java.nio.ByteBuffer;
import java.nio.LongBuffer;
import org.jspecify.annotations.Nullable;

/** The counters y = Ax: the cells, the support estimator and, if asked for, the heavy block. */
public final class DenseState implements State {
  // A cell's value sum can take this many int values without reduction, and still be merged.
  private static final int MAX_UNREDUCED = 1 << 27;
  private static final int WRITE_STEP = 256;

  final Geometry geometry;
  // Indexed by block, then cell, then element. After flush(), every element is reduced.
  final long[] cells;
  final SupportEstimator support;
  final @Nullable HeavyBlock heavy;
  private @Nullable UpdateBuffer buffer;
  private int unreduced;

  DenseState(Geometry geometry) {
    this(
        geometry,
        new long[geometry.cells() * geometry.cellElements],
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
      outside |= element | (PrimeField.P - 1 - element);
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

  /** Returns the buffer of pending updates. Writing to it is the fastest way to add one. */
  public UpdateBuffer buffer() {
    if (buffer == null) {
      buffer = new UpdateBuffer(this, Integer.MAX_VALUE);
    }
    return buffer;
  }

  /**
   * Counts updates that may have left value sums unreduced, and reduces before one can overflow.
   */
  void addedUnreduced(int updates) {
    unreduced += updates;
    if (unreduced >= MAX_UNREDUCED) {
      reduceAll();
    }
  }

  /**
   * Brings the counters up to date before they are read. It takes a lock because callers see a read
   * as changing nothing: Flink, for one, copies a state while another thread checkpoints it.
   */
  private synchronized void flush() {
    if (buffer != null) {
      buffer.drain();
    }
    if (unreduced > 0) {
      reduceAll();
    }
  }

  private void reduceAll() {
    unreduced = 0;
    long[] y = cells;
    for (int i = 0; i < y.length; i++) {
      y[i] = reduce(y[i]);
    }
  }

  @Override
  public State add(long[] id, int at, long units) {
    buffer().add(id, at, units);
    return this;
  }

  @Override
  public State combine(State other, boolean subtract) {
    if (other instanceof SparseState sparse) {
      return sparse.addTo(this, subtract);
    }
    DenseState dense = (DenseState) other;
    dense.flush();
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
      into[i] = reduce(into[i] + from[i]);
    }
  }

  private static void subtractCells(long[] into, long[] from) {
    for (int i = 0; i < into.length; i++) {
      into[i] = reduce(into[i] - from[i]);
    }
  }

  @Override
  public DenseState copy() {
    flush();
    return new DenseState(
        geometry, cells.clone(), support.copy(), heavy == null ? null : heavy.copy());
  }

  @Override
  public DenseState dense() {
    return this;
  }

  @Override
  public Recovery recover() {
    flush();
    return new PeelingDecoder(this).run();
  }

  @Override
  public long heapBytes() {
    return geometry.denseBytes() + (buffer == null ? 0 : buffer.heapBytes());
  }

  @Override
  public long storedBytes() {
    return geometry.denseBytes();
  }

  @Override
  public void write(ByteBuffer out) {
    flush();
    LongBuffer longs = out.asLongBuffer();
    long[] canonical = new long[WRITE_STEP];
    for (int from = 0, end = cells.length; from < end; from += WRITE_STEP) {
      int count = Math.min(WRITE_STEP, end - from);
      System.arraycopy(cells, from, canonical, 0, count);
      for (int i = 0; i < count; i++) {
        canonical[i] = PrimeField.canonical(canonical[i]);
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
