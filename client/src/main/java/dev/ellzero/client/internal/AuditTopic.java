package dev.ellzero.client.internal;

import java.time.Duration;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import java.util.function.Supplier;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.jspecify.annotations.Nullable;

/**
 * Writes one interceptor's records to one partition of the topic of sketches. It connects at the
 * first write, so the application never waits for that, and is for the publisher's thread only.
 */
final class AuditTopic implements AutoCloseable {
  /** The prefix of the settings that go to the producer of sketches. */
  static final String OVERRIDES = "ellzero.kafka.";

  private static final List<String> INHERITED_PREFIXES =
      List.of(
          "bootstrap.servers",
          "client.dns.lookup",
          "connections.max.idle.ms",
          "metadata.recovery.",
          "reconnect.backoff.",
          "socket.connection.",
          "security.",
          "sasl.",
          "ssl.");
  private static final List<String> FIXED =
      List.of("interceptor.classes", "key.serializer", "value.serializer", "transactional.id");

  private final String name;
  private final long instance;
  private final Supplier<Producer<byte[], byte[]>> connect;
  private @Nullable Producer<byte[], byte[]> producer;
  private @Nullable Integer partition;

  AuditTopic(AuditSettings settings, Environment environment) {
    name = settings.topic;
    instance = settings.instance;
    connect = () -> environment.producers().apply(settings.producerConfig);
  }

  /** Returns the producer's settings: how the client connects, and then the overrides. */
  static Map<String, Object> producerConfig(Map<String, ?> client, long instance) {
    Map<String, Object> config = new HashMap<>();
    config.put("client.id", "ellzero-" + HexFormat.of().toHexDigits(instance));
    config.put("acks", "all");
    // The job drops repeats by their sequence numbers.
    config.put("enable.idempotence", "false");
    config.put("linger.ms", "0");
    config.put("buffer.memory", "2097152");
    Map<String, Object> overrides = new HashMap<>();
    for (String key : client.keySet()) {
      boolean overriding = key.startsWith(OVERRIDES);
      if (overriding && FIXED.contains(key.substring(OVERRIDES.length()))) {
        throw new IllegalArgumentException(key + " cannot be set; remove it");
      }
      boolean wanted = overriding || INHERITED_PREFIXES.stream().anyMatch(key::startsWith);
      Object value = wanted ? client.get(key) : null;
      if (value != null && overriding) {
        overrides.put(key.substring(OVERRIDES.length()), value);
      } else if (value != null) {
        config.put(key, value);
      }
    }
    config.putAll(overrides);
    return config;
  }

  /** Returns once the record is acknowledged. */
  void write(byte[] record) throws ExecutionException, InterruptedException {
    if (producer == null) {
      producer = connect.get();
    }
    if (partition == null) {
      // Chosen once: the records must stay in order though the topic gains partitions.
      partition = Math.floorMod(instance, producer.partitionsFor(name).size());
    }
    producer.send(new ProducerRecord<>(name, partition, null, record)).get();
  }

  @Override
  public void close() {
    if (producer != null) {
      producer.close(Duration.ZERO);
    }
  }
}
