package dev.ellzero.it;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ellzero.avro.RejectedRecord;
import dev.ellzero.avro.ReportRecord;
import dev.ellzero.avro.RequestRecord;
import dev.ellzero.avro.UpdateRecord;
import dev.ellzero.cli.internal.broker.EmbeddedBroker;
import dev.ellzero.cli.internal.topic.TopicRecords;
import dev.ellzero.flink.internal.wire.FieldCodecs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Predicate;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.awaitility.Awaitility;
import org.awaitility.core.ConditionFactory;

/** Kafka's own clients on a real broker, as a user's programs would use them. */
public final class TestKafka implements AutoCloseable {
  private static final AtomicInteger NAMES = new AtomicInteger();
  private static TestKafka shared;

  private final Properties properties = new Properties();
  private final Admin admin;
  private final KafkaProducer<byte[], byte[]> producer;
  private final AtomicReference<Exception> sendFailure = new AtomicReference<>();

  /** Connects to a broker; {@code extra} holds properties such as a login. */
  public TestKafka(String bootstrapServers, Map<String, String> extra) {
    properties.put("bootstrap.servers", bootstrapServers);
    properties.putAll(extra);
    admin = Admin.create(properties);
    // A new partition may refuse the first batch and take the second, which strands the first.
    producer = newProducer(Map.of("max.in.flight.requests.per.connection", "1"));
  }

  /** Returns clients of the one broker that lives as long as the tests' JVM. */
  public static synchronized TestKafka shared() {
    if (shared == null) {
      try {
        Path data = Files.createTempDirectory(Files.createDirectories(Path.of("target")), "broker");
        shared =
            new TestKafka(EmbeddedBroker.start(data, 0, Map.of()).bootstrapServers(), Map.of());
      } catch (IOException e) {
        throw new IllegalStateException(e);
      }
    }
    return shared;
  }

  /** Waits long enough for a loaded machine; a test that passes does not wait it out. */
  public static ConditionFactory patiently() {
    return Awaitility.await()
        .atMost(Duration.ofSeconds(Long.getLong("patience", 120)))
        .pollInSameThread()
        .pollInterval(Duration.ofMillis(200));
  }

  /** Returns a name that no other test has, for a topic or a job. */
  public static String unique(String prefix) {
    return prefix + NAMES.incrementAndGet();
  }

  /** Returns the project's own update record; the id and the value are a Long or a String. */
  public static byte[] update(String key, Object id, Object value, Instant time) {
    try {
      return FieldCodecs.bytesOf(new UpdateRecord(id, value, key, time).toByteBuffer());
    } catch (IOException e) {
      throw new IllegalStateException(e);
    }
  }

  public String bootstrapServers() {
    return properties.getProperty("bootstrap.servers");
  }

  public Admin admin() {
    return admin;
  }

  public KafkaProducer<byte[], byte[]> newProducer(Map<String, String> extra) {
    Properties all = new Properties();
    all.putAll(properties);
    all.putAll(extra);
    return new KafkaProducer<>(all, new ByteArraySerializer(), new ByteArraySerializer());
  }

  /** Creates a topic with a unique name, and returns the name. */
  public String topic(String prefix, int partitions) throws Exception {
    String name = unique(prefix);
    admin.createTopics(List.of(new NewTopic(name, partitions, (short) 1))).all().get();
    patiently()
        .pollDelay(Duration.ZERO)
        .until(() -> admin.listTopics().names().get().contains(name));
    return name;
  }

  /** Sends a record; it is sure to be there after {@link #flush}. */
  public void send(ProducerRecord<byte[], byte[]> record) {
    producer.send(record, (metadata, failure) -> sendFailure.compareAndSet(null, failure));
  }

  public void send(String topic, int partition, byte[] value) {
    send(new ProducerRecord<>(topic, partition, null, value));
  }

  public void send(String topic, int partition, String value) {
    send(topic, partition, value.getBytes(UTF_8));
  }

