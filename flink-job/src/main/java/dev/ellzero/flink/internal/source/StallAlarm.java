package dev.ellzero.flink.internal.source;

import dev.ellzero.flink.internal.caveat.SourceName;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLongArray;
import org.apache.flink.metrics.MetricGroup;
import org.apache.flink.util.clock.Clock;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Warns, once a minute, of a source that has had input waiting for a minute while its subtask read
 * none. It runs on a thread of its own, since the task's may be the one that is stuck.
 */
public final class StallAlarm {
  private static final Logger LOG = LoggerFactory.getLogger(StallAlarm.class);
  private static final long STALL_NANOS = 60_000_000_000L;

  /** How often {@link #check} is to be called. */
  static final long CHECK_SECONDS = 2;

  private final List<SourceName> names;
  private final SourceProgress sources;
  private final Clock clock;
  private final AtomicLongArray records;
  private final long[] recordsSeen;
  private final long[] movedNanos;
  private final long[] minutesTold;
  private volatile Set<Integer> stalled = Set.of();

  StallAlarm(List<SourceName> names, SourceProgress sources, Clock clock) {
    this.names = names;
    this.sources = sources;
    this.clock = clock;
    records = new AtomicLongArray(names.size());
    recordsSeen = new long[names.size()];
    minutesTold = new long[names.size()];
    movedNanos = new long[names.size()];
    Arrays.fill(movedNanos, clock.relativeTimeNanos());
  }

  /** Notes, on the task's thread, that a source has been read. */
  void read(int source, int count) {
    records.lazySet(source, records.get(source) + count);
  }

  /** Returns how many sources had stalled at the last check. */
  int stalled() {
    return stalled.size();
  }

  /** Adds gauges for each source, in a group named by its place among the sources, from 1. */
  void addGauges(MetricGroup group) {
    for (int index = 0; index < names.size(); index++) {
      int source = index;
      MetricGroup own = group.addGroup("input", Integer.toString(source + 1));
      own.gauge("offsetLag", () -> sources.unread(source));
      own.gauge("behind", () -> sources.isWaiting(source) ? 1 : 0);
      own.gauge("stalled", () -> stalled.contains(source) ? 1 : 0);
    }
  }

  void check() {
    long now = clock.relativeTimeNanos();
    Set<Integer> found = new HashSet<>();
    for (int source = 0; source < names.size(); source++) {
      long read = records.get(source);
      if (read != recordsSeen[source] || !sources.isWaiting(source)) {
        recordsSeen[source] = read;
        movedNanos[source] = now;
      }
      long minutes = (now - movedNanos[source]) / STALL_NANOS;
      if (minutes > minutesTold[source]) {
        LOG.warn(
            "{} has input waiting, and none was read for {} min, so reports are missing or behind."
                + " Look for a broker or registry that is down, an open transaction, or an output"
                + " that takes no records",
            names.get(source).name(),
            minutes);
      }
      minutesTold[source] = minutes;
      if (minutes > 0) {
        found.add(source);
      }
    }
    stalled = found;
  }
}
