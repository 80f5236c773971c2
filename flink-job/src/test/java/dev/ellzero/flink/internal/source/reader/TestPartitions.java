package dev.ellzero.flink.internal.source.reader;

import dev.ellzero.formats.internal.changestream.ChangeHistory;
import dev.ellzero.formats.internal.time.PartitionClock;
import org.apache.kafka.common.TopicPartition;

/** Partitions in a chosen state. */
public final class TestPartitions {
  private TestPartitions() {}

  /** Returns a partition whose latest record has a time, and that has been quiet until a moment. */
  public static PartitionReadState at(long time, long quietMillis, long wallMillis, long nanos) {
    PartitionClock clock = new PartitionClock();
    clock.observe(time, wallMillis, 0, 0);
    clock.observe(time, wallMillis, 0, 0);
    PartitionReadState partitionState =
        new PartitionReadState(new TopicPartition("topic", 0), 2, clock, new ChangeHistory());
    partitionState.confirm(
        new EndOffsetHistory.End(2, 2, nanos - quietMillis * 1_000_000, wallMillis));
    partitionState.confirm(new EndOffsetHistory.End(2, 2, nanos, wallMillis));
    return partitionState;
  }
}
