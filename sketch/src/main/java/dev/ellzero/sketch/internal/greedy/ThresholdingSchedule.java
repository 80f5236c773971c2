package dev.ellzero.sketch.internal.greedy;

import java.util.List;

/** The schedule of SMP: apply the 2k best steps at once, then cut x to its k largest entries. */
public final class ThresholdingSchedule {
  private ThresholdingSchedule() {}

  /** Decodes as far as it can, and returns the number of rounds. */
  public static long run(Estimate estimate, ScoringRule rule, int sparsity) {
    int width = 2 * Math.min(sparsity, estimate.matrix.rows());
    Scorer scorer = new Scorer(estimate, rule, 0);
    StallDetector progress = new StallDetector(6, 0.98);
    int rounds = 0;
    while (estimate.unexplained() > 0 && !progress.isStuck(estimate.l1Norm())) {
      BoundedStepQueue queue = new BoundedStepQueue(width);
      new CandidateColumns(estimate, rule, 0).drain(column -> queue.offer(scorer.propose(column)));
      List<Step> steps = queue.best(width);
      if (steps.isEmpty()) {
        break;
      }
      steps.forEach(step -> estimate.add(step.column(), step.value()));
      estimate.keepLargest(sparsity);
      rounds++;
    }
    return rounds;
  }
}
