package dev.ellzero.sketch.internal.matrix;

import java.io.Serializable;
import java.util.function.IntConsumer;

/** An immutable binary matrix in which every column has {@link #degree} ones. */
public sealed interface Matrix extends Serializable permits SeededMatrix, StoredMatrix {
  /** The most columns. */
  int MAX_COLUMNS = 1 << 30;

  /** The most rows. */
  int MAX_ROWS = 1 << 26;

  /** The most ones in a column. */
  int MAX_DEGREE = 64;

  /** Returns m. */
  int rows();

  /** Returns n. */
  int columns();

  /** Returns d. */
  int degree();

  /** Returns the row of a column's one number {@code slot}. Rows rise with the slot. */
  int row(int column, int slot);

  /** Returns false only if no column has that row in that slot. */
  boolean canHold(int row, int slot);

  /** Returns about what a search with that many partners costs, in columns scored. */
  double searchCost(int partners);

  /** Returns a search for one thread's use. */
  Search newSearch();

  /** Finds the columns that have a one in a row. */
  interface Search {
    /**
     * Visits the row's columns. It may leave out those that have a one in fewer than {@code need}
     * of the first {@code count} partner rows.
     */
    void columnsOf(int row, int[] partners, int count, int need, IntConsumer visitor);

    /** Visits all the row's columns. */
    default void columnsOf(int row, IntConsumer visitor) {
      columnsOf(row, new int[0], 0, 0, visitor);
    }
  }

  /** Refuses a shape that no decoder can work on. */
  static void checkShape(long rows, long columns, long degree) {
    if (columns < 1 || columns > MAX_COLUMNS) {
      throw new IllegalArgumentException(
          "the id range (columns) must be from 1 to " + MAX_COLUMNS + ", not " + columns);
    }
    if (degree < 2 || degree > MAX_DEGREE) {
      throw new IllegalArgumentException(
          "the degree (ones in a column) must be from 2 to " + MAX_DEGREE + ", not " + degree);
    }
    if (rows < degree || rows > MAX_ROWS) {
      throw new IllegalArgumentException(
          "rows must be from the degree, " + degree + ", to " + MAX_ROWS + ", not " + rows);
    }
  }
}
