package dev.ellzero.sketch;

import dev.ellzero.sketch.internal.market.MarketMatrix;
import dev.ellzero.sketch.internal.matrix.Matrix;
import dev.ellzero.sketch.internal.matrix.SeededMatrix;
import dev.ellzero.sketch.internal.matrix.StoredMatrix;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Objects;
import java.util.OptionalInt;
import java.util.stream.IntStream;

/**
 * The matrix A of y = Ax: every column has {@link #degree} non-zero entries, all equal to its
 * weight. Rows and columns count from 0. Immutable.
 *
 * <p>That the matrix expands is not checked, as that is NP-hard. Random columns almost surely do.
 */
public final class ExpanderMatrix {
  private static final double[] UNWEIGHTED = {};

  private final Matrix ones;
  private final double[] weights;

  private ExpanderMatrix(Matrix ones, double[] weights) {
    this.ones = ones;
    this.weights = weights;
  }

  /** Returns a random binary matrix that is computed from the seed and takes no memory. */
  public static ExpanderMatrix seeded(int rows, int columns, int degree, long seed) {
    return new ExpanderMatrix(new SeededMatrix(rows, columns, degree, seed), UNWEIGHTED);
  }

  /**
   * Returns a binary matrix.
   *
   * @param ones the rows of column 0's ones, then those of column 1, and so on
   */
  public static ExpanderMatrix of(int rows, int degree, int[] ones) {
    return new ExpanderMatrix(new StoredMatrix(rows, degree, ones.clone()), UNWEIGHTED);
  }

  /**
   * Reads a Matrix Market file.
   *
   * @throws IllegalArgumentException naming the reason, if it does not hold such a matrix
   */
  public static ExpanderMatrix read(Path file) throws IOException {
    MarketMatrix matrix = new MarketMatrix(file);
    return new ExpanderMatrix(matrix.ones(), matrix.weights());
  }

  /** Returns the number of measurements. */
  public int rows() {
    return ones.rows();
  }

  /** Returns the length of x. */
  public int columns() {
    return ones.columns();
  }

  /** Returns the number of non-zero entries in a column. */
  public int degree() {
    return ones.degree();
  }

  /** Returns the row of a column's entry number {@code slot}. Rows rise with the slot. */
  public int row(int column, int slot) {
    return ones.row(Objects.checkIndex(column, columns()), Objects.checkIndex(slot, degree()));
  }

  /** Returns the value of a column's non-zero entries. */
  public double weight(int column) {
    Objects.checkIndex(column, columns());
    return isBinary() ? 1 : weights[column];
  }

  /** Returns whether every weight is 1. */
  public boolean isBinary() {
    return weights.length == 0;
  }

  /** Returns another column with the same rows, if there is one. No y can tell the two apart. */
  public OptionalInt twinOf(int column) {
    int[] rows = IntStream.range(0, degree()).map(slot -> row(column, slot)).toArray();
    IntStream.Builder neighbours = IntStream.builder();
    int[] others = Arrays.copyOfRange(rows, 1, rows.length);
    ones.newSearch().columnsOf(rows[0], others, others.length, others.length, neighbours);
    return neighbours
        .build()
        .filter(other -> other != column)
        .filter(other -> IntStream.range(0, degree()).allMatch(s -> row(other, s) == rows[s]))
        .min();
  }

  Matrix ones() {
    return ones;
  }
}
