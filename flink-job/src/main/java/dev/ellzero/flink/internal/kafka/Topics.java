package dev.ellzero.flink.internal.kafka;

import dev.ellzero.formats.internal.options.UsageException;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Properties;
import java.util.concurrent.ExecutionException;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.ListOffsetsOptions;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.admin.TopicDescription;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.KafkaFuture;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.AuthenticationException;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.errors.InvalidTopicException;
import org.apache.kafka.common.errors.TimeoutException;
import org.apache.kafka.common.errors.TopicExistsException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.apache.kafka.common.errors.UnsupportedVersionException;

/** Looks at a job's topics before it starts, where a failure can still be a plain message. */
public final class Topics implements AutoCloseable {
  private static final String TIMEOUT_MS = "15000";

  private final KafkaAccess kafka;
  private final Admin admin;

  public Topics(KafkaAccess kafka) {
    this.kafka = kafka;
    Properties properties = kafka.properties();
    if (!properties.containsKey("request.timeout.ms")) {
      properties.put("request.timeout.ms", TIMEOUT_MS);
      properties.putIfAbsent("default.api.timeout.ms", TIMEOUT_MS);
    }
    try {
      admin = Admin.create(properties);
    } catch (KafkaException e) {
      throw new UsageException(
          "cannot make a Kafka client for " + kafka.bootstrapServers() + ": " + harmless(e));
    }
  }

  /** Kafka's complaint about a JAAS line quotes pieces of it, and one may be the password. */
  public static String harmless(KafkaException failure) {
    Throwable root = failure;
    while (root.getCause() != null) {
      root = root.getCause();
    }
    for (StackTraceElement frame : root.getStackTrace()) {
      if (frame.getClassName().contains("Jaas")) {
        return "sasl.jaas.config is missing or not valid; it reads"
            + " MODULE required username=\"NAME\" password=\"SECRET\";";
      }
    }
    return String.valueOf(root.getMessage());
  }

  /**
   * Refuses a topic that does not exist: a misspelt name would look like a silent topic. Returns
   * its id, which a topic made anew does not share.
   */
  public String require(String topic) throws InterruptedException {
    if (!exists(topic)) {
      throw new UsageException(
          "there is no topic \""
              + topic
              + "\" at "
              + kafka.bootstrapServers()
              + "; create it first");
    }
    return describe(topic).topicId().toString();
  }

  /** Returns the id of the cluster that has a topic. */
  public String clusterId(String topic) throws InterruptedException {
    return answer(admin.describeCluster().clusterId(), topic);
  }

  private TopicDescription describe(String topic) throws InterruptedException {
    return Objects.requireNonNull(
        answer(admin.describeTopics(List.of(topic)).allTopicNames(), topic).get(topic));
  }

  /** Returns an offset of each of a topic's partitions, by its number; -1 where there is none. */
  public Map<Integer, Long> offsets(String topic, OffsetSpec which, IsolationLevel isolation)
      throws InterruptedException {
    Map<TopicPartition, OffsetSpec> wanted = new HashMap<>();
    describe(topic)
        .partitions()
        .forEach(p -> wanted.put(new TopicPartition(topic, p.partition()), which));
    Map<Integer, Long> offsets = new HashMap<>();
    answer(admin.listOffsets(wanted, new ListOffsetsOptions(isolation)).all(), topic)
        .forEach((partition, found) -> offsets.put(partition.partition(), found.offset()));
    return offsets;
  }

  /** Returns whether the broker lists a topic's producers: from 3.0, to those who may read it. */
  public boolean listsProducers(String topic) throws InterruptedException {
    try {
      admin.describeProducers(List.of(new TopicPartition(topic, 0))).all().get();
      return true;
    } catch (ExecutionException e) {
      if (e.getCause() instanceof AuthorizationException
          || e.getCause() instanceof UnsupportedVersionException) {
        return false;
      }
      throw failure(e, "look up", topic);
    }
  }

  /** Returns whether a topic is compacted. */
  public Compaction compaction(String topic) throws InterruptedException {
    try {
      return Compaction.of(admin, topic, Integer.parseInt(TIMEOUT_MS));
    } catch (ExecutionException e) {
      throw failure(e, "look up", topic);
    }
  }

  private <T> T answer(KafkaFuture<T> call, String topic) throws InterruptedException {
    try {
      return call.get();
    } catch (ExecutionException e) {
      throw failure(e, "look up", topic);
    }
  }

  /** Creates a topic, unless it exists, with one partition and the broker's replication. */
  public void ensure(String topic, Map<String, String> configs) throws InterruptedException {
    if (exists(topic)) {
      return;
    }
    NewTopic wanted = new NewTopic(topic, Optional.of(1), Optional.empty()).configs(configs);
    succeeds(
        admin.createTopics(List.of(wanted)).all(), TopicExistsException.class, "create", topic);
    // The brokers learn of a new topic a moment after the controller has made it.
    for (int tries = 0; tries < 100 && !exists(topic); tries++) {
      Thread.sleep(100);
    }
  }

  private boolean exists(String topic) throws InterruptedException {
    return succeeds(
        admin.describeTopics(List.of(topic)).allTopicNames(),
        UnknownTopicOrPartitionException.class,
        "look up",
        topic);
  }

  private boolean succeeds(
      KafkaFuture<?> call, Class<? extends Exception> expected, String verb, String topic)
      throws InterruptedException {
    try {
      call.get();
      return true;
    } catch (ExecutionException e) {
      if (expected.isInstance(causeOf(e))) {
        return false;
      }
      throw failure(e, verb, topic);
    }
  }

  private static Throwable causeOf(Throwable failure) {
    Throwable cause = failure.getCause();
    return failure instanceof ExecutionException && cause != null ? causeOf(cause) : failure;
  }

  private RuntimeException failure(ExecutionException e, String verb, String topic) {
    Throwable cause = causeOf(e);
    String brokers = kafka.bootstrapServers();
    if (cause instanceof InvalidTopicException) {
      return new UsageException("\"" + topic + "\" is not a valid name for a topic");
    } else if (cause instanceof TimeoutException) {
      return new IllegalStateException(
          "no Kafka broker answers at " + brokers + "; check --bootstrap-servers and --kafka", e);
    } else if (cause instanceof AuthenticationException) {
      return new IllegalStateException(
          "the broker at " + brokers + " refused the login: " + cause.getMessage(), e);
    }
    return new IllegalStateException(
        "cannot " + verb + " the topic " + topic + " at " + brokers + ": " + cause.getMessage(), e);
  }

  @Override
  public void close() {
    admin.close(Duration.ZERO);
  }
}
