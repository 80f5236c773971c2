package dev.ellzero.flink.internal.source.reader;

import dev.ellzero.flink.internal.kafka.Compaction;
import dev.ellzero.flink.internal.kafka.KafkaAccess;
import dev.ellzero.flink.internal.source.reader.EndOffsetHistory.End;
import dev.ellzero.flink.internal.source.reader.PartitionReadState.Gap;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Properties;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.ListOffsetsOptions;
import org.apache.kafka.clients.admin.ListOffsetsResult;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.admin.TopicDescription;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Asks the broker, on its own thread, which partitions are read to their end.
 *
 * <p>Only this makes a partition idle. Flink's own idleness is a timeout, so it takes an outage, or
 * a partition that waits its turn, for silence, and closes windows that still have records to come.
 * The end is the high watermark: an open transaction hides records, so it is not silence either.
 */
final class EndOffsetWatcher {
  private static final Logger LOG = LoggerFactory.getLogger(EndOffsetWatcher.class);
  private static final long PAUSE_MILLIS = 400;
  private static final int ASK_MILLIS = 2_000;
  private static final long PROBE_NANOS = 300_000_000;
  private static final Duration POLL = Duration.ofMillis(20);

  /** The topic's cleanup policy is asked for in one round of this many. */
  private static final int POLICY_ROUNDS = 25;

  private record Probed(PartitionReadState partitionState, Gap gap, long end) {}

  private final KafkaAccess kafka;
  private final String topic;
  private final String topicId;
  private final TopicReadState topicState;
  private final Thread thread;
  private volatile boolean closed;
  private int rounds;
  private @Nullable Admin admin;
  private @Nullable KafkaConsumer<byte[], byte[]> probe;

  EndOffsetWatcher(KafkaAccess kafka, String topic, String topicId, TopicReadState topicState) {
    this.topicId = topicId;
    this.kafka = kafka;
    this.topic = topic;
    this.topicState = topicState;
    thread = new Thread(this::run, "ellzero end of " + topic);
    thread.setDaemon(true);
    thread.start();
  }

  private void run() {
    try {
      while (!closed) {
        try {
          ask();
        } catch (ExecutionException | TimeoutException | KafkaException e) {
          LOG.info("No word on the end of {}, so its partitions hold event time", topic, e);
          topicState.all().forEach(PartitionReadState::unconfirm);
        }
        Thread.sleep(PAUSE_MILLIS);
      }
    } catch (InterruptedException e) {
      LOG.debug("Stopped watching {}", topic, e);
    } finally {
      Thread.interrupted();
      if (probe != null) {
        probe.close();
      }
      if (admin != null) {
        admin.close(Duration.ZERO);
      }
    }
  }

  private void ask() throws ExecutionException, TimeoutException, InterruptedException {
    if (admin == null) {
      admin = Admin.create(kafka.properties());
    }
    if (rounds % POLICY_ROUNDS == 0) {
      topicState.compaction = Compaction.of(admin, topic, ASK_MILLIS);
    }
    rounds++;
    long asked = System.nanoTime();
    TopicDescription description =
        Objects.requireNonNull(admin.describeTopics(List.of(topic)).topicNameValues().get(topic))
            .get(ASK_MILLIS, TimeUnit.MILLISECONDS);
    if (!description.topicId().toString().equals(topicId)) {
      topicState.replacedTopic = topic;
      return;
    }
    topicState.partitions = description.partitions().size();
    topicState.countedNanos = asked;
    List<PartitionReadState> own = List.copyOf(topicState.all());
    Map<TopicPartition, OffsetSpec> wanted = new HashMap<>();
    own.forEach(partitionState -> wanted.put(partitionState.partition, OffsetSpec.latest()));
    long nanos = System.nanoTime();
    long wall = System.currentTimeMillis();
    ListOffsetsResult stableEnds =
        admin.listOffsets(
            wanted, new ListOffsetsOptions(IsolationLevel.READ_COMMITTED).timeoutMs(ASK_MILLIS));
    ListOffsetsResult highEnds =
        admin.listOffsets(wanted, new ListOffsetsOptions().timeoutMs(ASK_MILLIS));
    Map<PartitionReadState, End> ends = new HashMap<>();
    for (PartitionReadState partitionState : own) {
      long high = highEnds.partitionResult(partitionState.partition).get().offset();
      long stable = stableEnds.partitionResult(partitionState.partition).get().offset();
      ends.put(partitionState, new End(high, Math.min(high, stable), nanos, wall));
    }
    lookIntoGaps(ends);
    ends.forEach(PartitionReadState::confirm);
  }

  /** Transaction markers and aborted records have offsets too, and only a fetch tells. */
  private void lookIntoGaps(Map<PartitionReadState, End> ends) {
    Map<TopicPartition, Probed> probed = new HashMap<>();
    ends.forEach(
        (partitionState, end) -> {
          long next = partitionState.next;
          Gap gap = partitionState.gap;
          if (gap == null || gap.from() != next) {
            // The reader is moving, or has just stopped: look only if it is still here next time.
            partitionState.gap = new Gap(next, next, false);
          } else if (!gap.recordFollows() && gap.emptyTo() < end.stableOffset()) {
            probed.put(
                partitionState.partition, new Probed(partitionState, gap, end.stableOffset()));
          }
        });
    if (probed.isEmpty()) {
      return;
    }
    KafkaConsumer<byte[], byte[]> consumer = probe();
    consumer.assign(List.copyOf(probed.keySet()));
    consumer.resume(probed.keySet());
    probed.forEach((partition, one) -> consumer.seek(partition, one.gap().emptyTo()));
    for (long start = System.nanoTime();
        !probed.isEmpty() && System.nanoTime() - start < PROBE_NANOS; ) {
      Set<TopicPartition> withRecord = consumer.poll(POLL).partitions();
      for (Probed one : List.copyOf(probed.values())) {
        TopicPartition partition = one.partitionState().partition;
        boolean recordFollows = withRecord.contains(partition);
        long emptyTo =
            recordFollows
                ? one.gap().from()
                : consumer.position(partition, Duration.ofMillis(ASK_MILLIS));
        one.partitionState().gap = new Gap(one.gap().from(), emptyTo, recordFollows);
        if (recordFollows || emptyTo >= one.end()) {
          probed.remove(partition);
          consumer.pause(List.of(partition));
        }
      }
    }
  }

  private KafkaConsumer<byte[], byte[]> probe() {
    if (probe == null) {
      Properties properties = kafka.soleConsumerProperties();
      properties.put("auto.offset.reset", "none");
      properties.put("fetch.max.wait.ms", "50");
      properties.put("max.poll.records", "1");
      probe =
          new KafkaConsumer<>(properties, new ByteArrayDeserializer(), new ByteArrayDeserializer());
    }
    return probe;
  }

  void close() throws InterruptedException {
    closed = true;
    thread.interrupt();
    thread.join(2L * ASK_MILLIS);
  }
}
