package dev.ellzero.cli.internal.experiment;

import dev.ellzero.sketch.Algorithm;
import dev.ellzero.sketch.Decoder;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** The experiments that ask what a recovery costs, in time or in iterations. */
final class CostExperiments {
  private static final double FIRST_RHO = 0.01;
  private static final double WARM_UP_SECONDS = 0.3;
  private static final int WARM_UP_DECODES = 10;

  private final Plan plan;
  private final ProgressBar progress;
  private final Table points =
      new Table(
          "decoder", "n", "delta", "rho", "k", "trials", "recovered", "seconds", "iterations");

  private record Winner(Decoder decoder, double seconds) {}

  CostExperiments(Plan plan, ProgressBar progress) {
    this.plan = plan;
    this.progress = progress;
  }

  Results timing() {
    progress.start(plan.deltas().size() * plan.algorithms().size());
    warmUp(plan.decoders());
    List<Plot> plots = new ArrayList<>();
    for (double delta : plan.deltas()) {
      Plot plot = timePlot(Plan.describe(plan.firstColumns()) + ", m/n = " + Table.format(delta));
      for (Decoder decoder : plan.decoders()) {
        for (Point point : climb(decoder, plan.firstColumns(), delta)) {
          plot.add(decoder.toString(), point.rho(), point.mean(Trial::seconds));
        }
      }
      plots.add(plot);
    }
    return new Results(points, Optional.empty(), plots);
  }

  Results fastest() {
    progress.start(plan.deltas().size() * plan.algorithms().size());
    warmUp(plan.decoders());
    int n = plan.firstColumns();
    Table summary = new Table("n", "delta", "rho", "fastest", "seconds");
    Plot map = new Plot("The fastest decoder, " + Plan.describe(n), "m/n", "k/m", Plot.Style.TILES);
    Plot times = timePlot("Its time");
    for (double delta : plan.deltas()) {
      Map<Double, Winner> winners = new TreeMap<>();
      for (Decoder decoder : plan.decoders()) {
        for (Point point : climb(decoder, n, delta)) {
          winners.merge(
              point.rho(),
              new Winner(decoder, point.mean(Trial::seconds)),
              (a, b) -> a.seconds() <= b.seconds() ? a : b);
        }
      }
      winners.forEach(
          (rho, winner) -> {
            summary.add(n, delta, rho, winner.decoder(), winner.seconds());
            map.add(winner.decoder().toString(), delta, rho);
            times.add("m/n = " + Table.format(delta), rho, winner.seconds());
          });
    }
    return new Results(summary, Optional.of(points), List.of(map, times));
  }

  Results lowDelta() {
    progress.start(plan.columns().size() * plan.deltas().size());
    Decoder decoder = plan.decoder(Algorithm.PARALLEL_L0);
    warmUp(List.of(decoder));
    List<Plot> plots = new ArrayList<>();
    for (double delta : plan.deltas()) {
      Plot plot = timePlot(decoder + ", m/n = " + Table.format(delta));
      for (int n : plan.columns()) {
        for (Point point : climb(decoder, n, delta)) {
          plot.add(Plan.describe(n), point.rho(), point.mean(Trial::seconds));
        }
      }
      plots.add(plot);
    }
    return new Results(points, Optional.empty(), plots);
  }

  Results iterations() {
    List<Decoder> decoders = new ArrayList<>();
    for (Algorithm algorithm : plan.algorithms()) {
      decoders.add(Decoder.of(algorithm));
      if (algorithm.takesAlpha()) {
        decoders.add(Decoder.of(algorithm).withScore(Decoder.Score.SHIFTED));
      }
    }
    int n = plan.firstColumns();
    int steps = (int) (0.05 / plan.step() + 1e-9);
    progress.start(plan.deltas().size() * decoders.size() * (steps + 1));
    Table table =
        new Table("decoder", "n", "delta", "rho", "k", "trials", "recovered", "iterations");
    List<Plot> plots = new ArrayList<>();
    for (double delta : plan.deltas()) {
      String where = Plan.describe(n) + ", m/n = " + Table.format(delta);
      Plot rounds = new Plot("Rounds, " + where, "k", "rounds or sweeps", Plot.Style.LINES);
      Plot updates = new Plot("Single updates, " + where, "k", "updates", Plot.Style.LINES);
      for (Decoder decoder : decoders) {
        for (int i = 0; i <= steps; i++) {
          Point point = plan.run(n, delta, 0.05 + i * plan.step(), p -> plan.solve(p, decoder));
          double mean = point.mean(Trial::iterations);
          int k = point.sparsity();
          table.add(decoder, n, delta, point.rho(), k, plan.trials(), point.recovered(), mean);
          (countsUpdates(decoder) ? updates : rounds).add(decoder.toString(), k, mean);
          rounds.addReference("ln k", k, Math.log(k));
          progress.step();
        }
      }
      plots.addAll(List.of(rounds, updates));
    }
    return new Results(table, Optional.empty(), plots);
  }

  private static boolean countsUpdates(Decoder decoder) {
    return List.of(Algorithm.LDDSR, Algorithm.ER, Algorithm.SSMP).contains(decoder.algorithm());
  }

  /** Raises k/m until under half the problems are recovered, and returns the points before that. */
  private List<Point> climb(Decoder decoder, int n, double delta) {
    List<Point> recovered = new ArrayList<>();
    for (int i = plan.step() > FIRST_RHO ? 0 : 1; i * plan.step() <= 1; i++) {
      double rho = i == 0 ? FIRST_RHO : i * plan.step();
      Point point = plan.run(n, delta, rho, problem -> plan.solve(problem, decoder));
      points.add(
          decoder,
          n,
          delta,
          point.rho(),
          point.sparsity(),
          plan.trials(),
          point.recovered(),
          point.mean(Trial::seconds),
          point.mean(Trial::iterations));
      if (!point.mostlyRecovered()) {
        break;
      }
      recovered.add(point);
    }
    progress.step();
    return recovered;
  }

  /** Lets the JIT compile every decoder before any is timed. */
  private void warmUp(List<Decoder> decoders) {
    for (Decoder decoder : decoders) {
      double spent = 0;
      for (int i = 1; i <= WARM_UP_DECODES && spent < WARM_UP_SECONDS; i++) {
        double rho = i % 2 == 0 ? 0.15 : 0.03;
        Problem problem = plan.problem(plan.firstColumns(), plan.deltas().get(0), rho, -i);
        spent += plan.solve(problem, decoder).seconds();
      }
    }
  }

  private static Plot timePlot(String title) {
    return new Plot(title, "k/m", "seconds", Plot.Style.LOG_LINES);
  }
}
