package dev.ellzero.sketch.internal.located;

import static dev.ellzero.sketch.internal.located.Field.fold;
import static dev.ellzero.sketch.internal.located.Sizing.BLOCKS;

/** Adds a slice's terms to its cells: the first three lanes, and then the others in pairs. */
final class Scatter {
  private Scatter() {}

  static void add(Slice slice, long[][] scratch) {
    long[] units = scratch[Slice.UNITS];
    long[] firsts = slice.terms(1, 0, scratch);
    long[] seconds = slice.terms(2, 1, scratch);
    for (int block = 0; block < BLOCKS; block++) {
      long[] starts = scratch[Slice.STARTS + block];
      if (slice.isSmall()) {
        addSmall(slice.cells, starts, units, firsts, seconds, slice.size());
      } else {
        addLarge(slice.cells, starts, units, firsts, seconds, slice.size());
      }
    }
    int lanes = slice.geometry.lanes;
    for (int lane = next(slice, 2); lane < lanes; ) {
      int partner = next(slice, lane);
      firsts = slice.terms(lane, 0, scratch);
      seconds = slice.terms(partner, 1, scratch);
      // A lane that is left over pairs with lane 0, which gains nothing.
      int other = partner < lanes ? partner : 0;
      for (int block = 0; block < BLOCKS; block++) {
        long[] starts = scratch[Slice.STARTS + block];
        addPair(slice.cells, starts, lane, firsts, other, seconds, slice.size());
      }
      lane = next(slice, partner);
    }
  }

  private static int next(Slice slice, int after) {
    int lane = after + 1;
    while (lane < slice.geometry.lanes && !slice.reaches(lane)) {
      lane++;
    }
    return lane;
  }

  /** Leaves lane 0 unfolded, which {@link DenseState#addedUnfolded} makes up for. */
  private static void addSmall(
      long[] y, long[] starts, long[] units, long[] firsts, long[] seconds, int count) {
    for (int i = 0; i < count; i++) {
      int at = (int) starts[i];
      long second = seconds[i] + y[at + 2];
      long value = units[i] + y[at];
      long first = firsts[i] + y[at + 1];
      y[at] = value;
      y[at + 1] = fold(first);
      y[at + 2] = fold(second);
    }
  }

  private static void addLarge(
      long[] y, long[] starts, long[] units, long[] firsts, long[] seconds, int count) {
    for (int i = 0; i < count; i++) {
      int at = (int) starts[i];
      long second = seconds[i] + y[at + 2];
      long value = units[i] + y[at];
      long first = firsts[i] + y[at + 1];
      y[at] = fold(value);
      y[at + 1] = fold(first);
      y[at + 2] = fold(second);
    }
  }

  private static void addPair(
      long[] y, long[] starts, int lane, long[] firsts, int other, long[] seconds, int count) {
    for (int i = 0; i < count; i++) {
      int at = (int) starts[i];
      long first = firsts[i] + y[at + lane];
      long second = seconds[i] + y[at + other];
      y[at + lane] = fold(first);
      y[at + other] = fold(second);
    }
  }
}
