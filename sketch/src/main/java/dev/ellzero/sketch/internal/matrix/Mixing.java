package dev.ellzero.sketch.internal.matrix;

/** The 64-bit arithmetic behind seeded matrices. Stored sketches depend on every bit of it. */
public final class Mixing {
  private static final long GOLDEN_GAMMA = 0x9E3779B97F4A7C15L;

  private Mixing() {}

  /** Returns output number {@code index}, from 0, of the SplitMix64 generator with that seed. */
  public static long draw(long seed, long index) {
    long z = seed + (index + 1) * GOLDEN_GAMMA;
    z = (z ^ (z >>> 30)) * 0xBF58476D1CE4E5B9L;
    z = (z ^ (z >>> 27)) * 0x94D049BB133111EBL;
    return z ^ (z >>> 31);
  }

  /** Returns the inverse of an odd number modulo 2^64, and so modulo any smaller power of two. */
  public static long inverse(long odd) {
    long inverse = odd;
    // An odd number is its own inverse modulo 8, and each Newton step doubles the right bits.
    for (int bits = 3; bits < Long.SIZE; bits *= 2) {
      inverse *= 2 - odd * inverse;
    }
    return inverse;
  }
}