  public void flush() {
    producer.flush();
    Exception failure = sendFailure.getAndSet(null);
    if (failure != null) {
      throw new IllegalStateException(failure);
    }
  }

  /** Returns every committed record that a topic has now. */
  public List<ConsumerRecord<byte[], byte[]>> read(String topic) {
    Properties all = new Properties();
    all.putAll(properties);
    all.put("isolation.level", "read_committed");
    all.put("fetch.max.wait.ms", "10");
    all.put("allow.auto.create.topics", "false");
    List<ConsumerRecord<byte[], byte[]>> records = new ArrayList<>();
    try (KafkaConsumer<byte[], byte[]> consumer =
        new KafkaConsumer<>(all, new ByteArrayDeserializer(), new ByteArrayDeserializer())) {
      List<TopicPartition> partitions =
          consumer.partitionsFor(topic).stream()
              .map(info -> new TopicPartition(topic, info.partition()))
              .toList();
      consumer.assign(partitions);
      if (!partitions.isEmpty()) {
        consumer.seekToBeginning(partitions);
        Map<TopicPartition, Long> ends = consumer.endOffsets(partitions);
        while (partitions.stream().anyMatch(p -> consumer.position(p) < ends.get(p))) {
          consumer.poll(Duration.ofMillis(50)).forEach(records::add);
        }
      }
    }
    return records;
  }

  /** Returns the committed report parts of a topic in single-object Avro, without tombstones. */
  public List<ReportRecord> reports(String topic) throws IOException {
    List<ReportRecord> reports = new ArrayList<>();
    for (ConsumerRecord<byte[], byte[]> record : read(topic)) {
      if (record.value() != null) {
        reports.add(ReportRecord.getDecoder().decode(record.value()));
      }
    }
    return reports;
  }

  /** Returns the same with their sources and caveats, from either schema or from JSON. */
  public List<dev.ellzero.avro.v2.ReportRecord> details(String topic) throws InterruptedException {
    TopicRecords decoder = new TopicRecords(Optional.empty(), Duration.ZERO);
    List<dev.ellzero.avro.v2.ReportRecord> reports = new ArrayList<>();
    for (ConsumerRecord<byte[], byte[]> record : read(topic)) {
      if (record.value() != null) {
        reports.add((dev.ellzero.avro.v2.ReportRecord) decoder.read(record));
      }
    }
    return reports;
  }

  public List<RejectedRecord> rejected(String topic) throws IOException {
    List<RejectedRecord> rejected = new ArrayList<>();
    for (ConsumerRecord<byte[], byte[]> record : read(topic)) {
      rejected.add(RejectedRecord.getDecoder().decode(record.value()));
    }
    return rejected;
  }

  /** Waits until a topic's reports meet a condition, and returns them. */
  public List<ReportRecord> awaitReports(String topic, Predicate<List<ReportRecord>> condition) {
    return patiently().until(() -> reports(topic), condition);
  }

  /** Sends a job one request, and returns the first part of its answer. */
  public ReportRecord ask(String job, String key, Instant windowStart) throws IOException {
    String id = UUID.randomUUID().toString();
    send(
        job + "-requests",
        0,
        FieldCodecs.bytesOf(new RequestRecord(id, key, windowStart).toByteBuffer()));
    flush();
    Predicate<ReportRecord> ours = answer -> id.equals(answer.getRequestId());
    return awaitReports(job + "-answers", all -> all.stream().anyMatch(ours)).stream()
        .filter(ours)
        .findFirst()
        .orElseThrow();
  }

  /** Returns the same with its sources and caveats. */
  public dev.ellzero.avro.v2.ReportRecord askDetails(String job, String key, Instant windowStart)
      throws IOException, InterruptedException {
    String id = ask(job, key, windowStart).getRequestId();
    return details(job + "-answers").stream()
        .filter(answer -> id.equals(answer.getRequestId()))
        .findFirst()
        .orElseThrow();
  }

  @Override
  public void close() {
    producer.close(Duration.ZERO);
    admin.close(Duration.ZERO);
  }
}
