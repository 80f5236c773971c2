package dev.ellzero.cli.internal.experiment;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.function.Function;

/**
 * The 50% phase transition at one m/n.
 *
 * @param rho where the logistic fit crosses one half; 0 if nothing was recovered
 * @param points what it was fitted to
 */
record Transition(double rho, List<Point> points) {
  /**
   * The paper climbs from k/m = 0.01, through many points where every trial succeeds. Those do not
   * move the fit, so this bisects to the edge and then walks down until all succeed and up until
   * none does.
   */
  static Transition find(Plan plan, double delta, Function<Problem, Trial> method) {
    int n = plan.firstColumns();
    int last = (int) Math.round(1 / plan.step());
    int good = 0;
    int bad = last + 1;
    while (bad - good > 1) {
      // Most transitions are low, and a decode far above its transition is slow.
      int probe = good + Math.max(1, (bad - good) / 3);
      if (method.apply(plan.problem(n, delta, probe * plan.step(), -1)).recovered()) {
        good = probe;
      } else {
        bad = probe;
      }
    }
    Deque<Point> points = new ArrayDeque<>();
    for (int i = good; i >= 1; i--) {
      points.addFirst(plan.run(n, delta, i * plan.step(), method));
      if (points.getFirst().recovered() == plan.trials()) {
        break;
      }
    }
    for (int i = bad; i <= last; i++) {
      points.addLast(plan.run(n, delta, i * plan.step(), method));
      if (points.getLast().recovered() == 0) {
        break;
      }
    }
    List<Point> all = List.copyOf(points);
    boolean any = all.stream().anyMatch(point -> point.recovered() > 0);
    return new Transition(any ? LogisticFit.midpoint(all) : 0, all);
  }
}
