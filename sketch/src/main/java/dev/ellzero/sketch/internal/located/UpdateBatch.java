package dev.ellzero.sketch.internal.located;

import static dev.ellzero.sketch.internal.located.CellSizing.BLOCKS;
import static dev.ellzero.sketch.internal.located.Geometry.LIMB_BITS;

import dev.ellzero.sketch.internal.SupportEstimator;

/**
 * Adds up to {@link #ROWS} updates of an {@link UpdateBuffer} to the cells and the support
 * estimator.
 *
 * <p>Each step is one short loop over all the updates. The JIT vectorises the loops that hash and
 * multiply, and the loops that write to the cells keep many cache misses in flight.
 */
final class UpdateBatch {
  static final int ROWS = 512;

  // The columns of the scratch space. There are starts for each block, terms for two elements,
  // and a column for each word of an id.
  static final int UNITS = 0;
  private static final int HASHES = 1;
  static final int STARTS = 2;
  private static final int TERMS = STARTS + BLOCKS;
  private static final int ZEROS = TERMS + 2;
  private static final int WORDS = ZEROS + 1;
  private static final int ROUTES = TERMS;

  // Plain arrays, so that a pooled thread does not keep this class's loader alive.
  private static final ThreadLocal<long[][]> SCRATCH =
      ThreadLocal.withInitial(() -> new long[WORDS][ROWS]);

  /** One step of the fold. */
  private interface Step {
    void run(UpdateBatch batch, long[][] scratch);
  }

  // The steps share one megamorphic call site, so the JIT compiles each on its own with all the
  // registers, and the method that adds an update stays small enough to be inlined.
  private static final Step[] STEPS = {
    UpdateBatch::read, UpdateBatch::hash, UpdateBatch::locate, UpdateBatch::count, CellWriter::add
  };

  final Geometry geometry;
  final long[] cells;
  private final SupportEstimator support;
  private final long[] rows;
  private final int stride;
  // For each word of an id, the bits that are set in any row. The first is taken as all set.
  private final long[] used;
  private int from;
  private int size;
  private boolean small;

  UpdateBatch(DenseState state, long[] rows) {
    geometry = state.geometry;
    cells = state.cells;
    support = state.support;
    this.rows = rows;
    stride = geometry.words + 1;
    used = new long[geometry.words];
    used[0] = -1;
  }

  /** Folds at most {@link #ROWS} rows. The hashes returned last until this thread's next fold. */
  long[] fold(int first, int count) {
    long[][] scratch = SCRATCH.get();
    if (scratch.length < WORDS + geometry.words) {
      scratch = new long[WORDS + geometry.words][ROWS];
      SCRATCH.set(scratch);
    }
    from = first * stride;
    size = count;
    for (Step step : STEPS) {
      step.run(this, scratch);
    }
    return scratch[HASHES];
  }

  int size() {
    return size;
  }

  /** Returns whether all the units fit in an int. */
  boolean isSmall() {
    return small;
  }

  /** Reads the units and each id's first word. */
  private void read(long[][] scratch) {
    long[] in = rows;
    long[] units = scratch[UNITS];
    long[] words = scratch[WORDS];
    long excess = 0;
    for (int i = 0, at = from, step = stride, count = size; i < count; i++, at += step) {
      long value = in[at];
      words[i] = in[at + 1];
      units[i] = value;
      excess |= value ^ (int) value;
    }
    small = excess == 0;
  }

  private void hash(long[][] scratch) {
    geometry.hashAll(scratch[WORDS], scratch[HASHES], size);
    for (int word = 1; word < used.length; word++) {
      used[word] = readWord(word, scratch[WORDS + word]);
      Geometry.extendAll(scratch[WORDS + word], scratch[HASHES], size);
    }
  }

  private long readWord(int word, long[] words) {
    long[] in = rows;
    long any = 0;
    for (int i = 0, at = from + 1 + word, step = stride, count = size; i < count; i++, at += step) {
      words[i] = in[at];
      any |= in[at];
    }
    return any;
  }

  private void locate(long[][] scratch) {
    geometry.routeAll(scratch[HASHES], scratch[ROUTES], size);
    for (int block = 0; block < BLOCKS; block++) {
      geometry.startAll(block, scratch[ROUTES], scratch[STARTS + block], size);
    }
  }

  private void count(long[][] scratch) {
    SupportEstimator estimator = support;
    long[] units = scratch[UNITS];
    long[] hashes = scratch[HASHES];
    for (int i = 0, count = size; i < count; i++) {
      estimator.add(hashes[i], units[i]);
    }
  }

  /**
   * Returns whether any row adds to this element, which is not element 0. Short text ids leave
   * several elements untouched.
   */
  boolean reaches(int element) {
    return element == geometry.limbs || geometry.limb(used, 0, element - 1, 0) != 0;
  }

  /**
   * Returns what each row adds to an element other than element 0. The terms are in scratch column
   * 0 or 1 of the two for terms, unless they are all zero.
   */
  long[] terms(int element, int column, long[][] scratch) {
    if (element >= geometry.cellElements || !reaches(element)) {
      return scratch[ZEROS];
    }
    long[] terms = scratch[TERMS + column];
    readLimb(element - 1, scratch, terms);
    if (small) {
      multiplySmall(scratch[UNITS], terms);
    } else {
      multiply(scratch[UNITS], terms);
    }
    return terms;
  }

  /** This is {@link Geometry#limb} for all rows. */
  private void readLimb(int index, long[][] scratch, long[] limbs) {
    int word = index * LIMB_BITS / Long.SIZE;
    int offset = index * LIMB_BITS % Long.SIZE;
    long[] upper = scratch[word < geometry.words ? WORDS + word : ZEROS];
    long[] lower = scratch[word + 1 < geometry.words && offset > 0 ? WORDS + word + 1 : ZEROS];
    joinAll(upper, lower, offset, limbs);
    if (index == geometry.limbs - 1) {
      geometry.fingerprintAll(scratch[HASHES], limbs, size);
    }
  }

  private void joinAll(long[] upper, long[] lower, int offset, long[] limbs) {
    int rest = Long.SIZE - offset;
    for (int i = 0, count = size; i < count; i++) {
      limbs[i] = (upper[i] << offset | lower[i] >>> rest) >>> (Long.SIZE - LIMB_BITS);
    }
  }

  private void multiplySmall(long[] units, long[] limbs) {
    for (int i = 0, count = size; i < count; i++) {
      limbs[i] = PrimeField.smallTerm(units[i], limbs[i]);
    }
  }

  private void multiply(long[] units, long[] limbs) {
    for (int i = 0, count = size; i < count; i++) {
      limbs[i] = PrimeField.term(units[i], limbs[i]);
    }
  }
}
