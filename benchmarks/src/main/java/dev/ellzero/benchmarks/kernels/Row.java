package dev.ellzero.benchmarks.kernels;

import java.util.Locale;
import java.util.Map;

/**
 * One line of the result: a benchmark, its baseline, and the target for their ratio.
 *
 * @param name what the filter matches
 * @param ours the benchmark of ellzero
 * @param baseline the benchmark that it is measured against
 * @param goal which way the ratio is taken
 * @param target the bound on the ratio, or NaN where there is none
 * @param note printed after the row
 */
record Row(String name, Case ours, Case baseline, Goal goal, double target, String note) {
  /** A benchmark method, as {@code Class.method}, with values for its JMH parameters. */
  record Case(String method, Map<String, String> parameters) {
    static Case of(String method) {
      return new Case(method, Map.of());
    }

    static Case of(String method, String parameter, Object value) {
      return new Case(method, Map.of(parameter, value.toString()));
    }
  }

  /** How two times are compared. */
  enum Goal {
    /** The baseline's time over ours, which should reach the target. */
    FASTER,
    /** Our time over the baseline's, which should stay within the target. */
    COST
  }

  Row(String name, Case ours, Case baseline, Goal goal, double target) {
    this(name, ours, baseline, goal, target, "");
  }

  /** Returns the ratio of two times, and how it stands to the target. */
  String verdict(double ourTime, double baselineTime) {
    boolean faster = goal == Goal.FASTER;
    double ratio = faster ? baselineTime / ourTime : ourTime / baselineTime;
    String text =
        String.format(Locale.ROOT, "%,.2f times %s", ratio, faster ? "as fast" : "the time");
    if (Double.isNaN(target)) {
      return text;
    }
    boolean met = faster ? ratio >= target : ratio <= target;
    return String.format(
        Locale.ROOT,
        "%s; target %s %,.0f: %s",
        text,
        faster ? "at least" : "at most",
        target,
        met ? "met" : "MISSED");
  }
}
