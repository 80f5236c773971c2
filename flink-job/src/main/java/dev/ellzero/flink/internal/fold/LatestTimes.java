package dev.ellzero.flink.internal.fold;

import java.util.Arrays;

/**
 * The two latest event times in each of several groups of updates. One record alone may be dated
 * wrongly, so it is the second that shows how far a group has come. The two are distinct, so a time
 * can be added again without effect.
 */
public final class LatestTimes {
  private final long[] latest;
  private final long[] second;

  public LatestTimes(int groups) {
    latest = new long[groups];
    Arrays.fill(latest, Long.MIN_VALUE);
    second = latest.clone();
  }

  public void add(int group, long time) {
    if (time > latest[group]) {
      second[group] = latest[group];
      latest[group] = time;
    } else if (time < latest[group] && time > second[group]) {
      second[group] = time;
    }
  }

  /** Returns a group's latest time; {@link Long#MIN_VALUE} if it has none. */
  public long latest(int group) {
    return latest[group];
  }

  /** Returns the time before a group's latest; {@link Long#MIN_VALUE} if it has none. */
  public long second(int group) {
    return second[group];
  }
}
