package dev.ellzero.flink.internal.emit;

import dev.ellzero.flink.internal.kafka.KafkaAccess;
import java.util.Properties;
import org.apache.flink.connector.base.DeliveryGuarantee;
import org.apache.flink.connector.kafka.sink.KafkaSink;
import org.apache.flink.connector.kafka.sink.KafkaSinkBuilder;
import org.apache.flink.connector.kafka.sink.TransactionNamingStrategy;

/**
 * Configures the connector's sinks.
 *
 * @param transactionPrefix the same across restarts of one job, and no other job's
 * @param acceptLoss whether to go on when a transaction can no longer be committed
 */
public record KafkaSinks(KafkaAccess kafka, String transactionPrefix, boolean acceptLoss) {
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
    // Release 0.1.0 numbered the ids under PREFIX-ROLE by checkpoint. Reusing one of those would
    // wipe out what the broker knows of a transaction in that release's savepoints.
    String prefix = transactionPrefix + "-" + role + "-pool";
    OutputTopic output = new OutputTopic(kafka, topic, prefix, acceptLoss);
    return new CheckedSink(
        builder(output)
            .setDeliveryGuarantee(DeliveryGuarantee.EXACTLY_ONCE)
            .setTransactionalIdPrefix(prefix)
            .setTransactionNamingStrategy(TransactionNamingStrategy.POOLING)
            .build(),
        output,
        true);
  }

  private KafkaSinkBuilder<Outgoing> builder(OutputTopic output) {
    Properties properties = kafka.properties();
    properties.put(OutputTopic.TRANSACTION_TIMEOUT, output.transactionTimeout());
    return KafkaSink.<Outgoing>builder()
        .setKafkaProducerConfig(properties)
        .setRecordSerializer(new SingleTopicSchema(new OutgoingSerializer(output.name())));
  }
}
