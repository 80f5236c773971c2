package dev.ellzero.sketch;

import java.util.Locale;

/** The decoders of Mendoza-Smith and Tanner's <i>Expander l0-Decoding</i> and their prior art. */
public enum Algorithm {
  /** In each round, applies every update that lowers the residual's l0 norm by alpha. */
  PARALLEL_L0,
  /** Passes over the columns, applying at once each update that lowers that norm by alpha. */
  SERIAL_L0,
  /** In each round, applies every value that fills more than half of a column's rows. */
  PARALLEL_LDDSR,
  /** Left Degree Dependent Signal Recovery: applies one such value at a time. */
  LDDSR,
  /** Expander Recovery: applies the value that fills most rows of a column, at least half. */
  ER,
  /** Sparse Matching Pursuit: applies the largest medians together, then thresholds. */
  SMP,
  /** Sequential SMP: applies the median that lowers the residual's l1 norm most. */
  SSMP;

  /** Returns whether alpha and the choice of score apply. */
  public boolean takesAlpha() {
    return this == PARALLEL_L0 || this == SERIAL_L0;
  }

  /** Returns whether it ranks values by size, and so needs a sparsity and unscaled columns. */
  public boolean thresholds() {
    return this == SMP || this == SSMP;
  }

  /** Returns the name as the command line spells it. */
  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
