package dev.ellzero.benchmarks.pipeline;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.List;
import java.util.Locale;

/** One contender's median over another's. */
record Ratio(Figure figure, String over, String under) {
  /** What is compared. */
  enum Figure {
    SPEED,
    CHECKPOINT,
    HEAP;

    double of(Measurement measurement) {
      return switch (this) {
        case SPEED -> measurement.recordsPerSecond();

        case CHECKPOINT -> (double) measurement.checkpointBytes();
        case HEAP -> (double) measurement.heapBytes();
      };
    }
  }

  /** Returns the cells of its row, from the measure on. It is rounded down. */
  List<String> cells(Measurement above, Measurement below) {
    double exact = figure.of(above) / figure.of(below);
    return List.of(
        figure.name().toLowerCase(Locale.ROOT) + ": " + over + " / " + under,
        Double.isFinite(exact)
            ? BigDecimal.valueOf(exact)
                .setScale(exact < 100 ? 2 : 0, RoundingMode.FLOOR)
                .toPlainString()
            : "");
  }
}
