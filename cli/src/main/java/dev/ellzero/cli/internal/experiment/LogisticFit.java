package dev.ellzero.cli.internal.experiment;

import java.util.List;

/** Fits the probability of recovery as a logistic function of k/m, by maximum likelihood. */
final class LogisticFit {
  // A slight penalty on the slope, which is otherwise infinite where all succeed and then all fail.
  private static final double RIDGE = 0.01;
  private static final int ITERATIONS = 100;

  private LogisticFit() {}

  /** Returns the k/m at which half are recovered. Points need successes and failures among them. */
  static double midpoint(List<Point> points) {
    double low = points.stream().mapToDouble(Point::rho).min().orElseThrow();
    double high = points.stream().mapToDouble(Point::rho).max().orElseThrow();
    if (low == high) {
      return low;
    }
    double spacing = (high - low) / (points.size() - 1);
    double centre = (low + high) / 2;
    double intercept = 0;
    double slope = 0;
    for (int iteration = 0; iteration < ITERATIONS; iteration++) {
      double g0 = 0;
      double g1 = -RIDGE * slope;
      double h00 = 1e-9;
      double h01 = 0;
      double h11 = RIDGE;
      for (Point point : points) {
        double t = (point.rho() - centre) / spacing;
        double p = 1 / (1 + Math.exp(-intercept - slope * t));
        double error = point.recovered() - point.trials().size() * p;
        double weight = point.trials().size() * p * (1 - p);
        g0 += error;
        g1 += error * t;
        h00 += weight;
        h01 += weight * t;
        h11 += weight * t * t;
      }
      // Half a Newton step, as a whole one can overshoot on a flat likelihood.
      double determinant = 2 * (h00 * h11 - h01 * h01);
      intercept += (h11 * g0 - h01 * g1) / determinant;
      slope += (h00 * g1 - h01 * g0) / determinant;
    }
    return slope >= 0
        ? centre
        : Math.max(low, Math.min(high, centre - spacing * intercept / slope));
  }
}
