package dev.ellzero.client.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ellzero.sketch.IdType;
import dev.ellzero.sketch.LocatedSpec;
import dev.ellzero.sketch.internal.Digests;
import dev.ellzero.sketch.internal.Durations;
import dev.ellzero.sketch.internal.SecretText;
import dev.ellzero.sketch.internal.sender.StampWriter;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The {@code ellzero.} settings of one interceptor, and what it needs of its client's own. */
public final class AuditSettings {
  private static final String PREFIX = "ellzero.";
  private static final List<String> NAMES =
      List.of("topic", "id", "id-type", "window", "capacity", "seed", "sender");
  private static final long MIN_WINDOW_MILLIS = 100;
  private static final long USUAL_MEMORY_BYTES = 64L << 20;
  private static final int MIN_SKETCHES = 6;
  private static final int HOST_CHARS = 24;
  private static final long MAX_TIMEOUT_MILLIS = Duration.ofMinutes(30).toMillis();

  final long instance = new SecureRandom().nextLong();
  final String topic;
  final IdSource id;
  final long windowMillis;
  final LocatedSpec spec;
  final String sender;
  final long memoryBytes;
  final Map<String, Object> producerConfig;
  final @Nullable String clientId;
  final @Nullable String group;
  final boolean transactional;
  private final boolean inStreams;

  /** How long the client may take to tell the outcome of a send. */
  final long sendTimeoutMillis;

  /**
   * Reads a client's configuration.
   *
   * @throws IllegalArgumentException naming the setting that is wrong
   */
  AuditSettings(Map<String, ?> config, long maxHeapBytes) {
    for (String key : config.keySet()) {
      if (key.startsWith(PREFIX)
          && !key.startsWith(AuditTopic.OVERRIDES)
          && !NAMES.contains(key.substring(PREFIX.length()))) {
        throw new IllegalArgumentException(
            "%s is not a setting; after %s come %s and kafka.*"
                .formatted(key, PREFIX, String.join(", ", NAMES)));
      }
    }
    topic = read(config, "ellzero.topic", "", AuditSettings::topic);
    id = read(config, "ellzero.id", "", IdSource::parse);
    windowMillis = read(config, "ellzero.window", "1m", AuditSettings::window);
    IdType type = read(config, "ellzero.id-type", "text", AuditSettings::idType);
    long seed = read(config, "ellzero.seed", "0", text -> Digests.seed(SecretText.resolve(text)));
    spec = read(config, "ellzero.capacity", "10000", text -> spec(text, type, seed, maxHeapBytes));
    sender = read(config, "ellzero.sender", "", this::sender);
    memoryBytes =
        Math.max(MIN_SKETCHES * spec.maxBytes(), Math.min(USUAL_MEMORY_BYTES, maxHeapBytes / 8));
    producerConfig = AuditTopic.producerConfig(config, instance);
    clientId = text(config, "client.id");
    inStreams = clientId != null && clientId.contains("-StreamThread-");
    group = text(config, "group.id");
    transactional = text(config, "transactional.id") != null;
    sendTimeoutMillis =
        read(config, "max.block.ms", "60000", AuditSettings::timeout)
            + read(config, "delivery.timeout.ms", "120000", AuditSettings::timeout);
  }

  /** Kafka Streams reads its changelogs only to restore state, so they would all seem lost. */
  boolean audits(String name) {
    return !name.equals(topic) && !(inStreams && name.endsWith("-changelog"));
  }

  long windowStart(long time) {
    return time - Math.floorMod(time, windowMillis);
  }

  /** Returns the settings that every sketch record carries. */
  Map<String, String> published() {
    Map<String, String> settings = new HashMap<>(spec.parameters());
    settings.put("window", Durations.spelling(Duration.ofMillis(windowMillis)));
    return settings;
  }

  private static @Nullable String text(Map<String, ?> config, String key) {
    Object value = config.get(key);
    return value == null ? null : value.toString().strip();
  }

  private static <T> T read(
      Map<String, ?> config, String key, String otherwise, Function<String, T> parser) {
    String text = text(config, key);
    try {
      return parser.apply(text == null ? otherwise : text);
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException(key + ": " + e.getMessage(), e);
    }
  }

  private static String topic(String name) {
    if (!name.matches("[A-Za-z0-9._-]{1,249}")) {
      throw new IllegalArgumentException("expected the name of the topic for the sketches");
    }
    return name;
  }

  private static long window(String text) {
    long millis = Durations.parse(text).toMillis();
    if (millis < MIN_WINDOW_MILLIS) {
      throw new IllegalArgumentException("expected at least " + MIN_WINDOW_MILLIS + "ms");
    }
    return millis;
  }

  private static IdType idType(String text) {
    return Arrays.stream(IdType.values())
        .filter(type -> type.name().equalsIgnoreCase(text))
        .findFirst()
        .orElseThrow(() -> new IllegalArgumentException("expected text, long, uuid or ip"));
  }

  private static LocatedSpec spec(String capacity, IdType type, long seed, long maxHeapBytes) {
    if (!capacity.matches("\\d{1,9}")) {
      throw new IllegalArgumentException("expected a whole number such as 10000");
    }
    LocatedSpec spec =
        LocatedSpec.builder(Integer.parseInt(capacity)).idType(type).seed(seed).build();
    if (MIN_SKETCHES * spec.maxBytes() > maxHeapBytes / 4) {
      throw new IllegalArgumentException(
          "%d sketches of %d bytes would take over a quarter of the heap; lower it, or raise -Xmx"
              .formatted(MIN_SKETCHES, spec.maxBytes()));
    }
    return spec;
  }

  private String sender(String name) {
    if (name.getBytes(UTF_8).length > StampWriter.MAX_NAME_BYTES) {
      throw new IllegalArgumentException(
          "expected at most " + StampWriter.MAX_NAME_BYTES + " bytes");
    }
    if (!name.isEmpty()) {
      return name;
    }
    // The end of a host's name is what tells the replicas of a service apart.
    String host = hostName().replaceFirst("\\..*", "");
    return host.substring(Math.max(0, host.length() - HOST_CHARS))
        + "/"
        + HexFormat.of().toHexDigits(instance).substring(0, 4);
  }

  /** Does without InetAddress, which may wait for DNS. */
  private static String hostName() {
    try {
      return Files.readString(Path.of("/proc/sys/kernel/hostname")).strip();
    } catch (IOException e) {
      Map<String, String> variables = System.getenv();
      return variables.getOrDefault("HOSTNAME", variables.getOrDefault("COMPUTERNAME", "client"));
    }
  }

  private static long timeout(String millis) {
    return Math.min(MAX_TIMEOUT_MILLIS, Long.parseLong(millis));
  }
}
