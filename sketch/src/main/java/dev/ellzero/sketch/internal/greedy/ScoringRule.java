package dev.ellzero.sketch.internal.greedy;

/** How a column's rows of the residual give a score and an update. {@link Scorer} applies it. */
public sealed interface ScoringRule {
  /**
   * The value that lowers the residual's l0 norm most, if by alpha or more. The score is the rows
   * equal to the value minus the rows that are zero, as the update makes those non-zero.
   *
   * @param shifted whether round l tries only the value in slot l mod d
   */
  record Decrease(int alpha, boolean shifted) implements ScoringRule {}

  /**
   * The most frequent value, if it fills {@code matches} rows or more and outnumbers the zeros.
   *
   * @param ranked whether the score is that frequency; else all that qualify score alike
   */
  record Mode(int matches, boolean ranked) implements ScoringRule {}

  /**
   * The median, if it is not zero.
   *
   * @param byGain whether the score is the fall in the residual's l1 norm; else it is the median's
   *     magnitude
   */
  record Median(boolean byGain) implements ScoringRule {}

  /** Returns how many rows of a column must be equal for it to qualify; 0 if none need be. */
  default int equalRows() {
    if (this instanceof Decrease decrease) {
      return decrease.alpha();
    }
    return this instanceof Mode mode ? mode.matches() : 0;
  }

  /** Returns whether a round tries only one slot. */
  default boolean shifted() {
    return false;
  }
}
