package dev.ellzero.sketch.internal.located;

import static dev.ellzero.sketch.internal.located.Field.fold;

import dev.ellzero.sketch.internal.Envelope;
import dev.ellzero.sketch.internal.SupportEstimator;
import java.nio.ByteBuffer;
import java.nio.LongBuffer;
import org.jspecify.annotations.Nullable;

/** The counters y = Ax: the cells, the support estimator and, if asked for, the heavy block. */
public final class DenseState implements State {
  final Geometry geometry;
  // Block after block, cell after cell, lane after lane. Once settled, every element is folded.
  final long[] cells;
  final SupportEstimator support;
  final @Nullable HeavyBlock heavy;
  private @Nullable WordBatch batch;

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

  /** Returns the quickest way in for one-word ids. */
  public WordBatch batch() {
    if (batch == null) {
      batch = new WordBatch(this);
    }
    return batch;
  }

  private void addLarge(long word, long units) {
    Geometry g = geometry;
    long hash = g.hash(word);
    long first = Field.term(units, Geometry.firstLimb(word));
    long second = Field.term(units, Geometry.secondLimb(word, hash));
    long route = g.route(hash);
    long[] y = cells;
    for (int block = 0; block < Sizing.BLOCKS; block++, route *= Geometry.STEP) {
      int at = 3 * (block * g.blockCells + g.cell(route));
      y[at] = fold(y[at] + units);
      y[at + 1] = fold(y[at + 1] + first);
      y[at + 2] = fold(y[at + 2] + second);
    }
    support.add(hash, units);
    if (heavy != null) {
      heavy.addWord(word, hash, units);
    }
  }

  private void settle() {
    if (batch != null) {
      batch.settle();
    }
  }

  @Override
  public State add(long[] id, int at, long units) {
    Geometry g = geometry;
    if (g.words == 1) {
      if (!batch().offer(id[at], units)) {
        addLarge(id[at], units);
      }
      return this;
    }
    long hash = g.hash(id, at);
    long route = g.route(hash);
    int a = g.lanes * g.cell(route);
    route *= Geometry.STEP;
    int b = g.lanes * (g.blockCells + g.cell(route));
    route *= Geometry.STEP;
    int c = g.lanes * (2 * g.blockCells + g.cell(route));
    route *= Geometry.STEP;
    int d = g.lanes * (3 * g.blockCells + g.cell(route));
    long[] y = cells;
    for (int lane = 0; lane < g.lanes; lane++) {
      long term = lane == 0 ? units : Field.term(units, g.limb(id, at, lane - 1, hash));
      if (term == 0) {
        // Text that is shorter than the width has several such lanes.
        continue;
      }
      y[a + lane] = fold(y[a + lane] + term);
      y[b + lane] = fold(y[b + lane] + term);
      y[c + lane] = fold(y[c + lane] + term);
      y[d + lane] = fold(y[d + lane] + term);
    }
    support.add(hash, units);
    if (heavy != null) {
      heavy.add(id, at, hash, units);
    }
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
    return geometry.denseBytes() + (batch == null ? 0 : WordBatch.BYTES);
  }

  @Override
  public long storedBytes() {
    return geometry.denseBytes();
  }

  @Override
  public void write(ByteBuffer out) {
    settle();
    for (long element : cells) {
      out.putLong(Field.canonical(element));
    }
    LongBuffer longs = out.asLongBuffer();
    support.write(longs);
    if (heavy != null) {
      longs.put(heavy.counters);
    }
    out.position(out.position() + Long.BYTES * longs.position());
  }
}
