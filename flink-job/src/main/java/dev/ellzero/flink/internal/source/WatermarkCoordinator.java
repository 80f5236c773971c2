package dev.ellzero.flink.internal.source;

import dev.ellzero.formats.internal.time.PartitionClock;
import java.io.IOException;
import java.io.Serializable;
import java.io.UncheckedIOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
import org.apache.flink.api.common.functions.AggregateFunction;
import org.apache.flink.util.InstantiationUtil;
import org.jspecify.annotations.Nullable;

/**
 * Computes the job's one watermark on the JobManager, from the progress that every subtask reports.
 *
 * <p>A subtask emits only watermarks that it got from here, and rejects records by them. So no
 * window closes downstream without each subtask knowing, and a late record is rejected where its
 * bytes still are. With Flink's own idleness, a subtask cannot know how far the others have
 * advanced the watermark.
 */
final class WatermarkCoordinator {
  /**
   * A subtask that has not reported for this long is blocked, and may have records of any time
   * waiting.
   */
  private static final long FRESH_NANOS = 3_000_000_000L;

  /** The least time between two leads that are remembered. */
  private static final long LEAD_NANOS = 100_000_000;

  /**
   * What one subtask reports.
   *
   * @param last whether its input has ended, so that this stays true
   * @param rules null in a job without windows, which only asks whether all partitions are read
   */
  record SubtaskProgress(
      int subtask,
      int subtasks,
      int attempt,
      boolean last,
      PartitionProgress progress,
      @Nullable WatermarkSettings rules)
      implements Serializable {}

  private record Received(SubtaskProgress update, long nanos) {}

  /** When the partition furthest ahead was first seen at a watermark. */
  private record Lead(long watermark, long nanos) {}

  private final Map<Integer, Received> reports = new HashMap<>();
  private final Deque<Lead> leads = new ArrayDeque<>();
  private long waitedFor = PartitionClock.NONE;
  private long[] reply = {};

  /**
   * Takes a subtask's progress. Returns the watermark and then, for each source, how many
   * partitions are being read; or nothing while any subtask has not reported lately.
   */
  long[] report(SubtaskProgress update, long nanos) {
    Received own = reports.get(update.subtask());
    if (own != null && own.update().attempt() > update.attempt()) {
      return new long[0];
    }
    // All subtasks restart together, so a new attempt of one outdates the reports of all.
    if ((own != null && own.update().attempt() < update.attempt())
        || reports.values().stream()
            .anyMatch(other -> other.update().subtasks() != update.subtasks())) {
      reports.clear();
      leads.clear();
      waitedFor = PartitionClock.NONE;
    }
    if (own == null || !own.update().last() || own.update().attempt() < update.attempt()) {
      reports.put(update.subtask(), new Received(update, nanos));
    }
    List<PartitionProgress> fresh = new ArrayList<>();
    long oldest = 0;
    for (Received known : reports.values()) {
      long age = known.update().last() ? 0 : nanos - known.nanos();
      if (age < FRESH_NANOS) {
        fresh.add(known.update().progress());
        oldest = Math.max(oldest, age);
      }
    }
    if (fresh.size() < update.subtasks()) {
      return new long[0];
    }
    PartitionProgress all = PartitionProgress.together(fresh);
    WatermarkSettings rules = update.rules();
    long watermark = rules == null ? PartitionClock.NONE : watermark(all, rules, nanos, oldest);
    return LongStream.concat(LongStream.of(watermark), Arrays.stream(all.assigned()).asLongStream())
        .toArray();
  }

  /**
   * Partitions that fell silent together may wake a moment apart. So an idle one is passed only up
   * to where the others were a whole idle time before the broker last found it empty.
   */
  private long watermark(
      PartitionProgress all, WatermarkSettings rules, long nanos, long oldestReportNanos) {
    Lead newest = leads.peekLast();
    if (newest == null
        ? all.fastest() > waitedFor
        : all.fastest() > newest.watermark() && nanos - newest.nanos() >= LEAD_NANOS) {
      leads.add(new Lead(all.fastest(), nanos));
    }
    long confirmed = nanos - oldestReportNanos - all.confirmedNanosAgo();
    while (!leads.isEmpty()
        && (confirmed - leads.element().nanos()) / 1_000_000 >= rules.idleAfter()) {
      waitedFor = leads.remove().watermark();
    }
    return all.watermark(rules, waitedFor);
  }

  /** Runs on the JobManager. Reports come as bytes, since Flink's RPC cannot load our classes. */
  static final class Aggregate implements AggregateFunction<byte[], WatermarkCoordinator, long[]> {
    private static final long serialVersionUID = 1L;

    @Override
    public WatermarkCoordinator createAccumulator() {
      return new WatermarkCoordinator();
    }

    @Override
    public WatermarkCoordinator add(byte[] bytes, WatermarkCoordinator coordinator) {
      try {
        SubtaskProgress update =
            InstantiationUtil.deserializeObject(bytes, WatermarkCoordinator.class.getClassLoader());
        coordinator.reply = coordinator.report(update, System.nanoTime());
        return coordinator;
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      } catch (ClassNotFoundException e) {
        throw new IllegalStateException(e);
      }
    }

    @Override
    public long[] getResult(WatermarkCoordinator coordinator) {
      return coordinator.reply;
    }

    @Override
    public WatermarkCoordinator merge(WatermarkCoordinator one, WatermarkCoordinator other) {
      throw new UnsupportedOperationException("a job has one coordinator");
    }
  }
}
