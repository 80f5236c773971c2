package dev.ellzero.flink.internal.read;

import dev.ellzero.formats.internal.changestream.ChangeHistory;
import dev.ellzero.formats.internal.time.PartitionClock;
import org.apache.kafka.common.TopicPartition;

/** Partitions in a chosen state. */
public final class TestLanes {
  private TestLanes() {}

  /** Returns a partition whose latest record has a time, and that has been quiet until a moment. */
  public static Lane at(long time, long quietMillis, long wallMillis, long nanos) {
    PartitionClock clock = new PartitionClock();
    clock.observe(time, wallMillis, 0, 0);
    clock.observe(time, wallMillis, 0, 0);
    Lane lane = new Lane(new TopicPartition("topic", 0), 2, clock, new ChangeHistory());
    lane.confirm(new EndHistory.End(2, 2, nanos - quietMillis * 1_000_000, wallMillis));
    lane.confirm(new EndHistory.End(2, 2, nanos, wallMillis));
    return lane;
  }
}
