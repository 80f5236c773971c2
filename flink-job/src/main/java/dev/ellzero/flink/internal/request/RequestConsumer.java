package dev.ellzero.flink.internal.request;

import dev.ellzero.flink.internal.kafka.KafkaAccess;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetAndTimestamp;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.jspecify.annotations.Nullable;

/**
 * All partitions of the request topic, from shortly before the job started. No position is saved:
 * nobody waits for the answer to an old request.
 */
final class RequestConsumer implements AutoCloseable {
  /** A request that was sent while the job was starting still gets its answer. */
  private static final long LOOK_BACK_MILLIS = 30_000;

  private static final Duration POLL = Duration.ofSeconds(1);

  private final KafkaAccess kafka;
  private final String name;
  private final long since = System.currentTimeMillis() - LOOK_BACK_MILLIS;
  private @Nullable KafkaConsumer<byte[], byte[]> consumer;
  private int assigned;

  RequestConsumer(KafkaAccess kafka, String name) {
    this.kafka = kafka;
    this.name = name;
  }

  /** Returns the next records, after waiting a moment if there are none. */
  Iterable<ConsumerRecord<byte[], byte[]>> poll() {
    if (consumer == null) {
      Properties properties = kafka.soleConsumerProperties();
      properties.put("auto.offset.reset", "earliest");
      properties.put("max.poll.records", "500");
      consumer =
          new KafkaConsumer<>(properties, new ByteArrayDeserializer(), new ByteArrayDeserializer());
    }
    List<TopicPartition> all =
        consumer.partitionsFor(name).stream()
            .map(info -> new TopicPartition(name, info.partition()))
            .toList();
    if (all.isEmpty()) {
      throw new UnknownTopicOrPartitionException("there is no topic " + name);
    }
    if (all.size() > assigned) {
      Map<TopicPartition, Long> added = new HashMap<>();
      all.stream().filter(p -> p.partition() >= assigned).forEach(p -> added.put(p, since));
      // The ends come first, so that a request sent between the two calls is not passed over.
      Map<TopicPartition, Long> ends = consumer.endOffsets(added.keySet());
      Map<TopicPartition, OffsetAndTimestamp> recent = consumer.offsetsForTimes(added);
      consumer.assign(all);
      for (Map.Entry<TopicPartition, Long> end : ends.entrySet()) {
        OffsetAndTimestamp first = recent.get(end.getKey());
        consumer.seek(end.getKey(), first == null ? end.getValue() : first.offset());
      }
      assigned = all.size();
    }
    return consumer.poll(POLL);
  }

  @Override
  public void close() {
    if (consumer != null) {
      Thread.interrupted();
      consumer.close();
    }
  }
}
