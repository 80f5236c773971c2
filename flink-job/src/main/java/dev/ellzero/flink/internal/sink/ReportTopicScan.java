package dev.ellzero.flink.internal.sink;

import dev.ellzero.flink.internal.kafka.KafkaAccess;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Properties;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.jspecify.annotations.Nullable;

/**
 * Reads the report topic before a fresh run, to find its {@link EarlierReports}.
 *
 * <p>It reads uncommitted records too: a dead run's open transaction would hide all that follows
 * it, and may yet be committed by a resume.
 *
 * <p>Where some records stay unseen, the sum of the end offsets stands in for them. Every revision
 * took at least one offset, and no run starts above that sum, so no revision has reached it. Those
 * offsets need only the Describe permission, which Write implies.
 */
public final class ReportTopicScan {
  private static final long MAX_OFFSETS = 500_000;
  private static final Duration MAX_TIME = Duration.ofSeconds(15);
  private static final Duration POLL = Duration.ofMillis(50);

  /** Every subtask keeps the counts in its state, so only those of the latest reports are taken. */
  private static final int MAX_PART_COUNTS = 10_000;

  private final String topic;
  private final Consumer<byte[], byte[]> consumer;
  private final Map<String, Integer> partCounts = new LinkedHashMap<>();
  private long nextRevision;
  private boolean unseenRevisions;
  private @Nullable String shortfall;

  private ReportTopicScan(String topic, Consumer<byte[], byte[]> consumer) {
    this.topic = topic;
    this.consumer = consumer;
  }

  /** Scans a topic that exists. */
  public static EarlierReports of(KafkaAccess kafka, String topic) {
    return of(kafka, topic, MAX_OFFSETS);
  }

  /** Scans at most the last {@code maxOffsets} of a topic, shared among its partitions. */
  public static EarlierReports of(KafkaAccess kafka, String topic, long maxOffsets) {
    Properties properties = kafka.soleConsumerProperties();
    properties.put("isolation.level", "read_uncommitted");
    properties.put("auto.offset.reset", "earliest");
    properties.put("fetch.max.wait.ms", Long.toString(POLL.toMillis()));
    Consumer<byte[], byte[]> consumer =
        new KafkaConsumer<>(properties, new ByteArrayDeserializer(), new ByteArrayDeserializer());
    try {
      return new ReportTopicScan(topic, consumer).scan(maxOffsets);
    } finally {
      consumer.close(CloseOptions.timeout(Duration.ZERO));
    }
  }

  private EarlierReports scan(long maxOffsets) {
    List<TopicPartition> partitions =
        consumer.partitionsFor(topic).stream()
            .map(info -> new TopicPartition(topic, info.partition()))
            .toList();
    Map<TopicPartition, Long> ends = consumer.endOffsets(partitions);
    long offsets = ends.values().stream().mapToLong(Long::longValue).sum();
    if (offsets == 0) {
      return EarlierReports.NONE;
    }
    seek(ends, maxOffsets / partitions.size());
    try {
      readTo(ends);
    } catch (AuthorizationException e) {
      shortfall = "may not be read by this user";
    }
    if (unseenRevisions || shortfall != null) {
      nextRevision = Math.max(nextRevision, offsets);
    }
    return new EarlierReports(nextRevision, partCounts, warnings());
  }

  private void seek(Map<TopicPartition, Long> ends, long maxOffsets) {
    consumer.assign(ends.keySet());
    Map<TopicPartition, Long> starts = consumer.beginningOffsets(ends.keySet());
    ends.forEach(
        (partition, end) -> {
          long start = starts.getOrDefault(partition, 0L);
          // A consumer may still hold a report that retention has deleted from the topic.
          unseenRevisions |= start > 0;
          if (end - start > maxOffsets) {
            shortfall = "is too long to read in full";
          }
          consumer.seek(partition, Math.max(start, end - maxOffsets));
        });
  }

  private void readTo(Map<TopicPartition, Long> ends) {
    long start = System.nanoTime();
    while (ends.entrySet().stream().anyMatch(e -> consumer.position(e.getKey()) < e.getValue())) {
      if (System.nanoTime() - start > MAX_TIME.toNanos()) {
        shortfall = "could not be read in full within " + MAX_TIME.toSeconds() + "s";
        return;
      }
      consumer.poll(POLL).forEach(this::note);
    }
  }

  /** A tombstone is passed over: it may have been aborted, and deleting a part twice is no harm. */
  private void note(ConsumerRecord<byte[], byte[]> record) {
    if (record.value() == null) {
      return;
    }
    OptionalLong revision = EncodedRevision.of(record.value());
    unseenRevisions |= revision.isEmpty();
    nextRevision = Math.max(nextRevision, revision.orElse(-1) + 1);
    PartKey.parse(record.key()).filter(key -> key.part() > 1).ifPresent(this::notePart);
  }

  private void notePart(PartKey key) {
    partCounts.merge(key.withPart(1).toString(), key.part(), Math::max);
    if (partCounts.size() > MAX_PART_COUNTS) {
      partCounts.remove(partCounts.keySet().iterator().next());
      shortfall = "has too many reports in several parts to track";
    }
  }

  private List<String> warnings() {
    if (shortfall == null) {
      return List.of();
    }
    return List.of(
        "the topic "
            + topic
            + " "
            + shortfall
            + ", so revisions start at "
            + nextRevision
            + ", going by its end offsets; surplus parts of an earlier run's reports may stay on"
            + " it, under their lower revisions");
  }
}
