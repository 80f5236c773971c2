package dev.ellzero.flink.internal.source.reader;

import static org.apache.kafka.common.IsolationLevel.READ_COMMITTED;
import static org.apache.kafka.common.IsolationLevel.READ_UNCOMMITTED;

import dev.ellzero.flink.internal.kafka.Compaction;
import dev.ellzero.flink.internal.kafka.KafkaAccess;
import dev.ellzero.flink.internal.kafka.Topics;
import java.util.Collection;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.Collectors;
import org.apache.flink.connector.kafka.source.enumerator.initializer.OffsetsInitializer;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.consumer.OffsetResetStrategy;
import org.apache.kafka.common.TopicPartition;

/**
 * What the broker said of a topic when the job was submitted. The maps are by partition.
 *
 * @param stops where a bounded run ends: the last stable offsets, before any open transaction
 * @param hidden how many offsets that leaves out
 * @param atStartTime the first offset at or after {@code --start}, where the log has older records
 */
record TopicBounds(
    String clusterId,
    String topicId,
    Compaction compaction,
    Map<Integer, Long> stops,
    Map<Integer, Long> hidden,
    long startTime,
    Map<Integer, Long> atStartTime)
    implements OffsetsInitializer {

  static TopicBounds ask(KafkaAccess kafka, String topic, StartingOffsets start, boolean bounded)
      throws InterruptedException {
    Map<Integer, Long> stops = new HashMap<>();
    Map<Integer, Long> hidden = new HashMap<>();
    Map<Integer, Long> atStartTime = new HashMap<>();
    try (Topics topics = new Topics(kafka)) {
      // The ends come first, so that what is written between the calls does not look hidden.
      Map<Integer, Long> ends = topics.offsets(topic, OffsetSpec.latest(), READ_UNCOMMITTED);
      if (bounded) {
        stops.putAll(topics.offsets(topic, OffsetSpec.latest(), READ_COMMITTED));
        stops.forEach((p, stop) -> hidden.put(p, Math.max(0, ends.getOrDefault(p, 0L) - stop)));
      }
      if (start.time() != Long.MIN_VALUE && start.time() != Long.MAX_VALUE) {
        topics
            .offsets(topic, OffsetSpec.forTimestamp(start.time()), READ_UNCOMMITTED)
            .forEach((p, at) -> atStartTime.put(p, at < 0 ? ends.getOrDefault(p, 0L) : at));
        Map<Integer, Long> firsts = topics.offsets(topic, OffsetSpec.earliest(), READ_UNCOMMITTED);
        atStartTime
            .entrySet()
            .removeIf(at -> at.getValue() <= firsts.getOrDefault(at.getKey(), 0L));
      }
      return new TopicBounds(
          topics.clusterId(topic),
          topics.require(topic),
          topics.compaction(topic),
          stops,
          hidden,
          start.time(),
          atStartTime);
    }
  }

  /** Returns what a job without state leaves out of a partition that it starts at an offset. */
  TopicReadState.Start start(int partition, long offset) {
    boolean byTime = Long.valueOf(offset).equals(atStartTime.get(partition));
    return new TopicReadState.Start(
        partition,
        offset,
        byTime ? startTime : Long.MAX_VALUE,
        hidden.getOrDefault(partition, 0L),
        false);
  }

  /** Returns the stopping offsets. A partition that was added since had no record then. */
  @Override
  public Map<TopicPartition, Long> getPartitionOffsets(
      Collection<TopicPartition> partitions, PartitionOffsetsRetriever broker) {
    return partitions.stream()
        .collect(Collectors.toMap(p -> p, p -> stops.getOrDefault(p.partition(), 0L)));
  }

  @Override
  @SuppressWarnings("deprecation") // The connector's interface still returns this enum.
  public OffsetResetStrategy getAutoOffsetResetStrategy() {
    return OffsetResetStrategy.NONE;
  }
}
