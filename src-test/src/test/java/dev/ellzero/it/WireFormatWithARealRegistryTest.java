package dev.ellzero.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.Timestamp;
import dev.ellzero.avro.v2.EntryRecord;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericDatumReader;
import org.apache.avro.generic.GenericDatumWriter;
import org.apache.avro.generic.GenericRecord;
import org.apache.avro.generic.GenericRecordBuilder;
import org.apache.avro.io.DecoderFactory;
import org.apache.avro.io.EncoderFactory;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("slow")
class WireFormatWithARealRegistryTest {
  private static final String COMMON =
      """
      {"name":"at","type":{"type":"long","logicalType":"timestamp-micros"}},
      {"name":"shop","type":{"type":"record","name":"Shop","fields":[{"name":"region","type":"string"}]}},
      {"name":"id","type":{"type":"string","logicalType":"uuid"}}""";
  private static final Schema FIRST =
      payment(
          COMMON
              + """
          ,{"name":"amount","type":{"type":"bytes","logicalType":"decimal","precision":12,"scale":2}}""");

  /**
   * It adds a field, moves the amount, makes it nullable, and gives it more decimals than the
   * default scale.
   */
  private static final Schema SECOND =
      payment(
          """
          {"name":"note","type":["null","string"],"default":null},
          {"name":"amount","type":["null",{"type":"bytes","logicalType":"decimal","precision":16,"scale":6}]},"""
              + COMMON);

  private static final Instant START = Instant.parse("2026-01-05T10:00:00Z");
  private static final String READ =
      "run --plus kafka:%s --bootstrap-servers %s --registry %s --registry-auth %s --bounded --id id --id-type uuid"
          + " --value amount --key shop.region --time at --window 1h --rejected %s";

  private static GuardedRegistry registry;

  private final TestKafka kafka = TestKafka.shared();
  private final ExactSum truth = new ExactSum();
  @TempDir Path folder;

  @BeforeAll
  static void start() throws IOException {
    registry = new GuardedRegistry();
  }

  @AfterAll
  static void stop() {
    registry.close();
  }

  private static Schema payment(String fields) {
    return new Schema.Parser()
        .parse("{\"type\":\"record\",\"name\":\"Payment\",\"fields\":[" + fields + "]}");
  }

  private String topicOfBothVersions() throws Exception {
    return topicOfBothVersions("-value");
  }

  private String topicOfBothVersions(String subjectSuffix) throws Exception {
    String topic = kafka.topic("payments", 2);
    int firstId = registry.register(topic + subjectSuffix, "AVRO", FIRST.toString());
    int secondId = registry.register(topic + subjectSuffix, "AVRO", SECOND.toString());
    Random random = new Random(3);
    for (int i = 0; i < 2_000; i++) {
      boolean old = random.nextBoolean();
      Schema schema = old ? FIRST : SECOND;
      String id = new UUID(-1, random.nextInt(100)).toString();
      String region = random.nextBoolean() ? "eu" : "us";
      BigDecimal amount = BigDecimal.valueOf(random.nextInt(), old ? 2 : 6);
      Instant time = START.plusSeconds(4L * i);
      GenericRecord record =
          new GenericRecordBuilder(schema)
              .set("id", id)
              .set("amount", ByteBuffer.wrap(amount.unscaledValue().toByteArray()))
              .set("at", time.toEpochMilli() * 1000)
              .set(
                  "shop",
                  new GenericRecordBuilder(schema.getField("shop").schema())
                      .set("region", region)
                      .build())
              .build();
      ByteArrayOutputStream bytes = new ByteArrayOutputStream();
      new GenericDatumWriter<>(schema)
          .write(record, EncoderFactory.get().directBinaryEncoder(bytes, null));
      kafka.send(topic, i % 2, framed(old ? firstId : secondId, bytes.toByteArray()));
      truth.add(region, id, amount, time);
    }
    kafka.flush();
    return topic;
  }

  private static byte[] framed(int id, byte[] body) {
    return ByteBuffer.allocate(5 + body.length).put((byte) 0).putInt(id).put(body).array();
  }

  private Run read(String topic, String login, String more) {
    return Run.of(
        READ + " " + more,
        topic,
        kafka.bootstrapServers(),
        registry.url(),
        login,
        folder.resolve("rejected"));
  }

  @Test
  void evolvingSchemasAndJsonAreReadAndAnUnknownIdIsRejected() throws Exception {
    String topic = topicOfBothVersions();
    int jsonId =
        registry.register(
            topic + "-json",
            "JSON",
            "{\"$schema\":\"http://json-schema.org/draft-07/schema#\",\"type\":\"object\"}");
    UUID id = new UUID(1, 1);
    Instant time = START.plusSeconds(8_000);
    String json =
        "{\"id\":\"%s\",\"amount\":1.5,\"at\":\"%s\",\"shop\":{\"region\":\"eu\"}}"
            .formatted(id, time);
    kafka.send(topic, 0, framed(jsonId, json.getBytes(UTF_8)));
    truth.add("eu", id, "1.5", time);
    kafka.send(topic, 1, framed(987_654, new byte[] {2}));
    kafka.flush();
    Path login = Files.writeString(folder.resolve("login"), GuardedRegistry.LOGIN + "\n");

    Run run = read(topic, "file:" + login, "--output-format json");

    assertThat(run.status()).as(run.err()).isEqualTo(3);
    assertThat(ExactSum.bySlot(run.reports()))
        .hasSize(6)
        .isEqualTo(truth.windows(Duration.ofHours(1)));
    assertThat(Files.readAllLines(folder.resolve("rejected")))
        .singleElement()
        .asString()
        .contains("987654", "does not have it");
  }

