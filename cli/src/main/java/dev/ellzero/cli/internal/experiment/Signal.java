package dev.ellzero.cli.internal.experiment;

import java.util.SplittableRandom;

/**
 * How the non-zero values of x are drawn. Reals are kept as whole multiples of 2^-48.
 *
 * @param band the share of the values that are equal; the rest are standard normal
 * @param signs whether each value is instead 1 or -1
 */
record Signal(double band, boolean signs) {
  static final Signal GAUSSIAN = new Signal(0, false);
  static final Signal SIGNS = new Signal(0, true);

  long[] draw(int count, SplittableRandom random) {
    long shared = gaussian(random);
    long[] values = new long[count];
    for (int i = 0; i < count; i++) {
      if (signs) {
        values[i] = random.nextBoolean() ? 1 : -1;
      } else {
        values[i] = i < Math.round(band * count) ? shared : gaussian(random);
      }
    }
    return values;
  }

  @Override
  public String toString() {
    return signs ? "+1 or -1" : "band " + Table.format(band);
  }

  private static long gaussian(SplittableRandom random) {
    long value = Math.round(Math.scalb(random.nextGaussian(), 48));
    return value == 0 ? 1 : value;
  }
}
