package dev.ellzero.cli.internal.experiment;

import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The experiments, and their grids at each size. */
enum Experiment {
  TRANSITIONS,
  TIMING,
  FASTEST,
  ITERATIONS,
  LOW_DELTA,
  BANDS,
  DEGREE;

  private static final List<Double> PAPER_DELTAS =
      Stream.concat(
              Stream.of(0.02, 0.04, 0.06, 0.08),
              IntStream.range(0, 20).mapToObj(p -> 0.1 + 89.0 / 1900 * p))
          .toList();

  Results run(Plan plan, ProgressBar progress) {
    return switch (this) {
      case TRANSITIONS -> new RecoveryExperiments(plan, progress).transitions();
      case BANDS -> new RecoveryExperiments(plan, progress).bands();
      case DEGREE -> new RecoveryExperiments(plan, progress).degrees();
      case TIMING -> new CostExperiments(plan, progress).timing();
      case FASTEST -> new CostExperiments(plan, progress).fastest();
      case ITERATIONS -> new CostExperiments(plan, progress).iterations();
      case LOW_DELTA -> new CostExperiments(plan, progress).lowDelta();
    };
  }

  List<Integer> columns(Size size) {
    boolean quick = size == Size.QUICK;
    return switch (this) {
      case TRANSITIONS, BANDS, DEGREE -> List.of(quick ? 1 << 13 : 1 << 18);
      case FASTEST -> List.of(quick ? 1 << 14 : 1 << 18);
      case TIMING, ITERATIONS -> List.of(quick ? 1 << 16 : 1 << 20);
      case LOW_DELTA -> quick ? List.of(1 << 20, 1 << 22) : List.of(1 << 22, 1 << 24, 1 << 26);
    };
  }

  List<Double> deltas(Size size) {
    List<Double> few = List.of(0.05, 0.1, 0.3, 0.6);
    return switch (this) {
      case TRANSITIONS -> size.pick(few, List.of(0.02, 0.05, 0.1, 0.2, 0.3, 0.6), PAPER_DELTAS);
      case FASTEST -> size.pick(few, List.of(0.02, 0.05, 0.1, 0.2, 0.3), PAPER_DELTAS);
      case BANDS, DEGREE -> size.pick(few, List.of(0.02, 0.1, 0.3), PAPER_DELTAS);
      case TIMING -> List.of(0.01, 0.1);
      case ITERATIONS -> List.of(0.1);
      case LOW_DELTA -> List.of(0.001);
    };
  }

  double step(Size size) {
    return switch (this) {
      case TRANSITIONS, BANDS, DEGREE -> size.pick(0.02, 0.01, 0.01);
      case TIMING, FASTEST -> size.pick(0.05, 0.05, 0.01);
      case ITERATIONS, LOW_DELTA -> 0.01;
    };
  }

  int trials(Size size) {
    return switch (this) {
      case TRANSITIONS, BANDS, DEGREE, ITERATIONS -> size.pick(4, 5, 10);
      case TIMING, FASTEST -> size.pick(3, 2, 10);
      case LOW_DELTA -> size.pick(3, 3, 30);
    };
  }

  boolean comparesDecoders() {
    return this != LOW_DELTA && this != BANDS && this != DEGREE;
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
