package dev.ellzero.sketch.internal;

/** The range of a value or a sum, in fixed-point units. */
public final class UnitRange {
  /** The largest magnitude. Every number in the range has its own residue modulo 2^61 - 1. */
  public static final long MAX_UNITS = (1L << 60) - 1;

  private UnitRange() {}

  /** Returns whether a number of units is in the range. */
  public static boolean contains(long units) {
    return units <= MAX_UNITS && units >= -MAX_UNITS;
  }
}
