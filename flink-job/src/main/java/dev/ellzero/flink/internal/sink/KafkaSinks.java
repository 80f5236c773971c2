package dev.ellzero.flink.internal.sink;

import dev.ellzero.flink.internal.kafka.KafkaAccess;
import dev.ellzero.flink.internal.kafka.Topics;
import java.util.Properties;
import java.util.function.Consumer;
import org.apache.flink.connector.base.DeliveryGuarantee;
import org.apache.flink.connector.kafka.sink.KafkaSink;
import org.apache.flink.connector.kafka.sink.KafkaSinkBuilder;
import org.apache.flink.connector.kafka.sink.TransactionNamingStrategy;
import org.apache.kafka.common.errors.InterruptException;

/**
 * Configures the connector's sinks.
 *
 * @param transactionPrefix the same across restarts of one job, and no other job's
 * @param acceptLoss whether to go on when a transaction can no longer be committed
 * @param warn takes a warning for the user
 */
public record KafkaSinks(
    KafkaAccess kafka, String transactionPrefix, boolean acceptLoss, Consumer<String> warn) {
  CheckedSink atLeastOnce(String topic) {
    OutputTopic output = new OutputTopic(kafka, topic, transactionPrefix + "-" + topic, acceptLoss);
    return new CheckedSink(
        builder(output).setDeliveryGuarantee(DeliveryGuarantee.AT_LEAST_ONCE).build(),
        output,
        false);
  }

  /**
   * Returns a sink whose subtasks each take turns with a few transactional ids. By default the
   * connector makes one for every checkpoint, and brokers keep each for a week.
   */
  CheckedSink transactional(String topic, String role) {
    boolean pools = canPool(topic);
    // Release 0.1.0 numbered the ids under PREFIX-ROLE by checkpoint. Reusing one of those would
    // wipe out what the broker knows of a transaction in that release's savepoints.
    String prefix = transactionPrefix + "-" + role + (pools ? "-pool" : "");
    OutputTopic output = new OutputTopic(kafka, topic, prefix, acceptLoss);
    return new CheckedSink(
        builder(output)
            .setDeliveryGuarantee(DeliveryGuarantee.EXACTLY_ONCE)
            .setTransactionalIdPrefix(prefix)
            .setTransactionNamingStrategy(
                pools ? TransactionNamingStrategy.POOLING : TransactionNamingStrategy.INCREMENTING)
            .build(),
        output,
        true);
  }

  /** To reuse ids, the connector must be able to list the transactions that are open on a topic. */
  private boolean canPool(String topic) {
    try (Topics topics = new Topics(kafka)) {
      if (topics.listsProducers(topic)) {
        return true;
      }
    } catch (InterruptedException e) {
      throw new InterruptException(e);
    }
    warn.accept(
        "each checkpoint makes new transactional ids for the topic "
            + topic
            + ", which brokers keep for days; reusing them needs its Read ACL");
    return false;
  }

  private KafkaSinkBuilder<OutputRecord> builder(OutputTopic output) {
    Properties properties = kafka.properties();
    properties.put(OutputTopic.TRANSACTION_TIMEOUT, output.transactionTimeout());
    return KafkaSink.<OutputRecord>builder()
        .setKafkaProducerConfig(properties)
        .setRecordSerializer(new SingleTopicSchema(new OutputRecordSerializer(output.name())));
  }
}
