package dev.ellzero.sketch.internal.located;

import static dev.ellzero.sketch.internal.located.CellSizing.BLOCKS;
import static dev.ellzero.sketch.internal.located.PrimeField.reduce;

/**
 * Adds a batch's terms to their cells: each cell's first three elements, then the rest in pairs.
 */
final class CellWriter {
  private CellWriter() {}

  static void add(UpdateBatch batch, long[][] scratch) {
    long[] units = scratch[UpdateBatch.UNITS];
    long[] firsts = batch.terms(1, 0, scratch);
    long[] seconds = batch.terms(2, 1, scratch);
    for (int block = 0; block < BLOCKS; block++) {
      long[] starts = scratch[UpdateBatch.STARTS + block];
      if (batch.isSmall()) {
        addSmall(batch.cells, starts, units, firsts, seconds, batch.size());
      } else {
        addLarge(batch.cells, starts, units, firsts, seconds, batch.size());
      }
    }
    int cellElements = batch.geometry.cellElements;
    for (int element = next(batch, 2); element < cellElements; ) {
      int partner = next(batch, element);
      firsts = batch.terms(element, 0, scratch);
      seconds = batch.terms(partner, 1, scratch);
      // An element without a partner is paired with element 0, to which zeros are added.
      int other = partner < cellElements ? partner : 0;
      for (int block = 0; block < BLOCKS; block++) {
        long[] starts = scratch[UpdateBatch.STARTS + block];
        addPair(batch.cells, starts, element, firsts, other, seconds, batch.size());
      }
      element = next(batch, partner);
    }
  }

  private static int next(UpdateBatch batch, int after) {
    int element = after + 1;
    while (element < batch.geometry.cellElements && !batch.reaches(element)) {
      element++;
    }
    return element;
  }

  /** Leaves element 0 unreduced; {@link DenseState#addedUnreduced} has it reduced later. */
  private static void addSmall(
      long[] y, long[] starts, long[] units, long[] firsts, long[] seconds, int count) {
    for (int i = 0; i < count; i++) {
      int at = (int) starts[i];
      long second = seconds[i] + y[at + 2];
      long value = units[i] + y[at];
      long first = firsts[i] + y[at + 1];
      y[at] = value;
      y[at + 1] = reduce(first);
      y[at + 2] = reduce(second);
    }
  }

  private static void addLarge(
      long[] y, long[] starts, long[] units, long[] firsts, long[] seconds, int count) {
    for (int i = 0; i < count; i++) {
      int at = (int) starts[i];
      long second = seconds[i] + y[at + 2];
      long value = units[i] + y[at];
      long first = firsts[i] + y[at + 1];
      y[at] = reduce(value);
      y[at + 1] = reduce(first);
      y[at + 2] = reduce(second);
    }
  }

  private static void addPair(
      long[] y, long[] starts, int element, long[] firsts, int other, long[] seconds, int count) {
    for (int i = 0; i < count; i++) {
      int at = (int) starts[i];
      long first = firsts[i] + y[at + element];
      long second = seconds[i] + y[at + other];
      y[at + element] = reduce(first);
      y[at + other] = reduce(second);
    }
  }
}
