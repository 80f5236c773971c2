package dev.ellzero.flink.internal.source;

import dev.ellzero.flink.internal.source.reader.PartitionReadState;
import dev.ellzero.formats.internal.time.PartitionClock;
import java.io.Serializable;
import java.util.List;

/** The watermarks and idleness of the partitions of one subtask, or of several together. */
final class PartitionProgress implements Serializable {
  private static final long serialVersionUID = 1L;

  /** For each source, how many partitions are being read and how many there are. */
  private final int[] assigned;

  private final int[] expected;
  private boolean holding;
  private long slowestActive = Long.MAX_VALUE;
  private long slowestIdle = Long.MAX_VALUE;
  private long fastest = PartitionClock.NONE;
  private long floor = PartitionClock.NONE;
  private long latest = PartitionClock.NONE;
  private long quietMillis = Long.MAX_VALUE;
  private long quietAtWall = Long.MAX_VALUE;

  /** How long ago the broker last confirmed all the idle partitions. */
  private long confirmedNanosAgo;

  PartitionProgress(int sources) {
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

  /** Notes the latest time in files, whose windows close with the topics' last ones. */
  void addFiles(long time) {
    latest = Math.max(latest, time);
  }

  /** Notes one partition. No window closes before the wall clock has passed its end. */
  void add(
      PartitionReadState partitionState, WatermarkSettings rules, long wallMillis, long nanos) {
    PartitionClock clock = partitionState.clock();
    long watermark = Math.min(wallMillis - 1, clock.watermark(rules.outOfOrder()));
    fastest =
        Math.max(fastest, Math.min(wallMillis - 1, clock.watermarkWhenQuiet(rules.outOfOrder())));
    floor = Math.max(floor, clock.floor());
    if (partitionState.finished()) {
      return;
    }
    PartitionReadState.Idleness quiet = partitionState.quiet(nanos);
    if (quiet == null || quiet.millis() < rules.idleAfter()) {
      slowestActive = Math.min(slowestActive, watermark);
    } else {
      slowestIdle = Math.min(slowestIdle, watermark);
      latest =
          Math.max(latest, clock.latestWhenQuiet(rules.maxJump(), wallMillis + rules.outOfOrder()));
      quietMillis = Math.min(quietMillis, quiet.millis());
      quietAtWall = Math.min(quietAtWall, quiet.wallMillis());
      confirmedNanosAgo = Math.max(confirmedNanosAgo, nanos - quiet.lastNanos());
    }
  }

  /** Returns the progress of several subtasks together. */
  static PartitionProgress together(List<PartitionProgress> all) {
    PartitionProgress sum = new PartitionProgress(all.get(0).assigned.length);
    for (PartitionProgress one : all) {
      for (int source = 0; source < sum.assigned.length; source++) {
        sum.count(source, one.assigned[source], one.expected[source]);
      }
      sum.holding |= one.holding;
      sum.slowestIdle = Math.min(sum.slowestIdle, one.slowestIdle);
      sum.confirmedNanosAgo = Math.max(sum.confirmedNanosAgo, one.confirmedNanosAgo);
      sum.slowestActive = Math.min(sum.slowestActive, one.slowestActive);
      sum.fastest = Math.max(sum.fastest, one.fastest);
      sum.floor = Math.max(sum.floor, one.floor);
      sum.latest = Math.max(sum.latest, one.latest);
      sum.quietMillis = Math.min(sum.quietMillis, one.quietMillis);
      sum.quietAtWall = Math.min(sum.quietAtWall, one.quietAtWall);
    }
    return sum;
  }

  int[] assigned() {
    return assigned.clone();
  }

  /** Returns the watermark of the partition that is furthest ahead. */
  long fastest() {
    return fastest;
  }

  long confirmedNanosAgo() {
    return confirmedNanosAgo;
  }

  /**
   * Returns the job's watermark, given that this is the progress of all its subtasks.
   *
   * @param waitedFor how far an idle partition may be passed: what {@link #fastest} was when the
   *     partition still had {@link WatermarkSettings#idleAfter} to bring its own records of that
   *     time
   */
  long watermark(WatermarkSettings rules, long waitedFor) {
    boolean unread = holding;
    for (int source = 0; source < assigned.length; source++) {
      unread |= assigned[source] < expected[source];
    }
    if (unread) {
      return floor;
    }
    boolean anyActive = slowestActive != Long.MAX_VALUE;
    long watermark =
        Math.max(
            floor, Math.min(anyActive ? slowestActive : fastest, Math.max(slowestIdle, waitedFor)));
    boolean allIdle = !anyActive && slowestIdle != Long.MAX_VALUE;
    if (!allIdle || quietMillis < rules.closeAfter() || latest == PartitionClock.NONE) {
      return watermark;
    }
    // A window that the wall clock has not passed can still get records, however quiet it is.
    long present = quietAtWall - rules.outOfOrder();
    long lastWindow = rules.windows().lastReportEnd(latest) - 1;
    // Settling closes windows that are still empty. Their records get as long a delay as others do.
    long settled =
        Math.min(lastWindow + rules.windows().settleSpan(), present - rules.closeAfter());
    return Math.max(watermark, Math.max(Math.min(lastWindow, present), settled));
  }
}
