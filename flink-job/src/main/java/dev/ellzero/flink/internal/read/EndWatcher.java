package dev.ellzero.flink.internal.read;

import dev.ellzero.flink.internal.kafka.KafkaAccess;
import dev.ellzero.flink.internal.read.Lane.Gap;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Properties;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.ListOffsetsOptions;
import org.apache.kafka.clients.admin.ListOffsetsResult;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.consumer.KafkaConsumer;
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
final class EndWatcher {
  private static final Logger LOG = LoggerFactory.getLogger(EndWatcher.class);
  private static final long PAUSE_MILLIS = 400;
  private static final int ASK_MILLIS = 2_000;
  private static final Duration PROBE = Duration.ofMillis(300);

  /** Where a partition ended at one moment. */
  private record End(long offset, long nanos, long wallMillis) {}

  private final KafkaAccess kafka;
  private final String topic;
  private final Lanes lanes;
  private final Map<Lane, End> lastEnds = new HashMap<>();
  private final Map<Lane, Lane.Quiet> lastQuiet = new HashMap<>();
  private final Thread thread;
  private volatile boolean closed;
  private @Nullable Admin admin;
  private @Nullable KafkaConsumer<byte[], byte[]> probe;

  EndWatcher(KafkaAccess kafka, String topic, Lanes lanes) {
    this.kafka = kafka;
    this.topic = topic;
    this.lanes = lanes;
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
          lanes.all().forEach(lane -> lane.quiet = null);
          lastEnds.clear();
          lastQuiet.clear();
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
    long asked = System.nanoTime();
    lanes.partitions =
        Objects.requireNonNull(admin.describeTopics(List.of(topic)).topicNameValues().get(topic))
            .get(ASK_MILLIS, TimeUnit.MILLISECONDS)
            .partitions()
            .size();
    lanes.countedNanos = asked;
    List<Lane> own = List.copyOf(lanes.all());
    Map<TopicPartition, OffsetSpec> wanted = new HashMap<>();
    own.forEach(lane -> wanted.put(lane.partition, OffsetSpec.latest()));
    long nanos = System.nanoTime();
    long wall = System.currentTimeMillis();
    ListOffsetsResult ends =
        admin.listOffsets(wanted, new ListOffsetsOptions().timeoutMs(ASK_MILLIS));
    for (Lane lane : own) {
      long end = ends.partitionResult(lane.partition).get().offset();
      lane.firstEnd = Math.min(lane.firstEnd, end);
      confirm(lane, new End(end, nanos, wall));
    }
  }

  private void confirm(Lane lane, End end) {
    // Read in this order, an update that is folded meanwhile makes the confirmation void.
    long lastUpdate = lane.lastUpdate;
    long next = lane.next;
    End reached = lastEnds.put(lane, end);
    if (Math.max(next, 0) >= end.offset() || nothingBetween(lane, next, end.offset())) {
      reached = end;
    } else if (reached == null || next < reached.offset()) {
      lane.quiet = null;
      return;
    }
    Lane.Quiet before = lastQuiet.get(lane);
    long since =
        before != null && before.lastUpdate() == lastUpdate ? before.firstNanos() : end.nanos();
    Lane.Quiet quiet = new Lane.Quiet(lastUpdate, since, reached.nanos(), reached.wallMillis());
    lastQuiet.put(lane, quiet);
    lane.quiet = quiet;
  }

  /** Transaction markers and aborted records have offsets too, and only a fetch tells. */
  private boolean nothingBetween(Lane lane, long next, long end) {
    TopicPartition partition = lane.partition;
    Gap gap = lane.gap;
    if (gap == null || gap.from() != next) {
      // The reader is moving, or has just stopped: look only if it is still here next time.
      lane.gap = new Gap(next, next, false);
      return false;
    }
    if (!gap.recordFollows() && gap.emptyTo() < end) {
      KafkaConsumer<byte[], byte[]> consumer = probe();
      consumer.assign(List.of(partition));
      if (gap.emptyTo() < 0) {
        consumer.seekToBeginning(List.of(partition));
      } else {
        consumer.seek(partition, gap.emptyTo());
      }
      gap =
          consumer.poll(PROBE).isEmpty()
              ? new Gap(next, consumer.position(partition, Duration.ofMillis(ASK_MILLIS)), false)
              : new Gap(next, next, true);
      lane.gap = gap;
    }
    return !gap.recordFollows() && gap.emptyTo() >= end;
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
