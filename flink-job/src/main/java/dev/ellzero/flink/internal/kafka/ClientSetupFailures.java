package dev.ellzero.flink.internal.kafka;

import dev.ellzero.formats.internal.options.UsageException;
import java.util.Arrays;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.kafka.common.KafkaException;

/** Says why a Kafka client could not be made, and what to do, without showing a secret. */
public final class ClientSetupFailures {
  /** Kafka's words for a missing handler, and the JDK's for a missing login module. */
  private static final Pattern MISSING_CLASS =
      Pattern.compile("(?:Class (?=\\S+ could not be found)|No LoginModule found for )(\\S+)");

  /** Kafka reads OAuth tokens only from the URLs and files that these system properties list. */
  private static final Pattern NOT_ALLOWED =
      Pattern.compile(
          "Invalid value (.+) for configuration (\\S+): .* system property"
              + " '(\\S+\\.allowed\\.(?:urls|files))'");

  private ClientSetupFailures() {}

  /** Returns what to throw when a client's constructor has failed. */
  public static UsageException of(KafkaAccess kafka, KafkaException failure) {
    return new UsageException(
        "cannot make a Kafka client for " + kafka.bootstrapServers() + ": " + describe(failure));
  }

  static String describe(KafkaException failure) {
    Throwable root = failure;
    while (root.getCause() != null) {
      root = root.getCause();
    }
    String message = String.valueOf(root.getMessage());
    Matcher missing = MISSING_CLASS.matcher(message);
    Matcher refused = NOT_ALLOWED.matcher(message);
    if (root instanceof ClassNotFoundException) {
      return missingClass(message);
    } else if (missing.find()) {
      return missingClass(missing.group(1));
    } else if (refused.find()) {
      return "Kafka's client uses %s only if the JVM allows it; add -D%s=%s to ELLZERO_JAVA_OPTS,"
              .formatted(refused.group(2), refused.group(3), refused.group(1))
          + " or on a cluster to env.java.opts.all";
    } else if (Arrays.stream(root.getStackTrace())
        .anyMatch(frame -> frame.getClassName().contains("Jaas"))) {
      // Kafka's complaint quotes pieces of the line, and one may be the password.
      return "sasl.jaas.config is missing or not valid; it reads"
          + " MODULE required username=\"NAME\" password=\"SECRET\";";
    }
    return message;
  }

  private static String missingClass(String name) {
    return "there is no class "
        + name
        + "; name its jar in ELLZERO_CLASSPATH, or on a cluster give it to flink run with -C";
  }
}
