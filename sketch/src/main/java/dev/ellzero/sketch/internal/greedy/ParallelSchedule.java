package dev.ellzero.sketch.internal.greedy;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The schedule of Parallel-l0 and parallel LDDSR: find all steps, then apply them all. */
public final class ParallelSchedule {
  private ParallelSchedule() {}

  /** Decodes as far as it can, and returns the number of rounds. */
  public static long run(Estimate estimate, ScoringRule rule, int threads) {
    int degree = estimate.matrix.degree();
    // A wrong step takes a round to undo, or up to d shifted ones, and may cause others first.
    StallDetector progress = new StallDetector(rule.shifted() ? 2 * degree + 8 : 8, 1);
    int round = 0;
    int emptyRounds = 0;
    while (estimate.unexplained() > 0
        && emptyRounds < (rule.shifted() ? degree : 1)
        && estimate.x().support() <= estimate.supportLimit()
        && !progress.isStuck(estimate.unexplained())) {
      List<Step> steps = find(estimate, rule, round, threads);
      if (steps == null) {
        break;
      }
      round++;
      steps.forEach(step -> estimate.add(step.column(), step.value()));
      emptyRounds = steps.isEmpty() ? emptyRounds + 1 : 0;
    }
    return round;
  }

  /** Returns the steps of a round, or null if there are so many that the decode is diverging. */
  private static @Nullable List<Step> find(
      Estimate estimate, ScoringRule rule, int round, int threads) {
    CandidateColumns candidates = new CandidateColumns(estimate, rule, round);
    // The candidates include a column at most d times.
    long limit = (long) estimate.supportLimit() * estimate.matrix.degree();
    AtomicLong found = new AtomicLong();
    List<List<Step>> shares =
        IntStream.range(0, Math.min(threads, candidates.parts()))
            .parallel()
            .mapToObj(thread -> share(candidates, new Scorer(estimate, rule, round), found, limit))
            .toList();
    if (found.get() > limit) {
      return null;
    }
    // Additions commute, so it does not matter which thread found a step.
    List<Step> steps = shares.stream().flatMap(List::stream).distinct().toList();
    return steps.size() > estimate.supportLimit() ? null : steps;
  }

  private static List<Step> share(
      CandidateColumns candidates, Scorer scorer, AtomicLong found, long limit) {
    List<Step> steps = new ArrayList<>();
    candidates.drain(
        column -> {
          Step step = scorer.propose(column);
          if (step != null && found.incrementAndGet() <= limit) {
            steps.add(step);
          }
        },
        () -> found.get() > limit);
    return steps;
  }
}
