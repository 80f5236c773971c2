package dev.ellzero.it.clients;

import static dev.ellzero.it.TestKafka.patiently;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.avro.SketchRecord;
import dev.ellzero.it.Run;
import dev.ellzero.it.TestKafka;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.apache.kafka.common.serialization.StringSerializer;

/**
 * One trial: a pair of topics for sketches, clients that have the interceptors by configuration,
 * and an exact count of what those clients did. A message's key is its id, and its value is its
 * origin topic.
 */
final class Audit {
  private static final Duration WINDOW = Duration.ofSeconds(2);

  final String sent;
  final String received;

  private final TestKafka data;
  private final TestKafka sketches;
  private final String group = TestKafka.unique("group");
  private final Map<String, Tally> tallies = new ConcurrentHashMap<>();
  private int nextId;

  Audit(TestKafka kafka) throws Exception {
    this(kafka, kafka);
  }

  Audit(TestKafka data, TestKafka sketches) throws Exception {
    this.data = data;
    this.sketches = sketches;
    sent = sketches.topic("audit-sent", 2);
    received = sketches.topic("audit-received", 2);
  }

  /** Returns a producer's settings; {@code more} has further names and values in turn. */
  Map<String, String> producerSettings(String name, String... more) {
    Map<String, String> settings = settings("Producer", sent, name);
    settings.put("key.serializer", StringSerializer.class.getName());
    settings.put("value.serializer", StringSerializer.class.getName());
    // A new partition may refuse the first batch and take the second, which strands the first.
    settings.put("max.in.flight.requests.per.connection", "1");
    return with(settings, more);
  }

  Map<String, String> consumerSettings(String name, String... more) {
    Map<String, String> settings = settings("Consumer", received, name);
    settings.put("key.deserializer", StringDeserializer.class.getName());
    settings.put("value.deserializer", StringDeserializer.class.getName());
    settings.put("group.id", group);
    settings.put("auto.offset.reset", "earliest");
    settings.put("heartbeat.interval.ms", "200");
    settings.put("fetch.max.wait.ms", "50");
    return with(settings, more);
  }

  private Map<String, String> settings(String role, String topic, String name) {
    Map<String, String> settings = new HashMap<>();
    settings.put("bootstrap.servers", data.bootstrapServers());
    settings.put("interceptor.classes", "dev.ellzero.client.Audit" + role + "Interceptor");
    settings.put("ellzero.topic", topic);
    settings.put("ellzero.id", "key");
    settings.put("ellzero.window", WINDOW.toSeconds() + "s");
    settings.put("ellzero.sender", name);
    if (sketches != data) {
      settings.put("ellzero.kafka.bootstrap.servers", sketches.bootstrapServers());
    }
    return settings;
  }

  private static Map<String, String> with(Map<String, String> settings, String... more) {
    for (int i = 0; i < more.length; i += 2) {
      settings.put(more[i], more[i + 1]);
    }
    return settings;
  }

  Producer<String, String> producer(String name, String... more) {
    return new KafkaProducer<>(Map.<String, Object>copyOf(producerSettings(name, more)));
  }

  Consumer<String, String> consumer(String name, List<String> topics, String... more) {
    Consumer<String, String> consumer =
        new KafkaConsumer<>(Map.<String, Object>copyOf(consumerSettings(name, more)));
    consumer.subscribe(topics);
    return consumer;
  }

  Tally tally(String topic) {
    return tallies.computeIfAbsent(topic, unused -> new Tally());
  }

  /** Sends messages m0, m1 and so on, and counts each when the broker has acknowledged it. */
  void send(Producer<String, String> producer, String topic, int count) {
    for (int i = 0; i < count; i++) {
      String id = "m" + nextId++;
      Instant before = Instant.now();
      producer.send(
          new ProducerRecord<>(topic, id, topic),
          (metadata, failure) -> {
            if (failure == null) {
              tally(topic).sent(id, before);
            }
          });
    }
  }

  /** Repeats a step until a number of windows have ended. */
  static void duringWindows(int windows, Runnable step) {
    long last = System.currentTimeMillis() / WINDOW.toMillis() + windows;
    patiently()
        .pollInterval(Duration.ofMillis(50))
        .until(
            () -> {
              boolean ended = System.currentTimeMillis() / WINDOW.toMillis() >= last;
              step.run();
              return ended;
            });
  }

  /** Polls once, and counts and returns what came. */
  List<ConsumerRecord<String, String>> poll(Consumer<String, String> consumer) {
    List<ConsumerRecord<String, String>> records = new ArrayList<>();
    consumer.poll(Duration.ofMillis(20)).forEach(records::add);
    records.forEach(record -> tally(record.value()).received(record.key()));
    return records;
  }

  /** Polls until the consumer has given the message at an offset. It needs max.poll.records=1. */
  void readThrough(Consumer<String, String> consumer, long offset) {
    patiently()
        .pollInterval(Duration.ofMillis(1))
        .until(() -> poll(consumer).stream().anyMatch(record -> record.offset() == offset));
  }

  /** Polls until every message that has been acknowledged has come at least once. */
  void readAll(Consumer<String, String> consumer) {
    patiently()
        .pollInterval(Duration.ofMillis(1))
        .until(
            () -> {
              poll(consumer);
              return tallies.values().stream().allMatch(Tally::allReceived);
            });
  }

  /** Returns the records on one of the topics for sketches. */
  List<SketchRecord> records(String topic) throws IOException {
    List<SketchRecord> records = new ArrayList<>();
    for (ConsumerRecord<byte[], byte[]> record : sketches.read(topic)) {
      records.add(SketchRecord.getDecoder().decode(record.value()));
    }
    return records;
  }

  /** Compares the producers' sketches with the consumers'. */
  Reports reports() {
    return reports("--plus kafka:%s --minus kafka:%s", sent, received);
  }

  Reports reports(String sources, Object... values) {
    Run run = run(sources, values);
    assertThat(run.status()).as(run.err()).isZero();
    return Reports.newestOf(run.details());
  }

  Run run(String sources, Object... values) {
    return Run.of(
        "run --bounded --output-format json --bootstrap-servers "
            + sketches.bootstrapServers()
            + " "
            + sources,
        values);
  }

  /** Checks that the reports have no caveat, and say what the exact count says of every topic. */
  void assertExact(Reports reports) {
    assertThat(reports.caveats()).as("%s", reports).isEmpty();
    assertThat(reports.all()).extracting("key").hasSameElementsAs(tallies.keySet());
    tallies.forEach((topic, tally) -> tally.check(reports.of(topic)));
  }
}
