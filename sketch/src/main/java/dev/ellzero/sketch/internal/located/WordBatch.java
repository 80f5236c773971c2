package dev.ellzero.sketch.internal.located;

import static dev.ellzero.sketch.internal.located.Field.fold;

import dev.ellzero.sketch.internal.SupportEstimator;

/**
 * Updates of 64-bit ids by small values, waiting to be added to the counters together.
 *
 * <p>A batch goes through one short loop for each step. The JIT vectorises those that hash and
 * multiply, and the ones that scatter keep many cache misses in flight. Fusing the loops, or adding
 * one update at a time, takes twice as long.
 */
public final class WordBatch {
  static final int SIZE = 512;
  static final int BYTES = 2 * SIZE * Long.BYTES;

  // This many small values can be added to a first lane, unfolded, and leave room for a merge.
  private static final int MAX_UNFOLDED = 1 << 27;

  // Plain arrays, so that a pooled thread does not keep this class's loader alive.
  private static final ThreadLocal<long[][]> SCRATCH =
      ThreadLocal.withInitial(() -> new long[5][SIZE]);

  private static final int HASHES = 0;
  private static final int ROUTES = 1;
  private static final int FIRSTS = 2;
  private static final int SECONDS = 3;
  private static final int STARTS = 4;

  /** One pass over the batch. */
  private interface Step {
    void run(WordBatch batch, long[][] scratch);
  }

  // Behind one call site the JIT cannot inline the steps, so each has all the registers, and what
  // calls offer stays small enough to be inlined itself.
  private static final Step[] STEPS = {
    WordBatch::hash,
    WordBatch::multiplyFirst,
    WordBatch::multiplySecond,
    (batch, scratch) -> batch.locate(scratch, 0),
    WordBatch::scatter,
    (batch, scratch) -> batch.locate(scratch, 1),
    WordBatch::scatter,
    (batch, scratch) -> batch.locate(scratch, 2),
    WordBatch::scatter,
    (batch, scratch) -> batch.locate(scratch, 3),
    WordBatch::scatter,
    WordBatch::count,
    WordBatch::spell
  };

  private final long[] words = new long[SIZE];
  private final long[] values = new long[SIZE];
  private final DenseState state;
  private int size;
  private int unfolded;

  WordBatch(DenseState state) {
    this.state = state;
  }

  /** Takes an update, unless its value is too large for an int. */
  public boolean offer(long word, long units) {
    if (!Field.isSmall(units)) {
      return false;
    }
    int at = size;
    words[at] = word;
    values[at] = units;
    size = at + 1;
    if (at == SIZE - 1) {
      drain();
    }
    return true;
  }

  /**
   * Brings the counters up to date before they are read. It takes a lock because callers see a read
   * as changing nothing: Flink, for one, copies a state while another thread checkpoints it.
   */
  synchronized void settle() {
    if (size > 0) {
      drain();
    }
    if (unfolded > 0) {
      foldAll();
    }
  }

  private void foldAll() {
    unfolded = 0;
    long[] y = state.cells;
    for (int i = 0; i < y.length; i++) {
      y[i] = fold(y[i]);
    }
  }

  private void drain() {
    long[][] scratch = SCRATCH.get();
    for (Step step : STEPS) {
      step.run(this, scratch);
    }
    unfolded += size;
    size = 0;
    if (unfolded >= MAX_UNFOLDED) {
      foldAll();
    }
  }

  private void hash(long[][] scratch) {
    state.geometry.hashAll(words, scratch[HASHES], size);
    state.geometry.routeAll(scratch[HASHES], scratch[ROUTES], size);
  }

  private void multiplyFirst(long[][] scratch) {
    long[] ids = words;
    long[] units = values;
    long[] terms = scratch[FIRSTS];
    for (int i = 0, count = size; i < count; i++) {
      terms[i] = Field.smallTerm(units[i], Geometry.firstLimb(ids[i]));
    }
  }

  private void multiplySecond(long[][] scratch) {
    long[] ids = words;
    long[] units = values;
    long[] hashes = scratch[HASHES];
    long[] terms = scratch[SECONDS];
    for (int i = 0, count = size; i < count; i++) {
      terms[i] = Geometry.secondLimb(ids[i], hashes[i]);
    }
    for (int i = 0, count = size; i < count; i++) {
      terms[i] = Field.smallTerm(units[i], terms[i]);
    }
  }

  /** This is {@link Geometry#cell} in longs alone, since a cast would stop the vectorising. */
  private void locate(long[][] scratch, int block) {
    long[] routes = scratch[ROUTES];
    long[] starts = scratch[STARTS];
    long step = Geometry.step(block);
    long cells = state.geometry.blockCells;
    long lanes = state.geometry.lanes;
    long first = block * cells;
    for (int i = 0, count = size; i < count; i++) {
      starts[i] = (first + ((((routes[i] * step) >>> 32) * cells) >>> 32)) * lanes;
    }
  }

  private void scatter(long[][] scratch) {
    long[] y = state.cells;
    long[] units = values;
    long[] starts = scratch[STARTS];
    long[] firsts = scratch[FIRSTS];
    long[] seconds = scratch[SECONDS];
    for (int i = 0, count = size; i < count; i++) {
      int at = (int) starts[i];
      long second = seconds[i] + y[at + 2];
      long value = units[i] + y[at];
      long first = firsts[i] + y[at + 1];
      y[at] = value;
      y[at + 1] = fold(first);
      y[at + 2] = fold(second);
    }
  }

  private void count(long[][] scratch) {
    SupportEstimator support = state.support;
    long[] units = values;
    long[] hashes = scratch[HASHES];
    for (int i = 0, count = size; i < count; i++) {
      support.add(hashes[i], units[i]);
    }
  }

  private void spell(long[][] scratch) {
    HeavyBlock heavy = state.heavy;
    for (int i = 0; heavy != null && i < size; i++) {
      heavy.addWord(words[i], scratch[HASHES][i], values[i]);
    }
  }
}
