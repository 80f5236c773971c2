package dev.ellzero.sketch;

/** Parallel-l0 as the paper states it, scanning every column. The oracle for the fast decoder. */
final class DirectParallelL0 {
  private DirectParallelL0() {}

  static long[] decode(ExpanderMatrix a, long[] y, Decoder decoder, long rounds) {
    long[] x = new long[a.columns()];
    for (int round = 0; round < rounds; round++) {
      long[] r = residual(a, y, x);
      for (int j = 0; j < a.columns(); j++) {
        x[j] += update(a, r, j, decoder, round);
      }
    }
    return x;
  }

  /** Returns the value that lowers the l0 norm of r most, if by alpha or more; else 0. */
  static long update(ExpanderMatrix a, long[] r, int j, Decoder decoder, int round) {
    long best = 0;
    int bestDecrease = decoder.alpha() - 1;
    for (int slot = 0; slot < a.degree(); slot++) {
      if (decoder.score() == Decoder.Score.FULL || slot == round % a.degree()) {
        long omega = r[a.row(j, slot)];
        int decrease = 0;
        for (int other = 0; other < a.degree(); other++) {
          long before = r[a.row(j, other)];
          decrease += (before != 0 ? 1 : 0) - (before - omega != 0 ? 1 : 0);
        }
        if (decrease > bestDecrease) {
          best = omega;
          bestDecrease = decrease;
        }
      }
    }
    return best;
  }

  static long[] residual(ExpanderMatrix a, long[] y, long[] x) {
    long[] r = y.clone();
    for (int j = 0; j < x.length; j++) {
      for (int slot = 0; x[j] != 0 && slot < a.degree(); slot++) {
        r[a.row(j, slot)] -= x[j];
      }
    }
    return r;
  }
}
