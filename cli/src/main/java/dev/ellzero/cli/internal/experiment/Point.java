package dev.ellzero.cli.internal.experiment;

import java.util.List;
import java.util.function.ToDoubleFunction;

/** The trials at one k/m. */
record Point(double rho, int sparsity, List<Trial> trials) {
  int recovered() {
    return (int) trials.stream().filter(Trial::recovered).count();
  }

  boolean mostlyRecovered() {
    return 2 * recovered() >= trials.size();
  }

  /** Returns the mean over the trials that recovered x; NaN if none did. */
  double mean(ToDoubleFunction<Trial> measure) {
    return trials.stream()
        .filter(Trial::recovered)
        .mapToDouble(measure)
        .average()
        .orElse(Double.NaN);
  }
}
