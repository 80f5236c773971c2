package dev.ellzero.benchmarks.pipeline;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.List;
import java.util.Locale;

/** One contender's median over another's, and the range in which it should lie. */
record Ratio(Figure figure, String over, String under, double least, double most) {
  /** Stands for no upper bound. */
  static final double ANY = Double.POSITIVE_INFINITY;

  /** What is compared. */
  enum Figure {
    SPEED,
    TIME,
    CHECKPOINT,
    HEAP;

    double of(Measurement measurement) {
      return switch (this) {
        case SPEED -> measurement.recordsPerSecond();
        case TIME -> measurement.seconds();
        case CHECKPOINT -> (double) measurement.checkpointBytes();
        case HEAP -> (double) measurement.heapBytes();
      };
    }
  }

  /** Returns the cells of its row, from the measure on. Rounding never lifts it to a target. */
  List<String> cells(Measurement above, Measurement below) {
    double exact = figure.of(above) / figure.of(below);
    RoundingMode mode = least > 0 ? RoundingMode.FLOOR : RoundingMode.HALF_UP;
    String printed = BigDecimal.valueOf(exact).setScale(exact < 100 ? 2 : 0, mode).toPlainString();
    double value = Double.parseDouble(printed);
    String target =
        least > 0 ? "at least " + plain(least) : most < ANY ? "at most " + plain(most) : "";
    return List.of(
        figure.name().toLowerCase(Locale.ROOT) + ": " + over + " / " + under,
        printed,
        value >= least && value <= most ? target : target + ": missed");
  }

  private static String plain(double bound) {
    return BigDecimal.valueOf(bound).stripTrailingZeros().toPlainString();
  }
}
