package dev.ellzero.sketch.internal.located;

import static dev.ellzero.sketch.internal.located.CellSizing.BLOCKS;

import dev.ellzero.sketch.internal.SupportEstimator;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * Parallel-ℓ0 over cells that name their own column.
 *
 * <p>A round takes one block, finds every cell in it that holds a single id, and subtracts those
 * ids everywhere. This decoder departs from the paper in accepting an id on the evidence of one
 * cell (α = 1), and in taking the blocks in turn: an id has one cell in a block, so a round never
 * finds it twice. Large rounds use the common pool, with the same result on any number of threads.
 */
final class PeelingDecoder {
  private static final int PARALLEL_CELLS = 2048;
  private static final int BATCH = 1024;
  private static final int MIXED = -1;

  private final DenseState state;
  private final Geometry geometry;
  private final long[] residual;
  private final SupportEstimator support;
  private final Entries found;
  // For each block, a bit for every cell that has changed since it was last examined.
  private final long[][] changed;
  // The cells of this round. The other arrays hold what the cell in the same place proposes,
  // and serve as scratch space until then.
  private final int[] candidates;
  private final long[] values;
  private final long[] ids;
  private final long[] hashes;
  private final long[] routes;

  PeelingDecoder(DenseState state) {
    this.state = state;
    geometry = state.geometry;
    residual = state.cells.clone();
    support = state.support.copy();
    int cells = geometry.blockCells;
    changed = new long[BLOCKS][(cells + Long.SIZE - 1) / Long.SIZE];
    for (long[] bitmap : changed) {
      Arrays.fill(bitmap, -1);
      bitmap[bitmap.length - 1] >>>= -cells;
    }
    // Peeling seldom gets through more than three ids for every four cells.
    found = new Entries(geometry.words, 3 * cells);
    candidates = new int[cells + 1];
    values = new long[cells + 1];
    ids = new long[cells * geometry.words];
    hashes = new long[cells];
    routes = new long[cells];
  }

  Recovery run() {
    // The residual is always y - A(found). A true entry empties its cell permanently, so more
    // entries
    // than cells can only come from counters that no updates produce.
    for (int block = 0, idle = 0; idle < BLOCKS; block = (block + 1) % BLOCKS) {
      idle = round(block) == 0 ? idle + 1 : 0;
      if (found.size() > geometry.cells()) {
        return new Recovery.Inconsistent(state.support.estimate());
      }
    }
    found.trim();
    long left = 0;
    for (long element : residual) {
      left |= PrimeField.canonical(element);
    }
    if (left == 0) {
      return support.isZero()
          ? new Recovery.Complete(found)
          : new Recovery.Inconsistent(Math.max(found.size(), state.support.estimate()));
    }
    long estimate = found.size() + Math.max(2, support.estimate());
    return state.heavy == null
        ? new Recovery.Stalled(found, estimate)
        : new HeavyDecoder(state.heavy, found).run(estimate);
  }

  private int round(int block) {
    int count = gather(block);
    if (count >= PARALLEL_CELLS) {
      IntStream.range(0, (count + BATCH - 1) / BATCH)
          .parallel()
          .forEach(i -> examine(block, i * BATCH, Math.min(count, (i + 1) * BATCH)));
    } else if (count > 0) {
      examine(block, 0, count);
    }
    int singles = keepSingles(block, count);
    if (singles >= PARALLEL_CELLS / 4) {
      IntStream.range(0, BLOCKS).parallel().forEach(target -> apply(block, target, singles));
    } else {
      for (int target = 0; target < BLOCKS; target++) {
        apply(block, target, singles);
      }
    }
    for (int i = 0; i < singles; i++) {
      int at = start(block, candidates[i]);
      for (int element = 0; element < geometry.cellElements; element++) {
        residual[at + element] = 0;
      }
    }
    return singles;
  }

  /** Lists the changed cells of a block whose value is not zero. */
  private int gather(int block) {
    long[] bitmap = changed[block];
    int first = start(block, 0);
    int cellElements = geometry.cellElements;
    int count = 0;
    for (int word = 0; word < bitmap.length; word++) {
      for (long bits = bitmap[word]; bits != 0; bits &= bits - 1) {
        int cell = word * Long.SIZE + Long.numberOfTrailingZeros(bits);
        long value = PrimeField.signed(residual[first + cell * cellElements]);
        candidates[count] = cell;
        values[count] = value;
        count += (int) ((value | -value) >>> 63);
      }
      bitmap[word] = 0;
    }
    return count;
  }

