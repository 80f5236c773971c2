package dev.ellzero.flink.internal.kafka;

import dev.ellzero.formats.internal.options.Invocation;
import dev.ellzero.formats.internal.options.Option;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.UsageException;
import java.io.Serializable;
import java.util.Map;
import java.util.Properties;
import java.util.TreeMap;

/** Where a Kafka cluster is and how to log in. It holds secrets, so it never prints itself. */
public final class KafkaAccess implements Serializable {
  private static final long serialVersionUID = 1L;

  public static final Option<String> BOOTSTRAP_SERVERS =
      Option.text("bootstrap-servers", "HOST:PORT", "The Kafka brokers.").orElse("localhost:9092");

  private final TreeMap<String, String> properties;

  private KafkaAccess(Map<String, String> properties) {
    this.properties = new TreeMap<>(properties);
    SaslClientProvider.registerFor(properties.getOrDefault("sasl.mechanism", ""));
  }

  /** Runs the constructor in each process that the job is shipped to. */
  private Object readResolve() {
    return new KafkaAccess(properties);
  }

  /** Takes --bootstrap-servers and every --kafka property. */
  public static KafkaAccess from(Settings settings) {
    TreeMap<String, String> properties = new TreeMap<>(settings.under(Invocation.KAFKA));
    if (settings.has(BOOTSTRAP_SERVERS) || !properties.containsKey("bootstrap.servers")) {
      properties.put("bootstrap.servers", settings.get(BOOTSTRAP_SERVERS));
    }
    require(properties, "isolation.level", "read_committed", "aborted records would be counted");
    require(properties, "auto.offset.reset", "none", "records would be skipped; see --start");
    return new KafkaAccess(properties);
  }

  private static void require(
      Map<String, String> properties, String name, String value, String otherwise) {
    String given = properties.remove(name);
    if (given != null && !given.equals(value)) {
      throw new UsageException("--kafka " + name + " cannot be " + given + ": " + otherwise);
    }
  }

  /** Returns the brokers, for messages. */
  public String bootstrapServers() {
    return properties.getOrDefault("bootstrap.servers", "");
  }

  /** Returns a new copy of the user's properties, for an admin client or a producer. */
  public Properties properties() {
    Properties copy = new Properties();
    copy.putAll(properties);
    return copy;
  }

  /** Returns a new copy of the properties, for a consumer of committed records. */
  public Properties consumerProperties() {
    Properties copy = properties();
    copy.put("isolation.level", "read_committed");
    copy.putIfAbsent("enable.auto.commit", "false");
    copy.putIfAbsent("allow.auto.create.topics", "false");
    return copy;
  }

  /** Returns the same for a consumer that is in no group, and wants each record at once. */
  public Properties soleConsumerProperties() {
    Properties copy = consumerProperties();
    copy.remove("group.id");
    copy.remove("group.instance.id");
    copy.put("enable.auto.commit", "false");
    copy.put("fetch.min.bytes", "1");
    return copy;
  }
}
