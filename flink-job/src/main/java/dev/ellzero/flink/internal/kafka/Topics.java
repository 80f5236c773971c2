package dev.ellzero.flink.internal.kafka;

import dev.ellzero.formats.internal.options.UsageException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Properties;
import java.util.TreeMap;
import java.util.concurrent.ExecutionException;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.ListOffsetsOptions;
import org.apache.kafka.clients.admin.ListTransactionsOptions;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.admin.TopicDescription;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.KafkaFuture;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.common.errors.AuthenticationException;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.errors.InvalidTopicException;
import org.apache.kafka.common.errors.TimeoutException;
import org.apache.kafka.common.errors.TopicAuthorizationException;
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
      throw ClientSetupFailures.of(kafka, e);
    }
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

  /** Returns the id of a topic that exists, and refuses brokers that give topics no ids. */
  public String requireId(String topic) throws InterruptedException {
    String id = require(topic);
    if (id.equals(Uuid.ZERO_UUID.toString())) {
      throw new IllegalStateException(
          "reading kafka:"
              + topic
              + " needs Kafka 2.8 or later: the brokers at "
              + kafka.bootstrapServers()
              + " give topics no ids, so the job would not notice one that is made anew. Upgrade"
              + " them, or run without that check with --moved-topics");
    }
    return id;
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

  /** Returns whether the broker lists a topic's producers, as it does to those who may read it. */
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

  /**
   * Refuses brokers that cannot be asked about transactions. The job would run on them until a
   * restore, and then not know whether its last output was committed.
   */
  public void requireTransactionQueries(String topic) throws InterruptedException {
    // Brokers do not tell their version. This request came with DescribeTransactions, and needs no
    // ACL.
    ListTransactionsOptions none = new ListTransactionsOptions().filterProducerIds(List.of(-1L));
    try {
      admin.listTransactions(none).all().get();
    } catch (ExecutionException e) {
      if (causeOf(e) instanceof UnsupportedVersionException) {
        throw new IllegalStateException(
            "writing to kafka:"
                + topic
                + " needs Kafka 3.0 or later: the brokers at "
                + kafka.bootstrapServers()
                + " cannot say whether a transaction was committed. Upgrade them, or give --output"
                + " and --rejected files",
            e);
      } else if (!(causeOf(e) instanceof AuthorizationException)) {
        throw failure(e, "look up", topic);
      }
    }
  }

  /** Creates the missing topics, with their configs, one partition and the broker's replication. */
  public void ensure(Map<String, Map<String, String>> configsByTopic) throws InterruptedException {
    List<String> denied = new ArrayList<>();
    for (Map.Entry<String, Map<String, String>> topic : new TreeMap<>(configsByTopic).entrySet()) {
      if (!exists(topic.getKey()) && !create(topic.getKey(), topic.getValue())) {
        denied.add(topic.getKey());
      }
    }
    if (!denied.isEmpty()) {
      throw new IllegalStateException(
          "this login may not create topics that the job needs at "
              + kafka.bootstrapServers()
              + ": "
              + String.join(", ", denied)
              + ". Create them beforehand, or grant it the Create ACL on them");
    }
  }

  /** Returns false if the login may not create the topic. */
  private boolean create(String topic, Map<String, String> configs) throws InterruptedException {
    NewTopic wanted = new NewTopic(topic, Optional.of(1), Optional.empty()).configs(configs);
    try {
      admin.createTopics(List.of(wanted)).all().get();
    } catch (ExecutionException e) {
      if (causeOf(e) instanceof AuthorizationException) {
        return false;
      } else if (!(causeOf(e) instanceof TopicExistsException)) {
        throw failure(e, "create", topic);
      }
    }
    // The brokers learn of a new topic a moment after the controller has made it.
    for (int tries = 0; tries < 100 && !exists(topic); tries++) {
      Thread.sleep(100);
    }
    return true;
  }

  private boolean exists(String topic) throws InterruptedException {
    try {
      admin.describeTopics(List.of(topic)).allTopicNames().get();
      return true;
    } catch (ExecutionException e) {
      if (causeOf(e) instanceof UnknownTopicOrPartitionException) {
        return false;
      }
      throw failure(e, "look up", topic);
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
    } else if (cause instanceof TopicAuthorizationException) {
      return new IllegalStateException(
          "this login has no ACL on the topic "
              + topic
              + " at "
              + brokers
              + "; grant it Read to read the topic, or Write to write it",
          e);
    }
    return new IllegalStateException(
        "cannot " + verb + " the topic " + topic + " at " + brokers + ": " + cause.getMessage(), e);
  }

  @Override
  public void close() {
    admin.close(Duration.ZERO);
  }
}
