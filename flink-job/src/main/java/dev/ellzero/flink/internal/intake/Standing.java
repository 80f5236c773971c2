package dev.ellzero.flink.internal.intake;

import dev.ellzero.flink.internal.read.Lane;
import dev.ellzero.flink.internal.time.PartitionClock;
import java.io.Serializable;
import java.util.List;

/** Where the partitions of one subtask, or of several together, stand in event time. */
final class Standing implements Serializable {
  private static final long serialVersionUID = 1L;

  /** For each source, how many partitions are being read and how many there are. */
  private final int[] assigned;

  private final int[] expected;
  private boolean holding;
  private boolean anyActive;
  private long slowestActive = Long.MAX_VALUE;
  private long fastest = PartitionClock.NONE;
  private long floor = PartitionClock.NONE;
  private long latest = PartitionClock.NONE;
  private long quietMillis = Long.MAX_VALUE;
  private long quietAtWall = Long.MAX_VALUE;

  Standing(int sources) {
    assigned = new int[sources];
    expected = new int[sources];
  }

  /** Notes a source that may still have records of any time: a file, or one not yet known. */
  void hold() {
    holding = true;
  }

  /** Notes how many partitions of a source are read here, and how many it has in all. */
  void count(int source, int here, int inAll) {
    assigned[source] += here;
    expected[source] = Math.max(expected[source], inAll);
  }

  /** Notes one partition. */
  void add(Lane lane, TimeRules rules, long now) {
    PartitionClock clock = lane.clock();
    long watermark = clock.watermark(rules.outOfOrder());
    fastest = Math.max(fastest, watermark);
    floor = Math.max(floor, clock.floor());
    if (lane.finished()) {
      return;
    }
    Lane.Quiet quiet = lane.quiet();
    if (quiet == null || quiet.millis() < rules.idleAfter()) {
      anyActive = true;
      slowestActive = Math.min(slowestActive, watermark);
    } else {
      latest = Math.max(latest, clock.latestWhenQuiet(rules.maxJump(), now));
      quietMillis = Math.min(quietMillis, quiet.millis());
      quietAtWall = Math.min(quietAtWall, quiet.wallMillis());
    }
  }

  /** Returns the standing of several subtasks together. */
  static Standing together(List<Standing> all) {
    Standing sum = new Standing(all.get(0).assigned.length);
    for (Standing one : all) {
      for (int source = 0; source < sum.assigned.length; source++) {
        sum.count(source, one.assigned[source], one.expected[source]);
      }
      sum.holding |= one.holding;
      sum.anyActive |= one.anyActive;
      sum.slowestActive = Math.min(sum.slowestActive, one.slowestActive);
      sum.fastest = Math.max(sum.fastest, one.fastest);
      sum.floor = Math.max(sum.floor, one.floor);
      sum.latest = Math.max(sum.latest, one.latest);
      sum.quietMillis = Math.min(sum.quietMillis, one.quietMillis);
      sum.quietAtWall = Math.min(sum.quietAtWall, one.quietAtWall);
    }
    return sum;
  }

  /** Returns the job's watermark, given that this is the standing of all its subtasks. */
  long watermark(TimeRules rules) {
    boolean unread = holding;
    for (int source = 0; source < assigned.length; source++) {
      unread |= assigned[source] < expected[source];
    }
    if (unread) {
      return floor;
    }
    if (anyActive) {
      return Math.max(floor, slowestActive);
    }
    if (quietMillis < rules.closeAfter() || latest == PartitionClock.NONE) {
      return fastest;
    }
    // A window that the wall clock has not passed can still get records, however quiet it is.
    long lastWindow = rules.windows().lastReportEnd(latest) - 1;
    return Math.max(fastest, Math.min(lastWindow, quietAtWall - rules.outOfOrder()));
  }
}