  @Test
  void aMirrorOfProtobufWithOtherSchemaIdsComparesEqualByItsFields() throws Exception {
    String schema = "syntax = \"proto3\"; message Sale { int64 id = 1; int32 count = 2; }";
    String sent = kafka.topic("sales", 1);
    String mirror = kafka.topic("sales-mirror", 1);
    int sentId = registry.register(sent + "-value", "PROTOBUF", schema);
    int mirrorId = registry.register(mirror + "-value", "PROTOBUF", schema + " message Other {}");
    for (int id = 1; id <= 3; id++) {
      kafka.send(sent, 0, framed(sentId, sale(id, 5)));
      kafka.send(mirror, 0, framed(mirrorId, sale(id, id == 2 ? 6 : 5)));
    }
    kafka.flush();
    String compare =
        "run --plus kafka:%s --minus kafka:%s --bootstrap-servers %s --registry %s --registry-auth %s --bounded --id id --explain --output-format json --compare %s";
    Function<String, List<EntryRecord>> entries =
        fields ->
            Run.of(
                    compare,
                    sent,
                    mirror,
                    kafka.bootstrapServers(),
                    registry.url(),
                    GuardedRegistry.LOGIN,
                    fields)
                .details()
                .get(0)
                .getEntries();

    assertThat(entries.apply("*")).map(EntryRecord::getId).containsExactly("2");
    assertThat(entries.apply("kafka:value"))
        .hasSize(3)
        .filteredOn(entry -> String.valueOf(entry.getNote()).contains("only in their schema ids"))
        .map(EntryRecord::getId)
        .containsExactlyInAnyOrder("1", "3");
  }

  /** Returns the index of the first message, and a Timestamp, whose fields are those of a Sale. */
  private static byte[] sale(long id, int count) {
    byte[] message = Timestamp.newBuilder().setSeconds(id).setNanos(count).build().toByteArray();
    return ByteBuffer.allocate(1 + message.length).put(1, message).array();
  }

  @Test
  void schemasAreFoundUnderASubjectNamedForTheRecord() throws Exception {
    Run run =
        read(
            topicOfBothVersions("-Payment"),
            GuardedRegistry.LOGIN,
            "--scale 6 --output-format json");

    assertThat(run.status()).as(run.err()).isZero();
    assertThat(ExactSum.bySlot(run.reports())).isEqualTo(truth.windows(Duration.ofHours(1)));
  }

  @Test
  void anOutageIsWaitedOutAndRejectsNothing() throws Exception {
    String topic = topicOfBothVersions();
    registry.setDown(true);
    // With a scale given, the first call to the registry comes from the running job.
    CompletableFuture<Run> running =
        CompletableFuture.supplyAsync(
            () -> read(topic, GuardedRegistry.LOGIN, "--scale 6 --output-format json"));
    try {
      TestKafka.patiently().until(() -> registry.droppedCalls() >= 12 || running.isDone());
      assertThat(running).isNotDone();
    } finally {
      registry.setDown(false);
    }

    Run run = running.get(2, TimeUnit.MINUTES);

    assertThat(run.status()).as(run.err()).isZero();
    assertThat(ExactSum.bySlot(run.reports())).isEqualTo(truth.windows(Duration.ofHours(1)));
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "--scale 6"})
  void aWrongPasswordStopsTheRunBeforeOrAfterItStartsAndIsNotShown(String more) throws Exception {
    Run run = read(topicOfBothVersions(), "auditor:hunter2", more);

    assertThat(run.status()).isEqualTo(1);
    assertThat(run.err()).contains("refused the credentials").doesNotContain("hunter2");
  }

  @Test
  void reportsInTheWireFormatCanBeReadWithOnlyTheRegistry() throws Exception {
    String reports = TestKafka.unique("reports");

    Run run =
        read(
            topicOfBothVersions(),
            GuardedRegistry.LOGIN,
            "--output kafka:" + reports + " --output-registry " + registry.url());

    assertThat(run.status()).as(run.err()).isZero();
    Map<ExactSum.Slot, Map<String, String>> found = new HashMap<>();
    for (ConsumerRecord<byte[], byte[]> record :
        TestKafka.patiently().until(() -> kafka.read(reports), all -> all.size() >= 6)) {
      byte[] bytes = record.value();
      assertThat(bytes[0]).isZero();
      GenericRecord report =
          new GenericDatumReader<GenericRecord>(registry.schema(ByteBuffer.wrap(bytes).getInt(1)))
              .read(null, DecoderFactory.get().binaryDecoder(bytes, 5, bytes.length - 5, null));
      Map<String, String> entries = new HashMap<>();
      for (Object item : (List<?>) report.get("entries")) {
        entries.put(
            ((GenericRecord) item).get("id").toString(),
            ((GenericRecord) item).get("value").toString());
      }
      found.put(
          new ExactSum.Slot(
              report.get("key").toString(), Instant.ofEpochMilli((Long) report.get("windowStart"))),
          entries);
    }
    assertThat(found).isEqualTo(truth.windows(Duration.ofHours(1)));
  }
}
