package dev.ellzero.sketch.internal.matrix;

import java.util.Arrays;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;

/**
 * A matrix that is computed, never stored. The rows form d blocks, and a column has a one in each:
 * the block's permutation shuffles the columns, and each row takes a run of the result.
 *
 * <p>The paper draws each column uniformly. Permutations give the same phase transitions and can be
 * run backwards, so a row's columns are listed without an index of d n entries.
 */
public final class SeededMatrix implements Matrix {
  private static final long serialVersionUID = 1L;
  // Narrower permutations mix poorly.
  private static final int MIN_BITS = 12;
  private static final int CHUNK = 4096;
  private static final int[] OFFSETS = IntStream.range(0, CHUNK).toArray();
  private static final int[] NO_HITS = new int[CHUNK];

  private final int columns;
  private final int bits;
  private final long seed;
  private final int[] blockStart;
  private final Permutation[] permutations;

  public SeededMatrix(int rows, int columns, int degree, long seed) {
    Matrix.checkShape(rows, columns, degree);
    this.columns = columns;
    this.seed = seed;
    bits = Math.max(MIN_BITS, Integer.SIZE - Integer.numberOfLeadingZeros(columns - 1));
    blockStart = new int[degree + 1];
    Arrays.setAll(blockStart, block -> (int) ((long) block * rows / degree));
    permutations = new Permutation[degree];
    Arrays.setAll(permutations, block -> new Permutation(bits, Mixing.draw(seed, block)));
  }

  /** Returns the seed. */
  public long seed() {
    return seed;
  }

  @Override
  public int rows() {
    return blockStart[degree()];
  }

  @Override
  public int columns() {
    return columns;
  }

  @Override
  public int degree() {
    return permutations.length;
  }

  @Override
  public int row(int column, int slot) {
    long size = (long) blockStart[slot + 1] - blockStart[slot];
    return blockStart[slot] + (int) ((permutations[slot].apply(column) * size) >>> bits);
  }

  @Override
  public boolean canHold(int row, int slot) {
    return blockStart[slot] <= row && row < blockStart[slot + 1];
  }

  @Override
  public double searchCost(int partners) {
    double run = (double) (1 << bits) * degree() / rows();
    // A vectorised pass handles about 50 columns in the time that scoring one takes.
    return partners == 0 ? 1 + run : (1 + partners) * (1 + run / 50);
  }

  @Override
  public Search newSearch() {
    int[] found = new int[CHUNK];
    int[] hits = new int[CHUNK];
    return (row, partners, count, need, visitor) -> {
      int block = blockOf(row);
      int end = runStart(block, row + 1);
      for (int from = runStart(block, row); from < end; from += CHUNK) {
        int length = Math.min(CHUNK, end - from);
        permutations[block].invertAll(from, OFFSETS, length, found);
        if (need == 0) {
          visitAll(found, length, visitor);
        } else {
          for (int i = 0; i < count; i++) {
            countHits(found, length, partners[i], hits);
          }
          visitHits(found, length, hits, need, visitor);
        }
      }
    };
  }

  private void countHits(int[] found, int length, int row, int[] hits) {
    int block = blockOf(row);
    permutations[block].countInRange(
        found, length, runStart(block, row), runStart(block, row + 1), hits);
  }

  private void visitAll(int[] found, int length, IntConsumer visitor) {
    for (int i = 0; i < length; i++) {
      if (found[i] < columns) {
        visitor.accept(found[i]);
      }
    }
  }

  /** Resets the hit counts to zero. Hits are rare, so a vectorised comparison skips to the next. */
  private void visitHits(int[] found, int length, int[] hits, int need, IntConsumer visitor) {
    int i = 0;
    int skip;
    while ((skip = Arrays.mismatch(hits, i, length, NO_HITS, i, length)) >= 0) {
      i += skip;
      if (hits[i] >= need && found[i] < columns) {
        visitor.accept(found[i]);
      }
      hits[i++] = 0;
    }
  }

  private int blockOf(int row) {
    return (int) (((row + 1L) * degree() - 1) / rows());
  }

  /** Returns the first shuffled position that falls in the row or after it. */
  private int runStart(int block, int row) {
    long size = (long) blockStart[block + 1] - blockStart[block];
    return (int) ((((long) (row - blockStart[block]) << bits) + size - 1) / size);
  }
}
