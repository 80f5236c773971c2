package dev.ellzero.sketch.internal;

/** Arrays of counters modulo 2^64. */
public final class Counters {
  private Counters() {}

  /** Adds or subtracts an array of the same length, in loops that the JIT vectorises. */
  public static void combine(long[] into, long[] from, boolean subtract) {
    if (subtract) {
      for (int i = 0; i < into.length; i++) {
        into[i] -= from[i];
      }
    } else {
      for (int i = 0; i < into.length; i++) {
        into[i] += from[i];
      }
    }
  }
}
