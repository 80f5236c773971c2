package dev.ellzero.cli.internal.topic;

import dev.ellzero.flink.internal.kafka.ClientSetupFailures;
import dev.ellzero.flink.internal.kafka.KafkaAccess;
import dev.ellzero.formats.internal.options.UsageException;
import dev.ellzero.formats.internal.options.Values;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import java.util.function.Supplier;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetOutOfRangeException;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.AuthenticationException;
import org.apache.kafka.common.errors.InterruptException;
import org.apache.kafka.common.errors.InvalidTopicException;
import org.apache.kafka.common.errors.TimeoutException;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.jspecify.annotations.Nullable;

/**
 * Reads the committed records of every partition of one topic, in no consumer group. A topic or a
 * partition that appears later is read from its start.
 */
public final class TopicReader implements AutoCloseable {
  private static final Duration POLL = Duration.ofMillis(100);

  /**
   * The longest wait for a first response. A longer one would only delay the error for a wrong
   * address.
   */
  private static final Duration MAX_FIRST_CONTACT = Duration.ofSeconds(10);

  /** No broker answered in time. The reader has lost nothing, and may be asked again. */
  public static final class Unreachable extends IOException {
    private static final long serialVersionUID = 1L;

    private Unreachable(String message, Throwable cause) {
      super(message, cause);
    }
  }

  private final KafkaConsumer<byte[], byte[]> consumer;
  private final KafkaAccess kafka;
  private final String brokers;
  private final String topic;
  private final Duration timeout;
  private final Set<TopicPartition> partitions = new HashSet<>();
  private @Nullable Map<TopicPartition, Long> ends;

  private TopicReader(KafkaAccess kafka, String topic, Duration timeout) {
    this.kafka = kafka;
    this.brokers = kafka.bootstrapServers();
    this.topic = topic;
    this.timeout = timeout;
    Properties properties = kafka.consumerProperties();
    // The job's group may be among the properties, and this reader must not move its offsets.
    properties.remove("group.id");
    properties.put("enable.auto.commit", "false");
    properties.put("auto.offset.reset", "none");
    properties.putIfAbsent("fetch.max.wait.ms", "100");
    properties.putIfAbsent("metadata.max.age.ms", "5000");
    try {
      consumer =
          new KafkaConsumer<>(properties, new ByteArrayDeserializer(), new ByteArrayDeserializer());
    } catch (KafkaException e) {
      throw ClientSetupFailures.of(kafka, e);
    }
  }

  /**
   * Connects, and seeks to the start of the topic.
   *
   * @param timeout how long to wait for a broker
   */
  public static TopicReader open(KafkaAccess kafka, String topic, Duration timeout)
      throws IOException {
    TopicReader reader = new TopicReader(kafka, topic, timeout);
    try {
      Duration limit = timeout.compareTo(MAX_FIRST_CONTACT) < 0 ? timeout : MAX_FIRST_CONTACT;
      reader.ask(limit, () -> reader.discover(limit));
      return reader;
    } catch (IOException | RuntimeException e) {
      reader.close();
      throw e;
    }
  }

  /** Returns whether the topic has been seen. */
  public boolean exists() {
    return !partitions.isEmpty();
  }

  /** Returns the names of all the cluster's topics but Kafka's own, sorted. */
  public List<String> topics() throws IOException {
    return ask(timeout, () -> consumer.listTopics(timeout)).keySet().stream()
        .filter(name -> !name.startsWith("__"))
        .sorted()
        .toList();
  }

  /** Seeks to the topic's present end. Whatever is written after this returns is read. */
  public void skipToEnd() throws IOException {
    ask(timeout, () -> consumer.endOffsets(partitions, timeout)).forEach(consumer::seek);
  }

  /** Makes the topic's present end the end of reading. */
  public void stopAtEnd() throws IOException {
    ends = ask(timeout, () -> consumer.endOffsets(partitions, timeout));
  }

