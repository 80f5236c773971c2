package dev.ellzero.cli.internal.experiment;

import org.apache.commons.math3.analysis.solvers.BrentSolver;
import org.apache.commons.math3.special.Erf;

/** Donoho and Tanner's weak phase transition of l1 minimisation, for signed x and Gaussian A. */
final class L1Curve {
  private L1Curve() {}

  /** Returns k/m at a given m/n. Both are functions of one threshold z, which is solved for. */
  static double rho(double delta) {
    double z = new BrentSolver(1e-12).solve(200, at -> delta(at) - delta, 0, 10);
    return 1 - z * tail(z) / density(z);
  }

  private static double delta(double z) {
    return 2 * density(z) / (z + 2 * (density(z) - z * tail(z)));
  }

  private static double density(double z) {
    return Math.exp(-z * z / 2) / Math.sqrt(2 * Math.PI);
  }

  private static double tail(double z) {
    return Erf.erfc(z / Math.sqrt(2)) / 2;
  }
}
