package dev.ellzero.flink.internal.emit;

import dev.ellzero.flink.internal.kafka.KafkaAccess;
import java.util.Properties;
import org.apache.flink.connector.base.DeliveryGuarantee;
import org.apache.flink.connector.kafka.sink.KafkaSink;
import org.apache.flink.connector.kafka.sink.KafkaSinkBuilder;

/**
 * Configures the connector's sinks.
 *
 * @param transactionPrefix the same across restarts of one job, and no other job's
 * @param acceptLoss whether to go on when a transaction can no longer be committed
 */
public record KafkaSinks(KafkaAccess kafka, String transactionPrefix, boolean acceptLoss) {
  /** Below the 15 minutes that a broker allows by default; the connector's hour is refused. */
  private static final String TRANSACTION_TIMEOUT_MS = "840000";

  KafkaSink<Outgoing> atLeastOnce(String topic) {
    return builder(topic).setDeliveryGuarantee(DeliveryGuarantee.AT_LEAST_ONCE).build();
  }

  CheckedSink transactional(String topic, String role) {
    return new CheckedSink(
        builder(topic)
            .setDeliveryGuarantee(DeliveryGuarantee.EXACTLY_ONCE)
            .setTransactionalIdPrefix(transactionPrefix + "-" + role)
            .build(),
        new CheckedCommitter.Rules(kafka, topic, acceptLoss));
  }

  private KafkaSinkBuilder<Outgoing> builder(String topic) {
    Properties properties = kafka.properties();
    properties.putIfAbsent("transaction.timeout.ms", TRANSACTION_TIMEOUT_MS);
    return KafkaSink.<Outgoing>builder()
        .setKafkaProducerConfig(properties)
        .setRecordSerializer(new OutgoingSerializer(topic));
  }
}
