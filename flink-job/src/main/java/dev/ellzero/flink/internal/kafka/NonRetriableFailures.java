package dev.ellzero.flink.internal.kafka;

import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.apache.kafka.common.InvalidRecordException;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.config.ConfigException;
import org.apache.kafka.common.errors.AuthenticationException;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.errors.InvalidTopicException;
import org.apache.kafka.common.errors.RecordBatchTooLargeException;
import org.apache.kafka.common.errors.RecordTooLargeException;
import org.apache.kafka.common.errors.UnsupportedVersionException;

/** The errors of Kafka's clients that a restart would only meet again. */
public final class NonRetriableFailures {
  private static final List<Class<? extends KafkaException>> TYPES =
      List.of(
          AuthenticationException.class,
          AuthorizationException.class,
          ConfigException.class,
          InvalidRecordException.class,
          InvalidTopicException.class,
          RecordBatchTooLargeException.class,
          RecordTooLargeException.class,
          UnsupportedVersionException.class);

  /** The producer reports this error code as a plain KafkaException. */
  private static final String TIMEOUT_REFUSED = "transaction timeout is larger than the maximum";

  /** A ConfigException, but of a name server that may come back. */
  private static final String NO_ADDRESS = "No resolvable bootstrap urls";

  private NonRetriableFailures() {}

  /** Returns a description for the user, if such an error is among a failure's causes. */
  public static Optional<String> in(Throwable failure) {
    Set<Throwable> seen = Collections.newSetFromMap(new IdentityHashMap<>());
    for (Throwable at = failure; at != null && seen.add(at); at = at.getCause()) {
      Throwable cause = at;
      String message = String.valueOf(cause.getMessage());
      if (cause instanceof KafkaException && message.contains(TIMEOUT_REFUSED)) {
        return Optional.of(
            "the job's transaction.timeout.ms is above the brokers' transaction.max.timeout.ms;"
                + " set a lower one with --kafka transaction.timeout.ms=MILLISECONDS");
      }
      if (TYPES.stream().anyMatch(type -> type.isInstance(cause))
          && !message.contains(NO_ADDRESS)) {
        return Optional.of(cause.toString());
      }
    }
    return Optional.empty();
  }
}
