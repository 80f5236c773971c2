package dev.ellzero.flink.internal.sink;

import dev.ellzero.flink.internal.kafka.KafkaAccess;
import dev.ellzero.flink.internal.kafka.NonRetriableFailures;
import dev.ellzero.flink.internal.wire.NonRecoverable;
import java.io.Serializable;
import java.util.Optional;
import org.apache.flink.util.ExceptionUtils;
import org.apache.kafka.common.errors.TopicAuthorizationException;

/**
 * Where one sink writes.
 *
 * @param sinkId tells the sink from all others; a transactional one starts its ids with it
 * @param acceptLoss whether to go on when a transaction can no longer be committed
 */
record OutputTopic(KafkaAccess kafka, String name, String sinkId, boolean acceptLoss)
    implements Serializable {
  static final String TRANSACTION_TIMEOUT = "transaction.timeout.ms";

  /** Below the 15 minutes that a broker allows by default; the connector's hour is refused. */
  private static final String DEFAULT_TRANSACTION_TIMEOUT_MS = "840000";

  /** Returns the milliseconds as the user wrote them. */
  String transactionTimeout() {
    return kafka.properties().getProperty(TRANSACTION_TIMEOUT, DEFAULT_TRANSACTION_TIMEOUT_MS);
  }

  /** Ends the job if a restart would only meet the same failure. */
  void haltIfLasting(Throwable failure) {
    Optional<String> lasting = NonRetriableFailures.in(failure);
    if (lasting.isPresent()) {
      boolean denied =
          ExceptionUtils.findThrowable(failure, TopicAuthorizationException.class).isPresent();
      String advice = denied ? " (transactions need both the Write and the Read ACL on it)" : "";
      throw NonRecoverable.because("cannot write to kafka:" + name + ": " + lasting.get() + advice);
    }
  }
}
