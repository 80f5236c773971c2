package dev.ellzero.sketch.internal.market;

import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;

/** Reads the measurements y. */
public final class MarketVector {
  private MarketVector() {}

  /** Reads one column or one row of the given length, with every digit as it was written. */
  public static List<BigDecimal> read(Path path, int length) throws IOException {
    try (MarketReader file = MarketReader.open(path)) {
      if (Math.min(file.rows(), file.columns()) != 1) {
        throw file.error(
            "the measurements must be one column, not " + file.rows() + " by " + file.columns());
      }
      int found = Math.max(file.rows(), file.columns());
      if (found != length) {
        throw file.error(
            "there are " + found + " measurements, but the matrix has " + length + " rows");
      }
      BigDecimal[] values = new BigDecimal[length];
      Arrays.fill(values, BigDecimal.ZERO);
      BitSet seen = new BitSet();
      file.readEntries(
          (row, column, value) -> {
            int index = row + column;
            if (seen.get(index)) {
              throw file.error("measurement " + (index + 1) + " is given twice");
            }
            seen.set(index);
            values[index] = value;
          });
      return List.of(values);
    }
  }
}
