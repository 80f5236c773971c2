package dev.ellzero.sketch;

import dev.ellzero.sketch.internal.greedy.BestFirstSchedule;
import dev.ellzero.sketch.internal.greedy.Estimate;
import dev.ellzero.sketch.internal.greedy.ParallelSchedule;
import dev.ellzero.sketch.internal.greedy.ScoringRule;
import dev.ellzero.sketch.internal.greedy.SerialSchedule;
import dev.ellzero.sketch.internal.greedy.StallRetry;
import dev.ellzero.sketch.internal.greedy.ThresholdingSchedule;
import java.io.Serializable;
import java.util.Locale;
import java.util.function.LongSupplier;

/**
 * An algorithm with its settings. Give it to a {@link PlainSpec} or a {@link Solver}.
 *
 * @param alpha by how much an update must lower the residual's l0 norm; from 2 to the degree
 * @param score which values a round tries for a column
 */
public record Decoder(Algorithm algorithm, int alpha, Score score) implements Serializable {
  /** The paper's choice of alpha. */
  public static final int DEFAULT_ALPHA = 2;

  /** Which of a column's rows supply the values that a round tries. */
  public enum Score {
    /** All of them. */
    FULL,
    /** In round l, only number l mod d: cheaper rounds, but more of them. */
    SHIFTED;

    @Override
    public String toString() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  /** Refuses settings that the algorithm would ignore. */
  public Decoder {
    if (alpha < 2) {
      throw new IllegalArgumentException("alpha must be at least 2, not " + alpha);
    }
    if (!algorithm.takesAlpha() && (alpha != DEFAULT_ALPHA || score != Score.FULL)) {
      throw new IllegalArgumentException(
          "alpha and score apply only to parallel-l0 and serial-l0, not to " + algorithm);
    }
  }

  /** Returns an algorithm with alpha 2 and the full score. */
  public static Decoder of(Algorithm algorithm) {
    return new Decoder(algorithm, DEFAULT_ALPHA, Score.FULL);
  }

  /** Returns this decoder with another alpha. */
  public Decoder withAlpha(int value) {
    return new Decoder(algorithm, value, score);
  }

  /** Returns this decoder with another score. */
  public Decoder withScore(Score value) {
    return new Decoder(algorithm, alpha, value);
  }

  void checkDegree(int degree) {
    if (alpha > degree) {
      throw new IllegalArgumentException(
          "alpha must be at most the degree, " + degree + ", not " + alpha);
    }
  }

  /** Improves the estimate until it fits, stalls or diverges, and returns the iterations. */
  long run(Estimate estimate, int degree, int sparsity, int threads, boolean retry) {
    ScoringRule rule = rule(degree);
    LongSupplier schedule =
        switch (algorithm) {
          case PARALLEL_L0, PARALLEL_LDDSR -> () -> ParallelSchedule.run(estimate, rule, threads);
          case SERIAL_L0 -> () -> SerialSchedule.run(estimate, rule);
          case LDDSR, ER -> () -> BestFirstSchedule.run(estimate, rule);
          case SMP -> () -> ThresholdingSchedule.run(estimate, rule, sparsity);
          case SSMP -> () -> BestFirstSchedule.runThresholded(estimate, rule, sparsity);
        };
    long iterations =
        retry && algorithm.takesAlpha()
            ? StallRetry.run(estimate, alpha, schedule)
            : schedule.getAsLong();
    estimate.refit();
    return iterations;
  }

  ScoringRule rule(int degree) {
    return switch (algorithm) {
      case PARALLEL_L0, SERIAL_L0 -> new ScoringRule.Decrease(alpha, score == Score.SHIFTED);
      case PARALLEL_LDDSR, LDDSR -> new ScoringRule.Mode(degree / 2 + 1, false);
      case ER -> new ScoringRule.Mode(Math.max(2, (degree + 1) / 2), true);
      case SMP -> new ScoringRule.Median(false);
      case SSMP -> new ScoringRule.Median(true);
    };
  }

  /** Returns the algorithm's name, and the settings that are not the default. */
  @Override
  public String toString() {
    return algorithm
        + (score == Score.SHIFTED ? " shifted" : "")
        + (alpha == DEFAULT_ALPHA ? "" : " alpha=" + alpha);
  }
}