  /** Divides each cell by its value, with one inversion for them all, and marks the mixed ones. */
  private void examine(int block, int from, int to) {
    PrimeField.invertAll(values, hashes, from, to);
    if (geometry.words == 1) {
      proposeWords(block, from, to);
    } else {
      proposeIds(block, from, to);
    }
  }

  /** The same as {@link #proposeIds} for 64-bit ids, without a branch to mispredict. */
  private void proposeWords(int block, int from, int to) {
    int start = start(block, 0);
    for (int i = from; i < to; i++) {
      int at = start + 3 * candidates[i];
      long inverse = PrimeField.signed(hashes[i]);
      long first = PrimeField.canonicalProduct(residual[at + 1], inverse);
      long second = PrimeField.canonicalProduct(residual[at + 2], inverse);
      long word = first << 4 | second >>> 56;
      long hash = geometry.hash(word);
      long wrong = (first | second) >>> Geometry.LIMB_BITS | (second << 8 ^ hash) >>> 8;
      ids[i] = word;
      hashes[i] = hash;
      candidates[i] |= (int) (-wrong >> 63);
    }
  }

  private void proposeIds(int block, int from, int to) {
    for (int i = from; i < to; i++) {
      if (!proposeId(start(block, candidates[i]), i)) {
        candidates[i] = MIXED;
      }
    }
  }

  private boolean proposeId(int at, int i) {
    int idAt = i * geometry.words;
    long inverse = PrimeField.signed(hashes[i]);
    long limb = 0;
    for (int index = 0; index < geometry.limbs; index++) {
      limb = PrimeField.canonicalProduct(residual[at + 1 + index], inverse);
      if (limb >>> Geometry.LIMB_BITS != 0) {
        return false;
      }
      geometry.restoreLimb(ids, idAt, index, limb);
    }
    hashes[i] = geometry.hash(ids, idAt);
    return limb == geometry.limb(ids, idAt, geometry.limbs - 1, hashes[i]);
  }

  /** Moves to the front the proposals that have the right fingerprint and are in the right cell. */
  private int keepSingles(int block, int count) {
    int proposals = 0;
    for (int i = 0; i < count; i++) {
      routes[proposals] = i;
      proposals += ~candidates[i] >>> 31;
    }
    long step = Geometry.step(block);
    int singles = 0;
    for (int p = 0; p < proposals; p++) {
      int i = (int) routes[p];
      long route = geometry.route(hashes[i]);
      if (geometry.cell(route * step) == candidates[i]) {
        candidates[singles] = candidates[i];
        values[singles] = values[i];
        hashes[singles] = hashes[i];
        routes[singles] = route;
        for (int word = 0; word < geometry.words; word++) {
          ids[singles * geometry.words + word] = ids[i * geometry.words + word];
        }
        singles++;
      }
    }
    return singles;
  }

  /** Subtracts the round's entries from another block, or records them if it is their own. */
  private void apply(int block, int target, int singles) {
    if (target == block) {
      for (int i = 0; i < singles; i++) {
        found.add(ids, i * geometry.words, values[i]);
        support.add(hashes[i], -values[i]);
      }
      return;
    }
    long step = Geometry.step(target);
    long[] bitmap = changed[target];
    for (int i = 0; i < singles; i++) {
      int cell = geometry.cell(routes[i] * step);
      bitmap[cell >>> 6] |= 1L << cell;
      // A cell that holds one id is exactly what that id added to each of its cells.
      int from = start(block, candidates[i]);
      int to = start(target, cell);
      subtractElement(to, from);
      subtractElement(to + 1, from + 1);
      subtractElement(to + 2, from + 2);
      for (int element = 3; element < geometry.cellElements; element++) {
        subtractElement(to + element, from + element);
      }
    }
  }

  private void subtractElement(int to, int from) {
    residual[to] = PrimeField.reduce(residual[to] - residual[from]);
  }

  private int start(int block, int cell) {
    return (block * geometry.blockCells + cell) * geometry.cellElements;
  }
}
