package dev.ellzero.sketch.internal.greedy;

/** A proposal to add a value to one entry of x. The best sorts first: by score, then by column. */
record Step(int column, long value, long score) implements Comparable<Step> {
  @Override
  public int compareTo(Step other) {
    return score == other.score
        ? Integer.compare(column, other.column)
        : Long.compare(other.score, score);
  }
}
