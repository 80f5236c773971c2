package dev.ellzero.sketch;

import java.math.BigDecimal;
import java.util.List;

/** What a {@link Solver} found. */
public sealed interface Solution {
  /** Returns the decoder's rounds or sweeps; for LDDSR, ER and SSMP, its single updates. */
  long iterations();

  /**
   * A sparse x with Ax = y within the tolerance, checked by multiplying it out. A and y alone
   * cannot show that no other sparse x fits too; a {@link PlainSketch} keeps a checksum for that.
   *
   * @param entries the non-zero entries, by rising column
   */
  record Found(List<Component> entries, long iterations) implements Solution {}

  /** No x that passes the checks. */
  record NotFound(String reason, long iterations) implements Solution {}

  /** One entry of x. Columns count from 0. */
  record Component(int column, BigDecimal value) {}
}
