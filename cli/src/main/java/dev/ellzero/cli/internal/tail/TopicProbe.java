package dev.ellzero.cli.internal.tail;

import dev.ellzero.cli.internal.http.Observation;
import dev.ellzero.flink.internal.kafka.KafkaAccess;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.DescribeTopicsOptions;
import org.apache.kafka.clients.admin.ListOffsetsOptions;
import org.apache.kafka.clients.admin.ListOffsetsResult.ListOffsetsResultInfo;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;

/**
 * Asks the brokers where the topic of {@code tail} ends. The consumer cannot tell: to it, a broker
 * that is down and a quiet topic look the same.
 */
final class TopicProbe implements AutoCloseable {
  private static final int ASK_MILLIS = 3_000;

  private final Admin admin;
  private final String topic;
  private final TopicHealth health;
  private final long startNanos = System.nanoTime();
  private volatile Map<TopicPartition, Long> positions = Map.of();
  private volatile long unreadable;

  TopicProbe(KafkaAccess kafka, String topic, TopicHealth health) {
    this.admin = Admin.create(kafka.properties());
    this.topic = topic;
    this.health = health;
  }

  /** Notes, on the reader's thread, how far it has come and how many records it could not read. */
  void reached(Map<TopicPartition, Long> positions, long unreadable) {
    this.unreadable = unreadable;
    this.positions = positions;
  }

  Observation observe() throws InterruptedException {
    try {
      List<TopicPartition> partitions = partitions();
      Map<TopicPartition, Long> starts = offsets(partitions, OffsetSpec.earliest());
      Map<TopicPartition, Long> ends = offsets(partitions, OffsetSpec.latest());
      return health.answered(starts, ends, positions, unreadable, now());
    } catch (ExecutionException | TimeoutException e) {
      return health.unanswered(
          e.getCause() instanceof UnknownTopicOrPartitionException, unreadable, now());
    }
  }

  private Duration now() {
    return Duration.ofNanos(System.nanoTime() - startNanos);
  }

  private List<TopicPartition> partitions()
      throws ExecutionException, TimeoutException, InterruptedException {
    DescribeTopicsOptions options = new DescribeTopicsOptions().timeoutMs(ASK_MILLIS);
    return Objects.requireNonNull(
            admin.describeTopics(List.of(topic), options).topicNameValues().get(topic))
        .get(ASK_MILLIS, TimeUnit.MILLISECONDS)
        .partitions()
        .stream()
        .map(info -> new TopicPartition(topic, info.partition()))
        .toList();
  }

  private Map<TopicPartition, Long> offsets(List<TopicPartition> partitions, OffsetSpec which)
      throws ExecutionException, TimeoutException, InterruptedException {
    Map<TopicPartition, ListOffsetsResultInfo> found =
        admin
            .listOffsets(
                partitions.stream().collect(Collectors.toMap(Function.identity(), unused -> which)),
                new ListOffsetsOptions().timeoutMs(ASK_MILLIS))
            .all()
            .get(ASK_MILLIS, TimeUnit.MILLISECONDS);
    return found.entrySet().stream()
        .collect(Collectors.toMap(Map.Entry::getKey, entry -> entry.getValue().offset()));
  }

  @Override
  public void close() {
    admin.close(Duration.ZERO);
  }
}
