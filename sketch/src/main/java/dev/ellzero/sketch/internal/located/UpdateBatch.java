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

  // The columns of the scratch space. There are starts for each block, and terms for two elements.
  static final int UNITS = 0;
  private static final int HASHES = 1;
  static final int STARTS = 2;
  private static final int TERMS = STARTS + BLOCKS;
  private static final int ZEROS = TERMS + 2;
  private static final int WORDS = ZEROS + 1;
  private static final int ROUTES = TERMS;

  // Plain arrays, so that a pooled thread does not keep this class's loader alive.
  private static final ThreadLocal<long[][]> SCRATCH =
      ThreadLocal.withInitial(() -> new long[WORDS + 1][ROWS]);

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
    long[] words = scratch[WORDS];
    geometry.hashAll(words, scratch[HASHES], size);
    for (int word = 1; word < used.length; word++) {
      used[word] = readWord(word, words);
      Geometry.extendAll(words, scratch[HASHES], size);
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
    if (geometry.words > 1) {
      readLimb(element - 1, scratch[HASHES], terms);
    } else if (element == 1) {
      firstLimbs(scratch[WORDS], terms);
    } else {
      secondLimbs(scratch[WORDS], scratch[HASHES], terms);
    }
    if (small) {
      multiplySmall(scratch[UNITS], terms);
    } else {
      multiply(scratch[UNITS], terms);
    }
    return terms;
  }

  /** This is {@link Geometry#limb} with its branches turned into masks. */
  private void readLimb(int index, long[] hashes, long[] limbs) {
    long[] in = rows;
    int last = geometry.words - 1;
    int word = index * LIMB_BITS / Long.SIZE;
    int offset = index * LIMB_BITS % Long.SIZE;
    long upperMask = word <= last ? -1 : 0;
    long lowerMask = word < last && offset > 0 ? -1 : 0;
    int next = word < last ? 1 : 0;
    int at = from + 1 + Math.min(word, last);
    for (int i = 0, step = stride, count = size; i < count; i++, at += step) {
      long bits = (in[at] & upperMask) << offset | (in[at + next] & lowerMask) >>> -offset;
      limbs[i] = bits >>> (Long.SIZE - LIMB_BITS);
    }
    if (index == geometry.limbs - 1) {
      geometry.fingerprintAll(hashes, limbs, size);
    }
  }

  private void firstLimbs(long[] words, long[] limbs) {
    for (int i = 0, count = size; i < count; i++) {
      limbs[i] = Geometry.firstLimb(words[i]);
    }
  }

  private void secondLimbs(long[] words, long[] hashes, long[] limbs) {
    for (int i = 0, count = size; i < count; i++) {
      limbs[i] = Geometry.secondLimb(words[i], hashes[i]);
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
