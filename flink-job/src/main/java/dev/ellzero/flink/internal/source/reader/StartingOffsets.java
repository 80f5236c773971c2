package dev.ellzero.flink.internal.source.reader;

import java.util.Collection;
import java.util.Map;
import org.apache.flink.connector.kafka.source.enumerator.initializer.OffsetsInitializer;
import org.apache.kafka.clients.consumer.OffsetResetStrategy;
import org.apache.kafka.common.TopicPartition;

/**
 * Where a new job starts in a topic. Unlike the connector's own initializers it never lets the
 * consumer reset its offset, which would skip what retention had deleted without a word.
 *
 * @param time the earliest Kafka timestamp to read; either extreme stands for that end of the topic
 */
public record StartingOffsets(long time) implements OffsetsInitializer {
  @Override
  public Map<TopicPartition, Long> getPartitionOffsets(
      Collection<TopicPartition> partitions, PartitionOffsetsRetriever broker) {
    if (time == Long.MIN_VALUE) {
      return broker.beginningOffsets(partitions);
    }
    return time == Long.MAX_VALUE
        ? broker.endOffsets(partitions)
        : OffsetsInitializer.timestamp(time).getPartitionOffsets(partitions, broker);
  }

  @Override
  @SuppressWarnings("deprecation") // The connector's interface still returns this enum.
  public OffsetResetStrategy getAutoOffsetResetStrategy() {
    return OffsetResetStrategy.NONE;
  }
}
