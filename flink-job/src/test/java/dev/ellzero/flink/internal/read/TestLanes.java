package dev.ellzero.flink.internal.read;

import dev.ellzero.flink.internal.time.PartitionClock;
import org.apache.kafka.common.TopicPartition;

/** Partitions in a chosen state. */
public final class TestLanes {
  private TestLanes() {}

  /** Returns a partition whose latest record has a time, and that has been quiet for so long. */
  public static Lane at(long time, long quietMillis, long wallMillis) {
    PartitionClock clock = new PartitionClock();
    clock.observe(time, 0, wallMillis);
    clock.observe(time, 0, wallMillis);
    Lane lane = new Lane(new TopicPartition("topic", 0), 2, clock);
    long fresh = System.nanoTime() + 3_600_000_000_000L;
    lane.quiet = new Lane.Quiet(2, fresh - quietMillis * 1_000_000, fresh, wallMillis);
    return lane;
  }
}
