package dev.ellzero.sketch.internal.market;

import dev.ellzero.sketch.internal.matrix.Matrix;
import dev.ellzero.sketch.internal.matrix.StoredMatrix;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;

/** Reads the matrix A: the same number of entries in each column, all equal within a column. */
public final class MarketMatrix {
  private static final int MAX_ENTRIES = 1 << 30;

  private final Path path;
  // The column in the high half and the row in the low, so that sorting groups the columns.
  private long[] places = new long[1024];
  private double[] values = new double[1024];
  private int count;
  private final StoredMatrix ones;
  private final double[] weights;

  /** Reads a file. Messages count rows and columns from 1, as the file does. */
  public MarketMatrix(Path path) throws IOException {
    this.path = path;
    try (MarketReader file = MarketReader.open(path)) {
      file.readEntries((row, column, value) -> append(row, column, value.doubleValue()));
      if (count < file.columns()) {
        throw refusal(
            "it has %s non-zero entries for %s columns; every column needs the same number"
                .formatted(count, file.columns()));
      }
      weights = columnWeights(file.columns());
      ones = pattern(file.rows(), file.columns());
    }
  }

  /** Returns where the entries are. */
  public StoredMatrix ones() {
    return ones;
  }

  /** Returns the value of each column's entries; none if all are 1. */
  public double[] weights() {
    return Arrays.stream(weights).allMatch(weight -> weight == 1) ? new double[0] : weights;
  }

  private void append(int row, int column, double value) {
    if (value == 0) {
      return;
    }
    if (count == places.length) {
      if (count == MAX_ENTRIES) {
        throw refusal("it has over " + MAX_ENTRIES + " entries");
      }
      places = Arrays.copyOf(places, 2 * count);
      values = Arrays.copyOf(values, 2 * count);
    }
    places[count] = (long) column << 32 | row;
    values[count++] = value;
  }

  private double[] columnWeights(int columns) {
    double[] first = new double[columns];
    for (int i = 0; i < count; i++) {
      int column = (int) (places[i] >>> 32);
      if (first[column] != 0 && first[column] != values[i]) {
        throw refusal(
            "column %s has the values %s and %s; a column's non-zero entries must be equal"
                .formatted(column + 1, first[column], values[i]));
      }
      first[column] = values[i];
    }
    return first;
  }

  private StoredMatrix pattern(int rows, int columns) {
    Arrays.sort(places, 0, count);
    int[] degrees = new int[columns];
    int[] rowNumbers = new int[count];
    for (int i = 0; i < count; i++) {
      int column = (int) (places[i] >>> 32);
      rowNumbers[i] = (int) places[i];
      if (i > 0 && places[i] == places[i - 1]) {
        throw refusal("row %s, column %s is given twice".formatted(rowNumbers[i] + 1, column + 1));
      }
      degrees[column]++;
    }
    for (int column = 1; column < columns; column++) {
      if (degrees[column] != degrees[0]) {
        throw refusal(
            ("column 1 has %s non-zero entries but column %s has %s; every column needs the same"
                    + " number%s")
                .formatted(
                    degrees[0],
                    column + 1,
                    degrees[column],
                    rows > columns ? " (is the matrix transposed?)" : ""));
      }
    }
    try {
      Matrix.checkShape(rows, columns, degrees[0]);
    } catch (IllegalArgumentException e) {
      throw refusal(String.valueOf(e.getMessage()));
    }
    return new StoredMatrix(rows, degrees[0], rowNumbers);
  }

  private IllegalArgumentException refusal(String why) {
    return new IllegalArgumentException(path + " is not an expander matrix: " + why);
  }
}
