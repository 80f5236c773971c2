package dev.ellzero.flink.internal.kafka;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.TreeMap;
import java.util.function.Predicate;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.InterruptException;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;

/** Reads a few committed records from both ends of a topic's partitions, before a job starts. */
public final class TopicSample {
  private static final Duration POLL = Duration.ofMillis(20);

  /** How long one range is searched: a long run of aborted records yields nothing. */
  private static final Duration PATIENCE = Duration.ofSeconds(15);

  /** Transaction markers take offsets too, so the last record may be well before the end. */
  private static final int RECENT_OFFSETS = 24;

  private TopicSample() {}

  /**
   * Returns the first and some recent records of each partition.
   *
   * @param suffices whether the records so far make the other partitions needless
   */
  public static List<ConsumerRecord<byte[], byte[]>> read(
      KafkaAccess kafka, String topic, Predicate<List<ConsumerRecord<byte[], byte[]>>> suffices)
      throws InterruptedException {
    Map<Integer, Long> starts;
    Map<Integer, Long> ends;
    try (Topics topics = new Topics(kafka)) {
      topics.require(topic);
      starts = topics.offsets(topic, OffsetSpec.earliest(), IsolationLevel.READ_COMMITTED);
      ends =
          new TreeMap<>(topics.offsets(topic, OffsetSpec.latest(), IsolationLevel.READ_COMMITTED));
    }
    ends.entrySet().removeIf(end -> end.getValue() <= starts.getOrDefault(end.getKey(), 0L));
    List<ConsumerRecord<byte[], byte[]>> sample = new ArrayList<>();
    if (ends.isEmpty()) {
      return sample;
    }
    Properties properties = kafka.soleConsumerProperties();
    // Retention may delete a range between the two requests.
    properties.put("auto.offset.reset", "earliest");
    properties.put("fetch.max.wait.ms", "10");
    try (KafkaConsumer<byte[], byte[]> consumer =
        new KafkaConsumer<>(properties, new ByteArrayDeserializer(), new ByteArrayDeserializer())) {
      for (Map.Entry<Integer, Long> end : ends.entrySet()) {
        TopicPartition partition = new TopicPartition(topic, end.getKey());
        long start = starts.getOrDefault(end.getKey(), 0L);
        long recent = Math.max(start, end.getValue() - RECENT_OFFSETS);
        consumer.assign(List.of(partition));
        sample.addAll(range(consumer, partition, start, recent, 1));
        sample.addAll(range(consumer, partition, recent, end.getValue(), RECENT_OFFSETS));
        if (!sample.isEmpty() && suffices.test(sample)) {
          break;
        }
      }
    } catch (InterruptException e) {
      throw new InterruptedException(e.getMessage());
    } catch (KafkaException e) {
      throw new IllegalStateException(
          "cannot read kafka:"
              + topic
              + ": "
              + NonRetriableFailures.in(e).orElseGet(() -> ClientSetupFailures.describe(e)),
          e);
    }
    return sample;
  }

  private static List<ConsumerRecord<byte[], byte[]>> range(
      KafkaConsumer<byte[], byte[]> consumer,
      TopicPartition partition,
      long from,
      long to,
      int most) {
    List<ConsumerRecord<byte[], byte[]>> found = new ArrayList<>();
    long deadline = System.nanoTime() + PATIENCE.toNanos();
    consumer.seek(partition, from);
    while (found.size() < most
        && consumer.position(partition) < to
        && System.nanoTime() - deadline < 0) {
      for (ConsumerRecord<byte[], byte[]> record : consumer.poll(POLL)) {
        if (record.offset() < to && found.size() < most) {
          found.add(record);
        }
      }
    }
    return found;
  }
}