  /**
   * Waits for the transactions that are open now to end, and makes the last stable offsets the end
   * of reading. Returns whether the transactions ended within the timeout. An open transaction
   * hides the committed records behind it.
   */
  public boolean stopAtEndOfOpenTransactions() throws IOException, InterruptedException {
    Map<TopicPartition, Long> written = highWatermarks();
    long start = System.nanoTime();
    while (true) {
      Map<TopicPartition, Long> stable =
          ask(timeout, () -> consumer.endOffsets(partitions, timeout));
      ends = stable;
      if (written.entrySet().stream()
          .allMatch(end -> stable.getOrDefault(end.getKey(), 0L) >= end.getValue())) {
        return true;
      }
      if (System.nanoTime() - start > timeout.toNanos()) {
        return false;
      }
      Thread.sleep(POLL.toMillis());
    }
  }

  private Map<TopicPartition, Long> highWatermarks() throws IOException {
    Properties properties = kafka.soleConsumerProperties();
    properties.put("isolation.level", "read_uncommitted");
    try (KafkaConsumer<byte[], byte[]> uncommitted =
        new KafkaConsumer<>(properties, new ByteArrayDeserializer(), new ByteArrayDeserializer())) {
      return ask(timeout, () -> uncommitted.endOffsets(partitions, timeout));
    }
  }

  /** Returns how many offsets are left before the end that {@link #stopAtEnd} set. */
  public long remaining() throws IOException {
    if (ends == null) {
      return Long.MAX_VALUE;
    }
    long remaining = 0;
    for (Map.Entry<TopicPartition, Long> end : ends.entrySet()) {
      long position = ask(timeout, () -> consumer.position(end.getKey(), timeout));
      remaining += Math.max(0, end.getValue() - position);
    }
    return remaining;
  }

  /** Returns the offset that will be read next in each partition. */
  public Map<TopicPartition, Long> positions() throws IOException {
    Map<TopicPartition, Long> positions = new HashMap<>();
    for (TopicPartition partition : partitions) {
      positions.put(partition, ask(timeout, () -> consumer.position(partition, timeout)));
    }
    return positions;
  }

  /** Returns the next records other than tombstones, or none after a short wait. */
  public List<ConsumerRecord<byte[], byte[]>> poll() throws IOException, InterruptedException {
    List<ConsumerRecord<byte[], byte[]>> records = new ArrayList<>();
    if (ends == null && !ask(timeout, () -> discover(timeout))) {
      Thread.sleep(POLL.toMillis());
      return records;
    }
    for (ConsumerRecord<byte[], byte[]> record : ask(timeout, () -> consumer.poll(POLL))) {
      if (record.value() != null && isBeforeEnd(record)) {
        records.add(record);
      }
    }
    return records;
  }

  @Override
  public void close() {
    // Kafka's client refuses to close on a thread that has been interrupted.
    boolean interrupted = Thread.interrupted();
    consumer.close(CloseOptions.timeout(Duration.ZERO));
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }

  private boolean isBeforeEnd(ConsumerRecord<byte[], byte[]> record) {
    return ends == null
        || record.offset() < ends.getOrDefault(new TopicPartition(topic, record.partition()), 0L);
  }

  /**
   * Assigns any new partitions, and returns whether the topic exists. Once the topic is assigned,
   * this reads the client's cached metadata and sends no request.
   */
  private boolean discover(Duration limit) {
    List<TopicPartition> added =
        consumer.partitionsFor(topic, limit).stream()
            .map(info -> new TopicPartition(topic, info.partition()))
            .filter(partition -> !partitions.contains(partition))
            .toList();
    if (partitions.addAll(added)) {
      consumer.assign(partitions);
      consumer.seekToBeginning(added);
    }
    return exists();
  }

  private <T> T ask(Duration limit, Supplier<T> request) throws IOException {
    try {
      return request.get();
    } catch (TimeoutException e) {
      throw new Unreachable(
          "no Kafka broker answered at "
              + brokers
              + " within "
              + Values.spelling(limit)
              + "; check --bootstrap-servers and any --kafka security properties",
          e);
    } catch (AuthenticationException e) {
      throw new IOException("cannot log in to Kafka at " + brokers + ": " + e.getMessage(), e);
    } catch (InvalidTopicException e) {
      throw new UsageException("\"" + topic + "\" is not a valid name for a topic");
    } catch (InterruptException e) {
      throw new InterruptedIOException("interrupted");
    } catch (OffsetOutOfRangeException e) {
      throw new IOException("records of " + topic + " were deleted before they were read", e);
    }
  }
}
