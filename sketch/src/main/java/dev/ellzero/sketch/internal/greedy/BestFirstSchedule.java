package dev.ellzero.sketch.internal.greedy;

import dev.ellzero.sketch.internal.matrix.Matrix;
import org.jspecify.annotations.Nullable;

/**
 * The schedule of LDDSR, ER and SSMP: apply the best step, then rescore the columns that it
 * touched.
 *
 * <p>Every column that qualifies has its present step in the queue, or below the queue's floor. The
 * queue also holds steps that are out of date; they are recognised when they come out.
 */
public final class BestFirstSchedule {
  private static final int MIN_QUEUE = 1 << 12;
  // Near its phase transition SSMP can take hundreds of thresholdings; below it, five are enough.
  private static final int MAX_CUTS = 12;

  private final Estimate estimate;
  private final ScoringRule rule;
  private final Scorer scorer;
  private final Matrix.Search search;
  private BoundedStepQueue queue;
  private long steps;

  private BestFirstSchedule(Estimate estimate, ScoringRule rule) {
    this.estimate = estimate;
    this.rule = rule;
    scorer = new Scorer(estimate, rule, 0);
    search = estimate.matrix.newSearch();
    queue = scoreAll();
  }

  /** Decodes as far as it can, and returns the number of steps. */
  public static long run(Estimate estimate, ScoringRule rule) {
    BestFirstSchedule decoder = new BestFirstSchedule(estimate, rule);
    // Each step lowers the l0 norm, so only a tolerance lets a decode reach this limit.
    decoder.advance(estimate.supportLimit());
    return decoder.steps;
  }

  /**
   * Decodes as {@code run} does, but thresholds x to its largest entries after every {@code
   * sparsity} steps (c = 2).
   */
  public static long runThresholded(Estimate estimate, ScoringRule rule, int sparsity) {
    BestFirstSchedule decoder = new BestFirstSchedule(estimate, rule);
    StallDetector progress = new StallDetector(2, 0.98);
    int cuts = 0;
    while (estimate.unexplained() > 0
        && cuts++ < MAX_CUTS
        && !progress.isStuck(estimate.l1Norm())) {
      decoder.advance(Math.min(sparsity, estimate.supportLimit()));
      estimate.keepLargest(sparsity).forEach(removed -> decoder.rescoreAround(removed.column()));
    }
    return decoder.steps;
  }

  private void advance(int limit) {
    for (int done = 0; done < limit && estimate.unexplained() > 0; done++) {
      Step step = next();
      if (step == null) {
        return;
      }
      estimate.add(step.column(), step.value());
      rescoreAround(step.column());
      steps++;
    }
  }

  private @Nullable Step next() {
    while (true) {
      Step step = queue.poll();
      if (step == null) {
        if (!queue.hasDropped()) {
          return null;
        }
        queue = scoreAll();
      } else {
        Step present = scorer.propose(step.column());
        if (step.equals(present)) {
          return step;
        }
        if (!zeroRowsMatter()) {
          queue.offer(present);
        }
      }
    }
  }

  private void rescoreAround(int column) {
    for (int slot = 0; slot < estimate.matrix.degree(); slot++) {
      int row = estimate.matrix.row(column, slot);
      if (zeroRowsMatter() || !estimate.isZero(estimate.residual[row])) {
        search.columnsOf(row, touched -> queue.offer(scorer.propose(touched)));
      }
    }
  }

  /**
   * A row that becomes zero can only lower a mode's score, which is noticed when its step leaves
   * the queue.
   */
  private boolean zeroRowsMatter() {
    return rule instanceof ScoringRule.Median;
  }

  private BoundedStepQueue scoreAll() {
    BoundedStepQueue best = new BoundedStepQueue(MIN_QUEUE + estimate.unexplained());
    new CandidateColumns(estimate, rule, 0).drain(column -> best.offer(scorer.propose(column)));
    return best;
  }
}
