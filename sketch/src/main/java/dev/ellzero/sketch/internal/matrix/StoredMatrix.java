package dev.ellzero.sketch.internal.matrix;

import com.dynatrace.hash4j.hashing.Hashing;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** A matrix given entry by entry. It takes 4 d n bytes, and as many again once it is searched. */
public final class StoredMatrix implements Matrix {
  private static final long serialVersionUID = 1L;

  private final int rows;
  private final int degree;
  private final int[] ones;
  private final long digest;
  private transient volatile @Nullable Transpose transpose;

  /** Takes over {@code ones}: the rows of column 0, then of column 1, and so on. */
  public StoredMatrix(int rows, int degree, int[] ones) {
    Matrix.checkShape(rows, ones.length / Math.max(1, degree), degree);
    if (ones.length % degree != 0) {
      throw new IllegalArgumentException(
          ones.length + " row numbers do not make whole columns of " + degree);
    }
    for (int start = 0; start < ones.length; start += degree) {
      Arrays.sort(ones, start, start + degree);
      for (int i = start; i < start + degree; i++) {
        if (ones[i] < 0 || ones[i] >= rows || (i > start && ones[i] == ones[i - 1])) {
          throw new IllegalArgumentException(
              "column %s needs %s different rows from 0 to %s, but has %s"
                  .formatted(
                      start / degree,
                      degree,
                      rows - 1,
                      Arrays.toString(Arrays.copyOfRange(ones, start, start + degree))));
        }
      }
    }
    this.rows = rows;
    this.degree = degree;
    this.ones = ones;
    digest = Hashing.xxh3_64().hashStream().putInt(rows).putInt(degree).putInts(ones).getAsLong();
  }

  /** Returns a hash of the whole matrix. */
  public long digest() {
    return digest;
  }

  @Override
  public int rows() {
    return rows;
  }

  @Override
  public int columns() {
    return ones.length / degree;
  }

  @Override
  public int degree() {
    return degree;
  }

  @Override
  public int row(int column, int slot) {
    return ones[column * degree + slot];
  }

  @Override
  public boolean canHold(int row, int slot) {
    return true;
  }

  @Override
  public double searchCost(int partners) {
    // A row's columns lie far apart in memory, where a scan reads them in order.
    return 1 + 2.0 * ones.length / rows;
  }

  @Override
  public Search newSearch() {
    return (row, partners, count, need, visitor) -> {
      Transpose index = transpose();
      for (int i = index.start[row]; i < index.start[row + 1]; i++) {
        visitor.accept(index.columns[i]);
      }
    };
  }

  private Transpose transpose() {
    Transpose index = transpose;
    if (index == null) {
      // Threads that race here build equal indexes.
      index = new Transpose(rows, degree, ones);
      transpose = index;
    }
    return index;
  }

  /** The columns of each row, in compressed sparse row form. */
  private static final class Transpose {
    final int[] start;
    final int[] columns;

    Transpose(int rows, int degree, int[] ones) {
      start = new int[rows + 1];
      for (int row : ones) {
        start[row + 1]++;
      }
      Arrays.parallelPrefix(start, Integer::sum);
      int[] next = start.clone();
      columns = new int[ones.length];
      for (int i = 0; i < ones.length; i++) {
        columns[next[ones[i]]++] = i / degree;
      }
    }
  }
}
