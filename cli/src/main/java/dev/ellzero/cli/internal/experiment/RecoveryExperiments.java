package dev.ellzero.cli.internal.experiment;

import dev.ellzero.sketch.Algorithm;
import dev.ellzero.sketch.Decoder;
import dev.ellzero.sketch.IdType;
import dev.ellzero.sketch.LocatedSpec;
import dev.ellzero.sketch.PlainSpec;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/** The experiments that ask what is recovered. Their results depend only on the plan. */
final class RecoveryExperiments {
  static final int MAX_DEGREE = 19;

  private static final int MIN_DEGREE = 5;
  private static final int REFERENCE_POINTS = 50;
  private static final List<Signal> SIGNALS =
      List.of(
          Signal.GAUSSIAN,
          new Signal(0.3, false),
          new Signal(0.6, false),
          new Signal(0.9, false),
          Signal.SIGNS);

  private final Plan plan;
  private final ProgressBar progress;
  private final Decoder parallel;
  private final Table summary = new Table("series", "n", "delta", "rho50");
  private final Table points = new Table("series", "n", "delta", "rho", "trials", "recovered");

  RecoveryExperiments(Plan plan, ProgressBar progress) {
    this.plan = plan;
    this.progress = progress;
    parallel = plan.decoder(Algorithm.PARALLEL_L0);
  }

  Results transitions() {
    progress.start((plan.algorithms().size() + 2) * plan.deltas().size());
    Plot decoders = plot("The decoders");
    Plot layouts = plot("The layouts");
    for (Decoder decoder : plan.decoders()) {
      List<Plot> plots = decoder.equals(parallel) ? List.of(decoders, layouts) : List.of(decoders);
      curve(decoder.toString(), plots, problem -> plan.solve(problem, decoder));
    }
    curve(
        parallel + " on uniform columns",
        List.of(layouts),
        p -> plan.solve(p, parallel, p.uniformMatrix(Plan.DEGREE), Signal.GAUSSIAN));
    plan.deltas().forEach(delta -> located(delta, layouts));
    plan.deltas().forEach(d -> summary.add("l1 theory", plan.firstColumns(), d, L1Curve.rho(d)));
    double low = plan.deltas().get(0);
    double high = plan.deltas().get(plan.deltas().size() - 1);
    for (int i = 0; i <= REFERENCE_POINTS; i++) {
      double delta = low + (high - low) * i / REFERENCE_POINTS;
      decoders.addReference("l1 theory", delta, L1Curve.rho(delta));
      layouts.addReference("l1 theory", delta, L1Curve.rho(delta));
    }
    return results(decoders, layouts);
  }

  Results bands() {
    progress.start(2 * SIGNALS.size() * plan.deltas().size());
    Plot unscaled = plot("Unscaled columns");
    Plot scaled = plot("Scaled columns");
    for (Signal signal : SIGNALS) {
      curve(
          "unscaled " + signal,
          signal.toString(),
          List.of(unscaled),
          p -> plan.solve(p, parallel, p.seededMatrix(Plan.DEGREE), signal));
    }
    for (Signal signal : SIGNALS) {
      curve(
          "scaled " + signal,
          signal.toString(),
          List.of(scaled),
          problem -> Trial.sketch(problem, scaledSpec(problem), signal));
    }
    return results(unscaled, scaled);
  }

  Results degrees() {
    progress.start(((MAX_DEGREE - MIN_DEGREE) / 2 + 1) * plan.deltas().size());
    Plot plot = plot(parallel + " by degree");
    for (int d = MIN_DEGREE; d <= MAX_DEGREE; d += 2) {
      int degree = d;
      curve(
          "d = " + degree,
          List.of(plot),
          p -> plan.solve(p, parallel, p.seededMatrix(degree), Signal.GAUSSIAN));
    }
    return results(plot);
  }

  private void curve(String name, List<Plot> plots, Function<Problem, Trial> method) {
    curve(name, name, plots, method);
  }

  private void curve(String name, String label, List<Plot> plots, Function<Problem, Trial> method) {
    for (double delta : plan.deltas()) {
      double rho = transition(name, delta, method);
      summary.add(name, plan.firstColumns(), delta, rho);
      plots.forEach(plot -> plot.add(label, delta, rho));
    }
  }

  private double transition(String name, double delta, Function<Problem, Trial> method) {
    Transition transition = Transition.find(plan, delta, method);
    for (Point point : transition.points()) {
      points.add(name, plan.firstColumns(), delta, point.rho(), plan.trials(), point.recovered());
    }
    progress.step();
    return transition.rho();
  }

  /** Adds the located layout with about m cells: entries per cell, and per 8 bytes of sketch. */
  private void located(double delta, Plot plot) {
    int rows = plan.problem(plan.firstColumns(), delta, 0, 0).rows();
    int capacity = capacityFor(rows);
    double entries =
        rows
            * transition(
                "located",
                delta,
                p -> Trial.sketch(p, locatedSpec(capacity, p.seed()), Signal.GAUSSIAN));
    LocatedSpec spec = locatedSpec(capacity, 0);
    double perCell = entries / spec.cells();
    double perWord = entries * Long.BYTES / (double) spec.maxBytes();
    summary.add("located per cell", plan.firstColumns(), delta, perCell);
    summary.add("located per 8 bytes", plan.firstColumns(), delta, perWord);
    plot.add("located per cell", delta, perCell);
    plot.add("located per 8 bytes", delta, perWord);
  }

  private static int capacityFor(int cells) {
    int fits = 1;
    int tooLarge = cells + 1;
    while (tooLarge - fits > 1) {
      int middle = (fits + tooLarge) >>> 1;
      if (locatedSpec(middle, 0).cells() <= cells) {
        fits = middle;
      } else {
        tooLarge = middle;
      }
    }
    return fits;
  }

  private static LocatedSpec locatedSpec(int capacity, long seed) {
    return LocatedSpec.builder(capacity).idType(IdType.LONG).scale(0).seed(seed).build();
  }

  private PlainSpec scaledSpec(Problem problem) {
    return PlainSpec.builder(problem.sparsity())
        .matrix(problem.seededMatrix(Plan.DEGREE))
        .seed(problem.seed())
        .decoder(parallel)
        .scaledColumns(true)
        .scale(0)
        .build();
  }

  private Plot plot(String title) {
    return new Plot(
        title + ", " + Plan.describe(plan.firstColumns()),
        "m/n",
        "k/m at 50% recovery",
        Plot.Style.LINES);
  }

  private Results results(Plot... plots) {
    return new Results(summary, Optional.of(points), List.of(plots));
  }
}
