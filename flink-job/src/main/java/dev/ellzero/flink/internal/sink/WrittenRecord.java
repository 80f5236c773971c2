package dev.ellzero.flink.internal.sink;

import dev.ellzero.flink.internal.kafka.KafkaAccess;
import java.time.Duration;
import java.util.List;
import java.util.Properties;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetOutOfRangeException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;

/**
 * A record of a transaction, as the broker acknowledged it.
 *
 * @param timestamp tells it from the record at that offset in a topic that was made anew
 */
record WrittenRecord(String topic, int partition, long offset, long timestamp) {
  private static final Duration POLL = Duration.ofMillis(200);

  /** What the log says of a record's transaction. */
  enum Outcome {
    COMMITTED,
    ABORTED,
    /** Retention or compaction has removed the record, or its topic is gone. */
    UNKNOWN
  }

  /** Reads the record back. This waits for every transaction that began before it to end. */
  Outcome outcome(KafkaAccess kafka) {
    if (!isRead(kafka, "read_uncommitted")) {
      return Outcome.UNKNOWN;
    }
    if (isRead(kafka, "read_committed")) {
      return Outcome.COMMITTED;
    }
    // A committed record may have been removed between the two reads.
    return isRead(kafka, "read_uncommitted") ? Outcome.ABORTED : Outcome.UNKNOWN;
  }

  private boolean isRead(KafkaAccess kafka, String isolation) {
    Properties properties = kafka.soleConsumerProperties();
    properties.put("isolation.level", isolation);
    properties.put("auto.offset.reset", "none");
    properties.put("fetch.max.wait.ms", Long.toString(POLL.toMillis()));
    try (Consumer<byte[], byte[]> consumer =
        new KafkaConsumer<>(properties, new ByteArrayDeserializer(), new ByteArrayDeserializer())) {
      TopicPartition place = new TopicPartition(topic, partition);
      if (consumer.partitionsFor(topic).size() <= partition) {
        return false;
      }
      boolean waits = isolation.equals("read_committed");
      if (!waits && consumer.endOffsets(List.of(place)).getOrDefault(place, 0L) <= offset) {
        return false;
      }
      consumer.assign(List.of(place));
      consumer.seek(place, offset);
      while (consumer.position(place) <= offset) {
        for (ConsumerRecord<byte[], byte[]> record : consumer.poll(POLL)) {
          if (record.offset() == offset && record.timestamp() == timestamp) {
            return true;
          }
        }
      }
      return false;
    } catch (OffsetOutOfRangeException deleted) {
      return false;
    }
  }
}
