package dev.ellzero.it;

import static dev.ellzero.it.TestKafka.patiently;
import static dev.ellzero.it.TestKafka.unique;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.sun.net.httpserver.HttpServer;
import dev.ellzero.avro.RejectedRecord;
import dev.ellzero.avro.RejectionCause;
import dev.ellzero.avro.ReportStatus;
import dev.ellzero.avro.v2.CaveatRecord;
import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.avro.v2.SourceRecord;
import dev.ellzero.cli.Main;
import dev.ellzero.flink.internal.sink.TopicEncoding;
import dev.ellzero.flink.internal.sink.TopicEncoding.Version;
import dev.ellzero.flink.internal.wire.FieldCodecs;
import dev.ellzero.formats.internal.report.RejectedJson;
import dev.ellzero.formats.internal.report.ReportSchemas;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.admin.NewPartitions;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@code ellzero tail} on a real broker. */
class TailCommandTest {
  private static final TopicEncoding AVRO = new TopicEncoding.SingleObject(Version.FIRST);

  private final TestKafka kafka = TestKafka.shared();

  @Test
  void everyEncodingIsReadAndTombstonesAreSkipped() throws Exception {
    String topic =
        topicOf(
            AVRO.encode(report("avro")),
            null,
            new TopicEncoding.Json().encode(report("json")),
            new TopicEncoding.Registered(Version.FIRST, 7).encode(report("wire")));
    HttpServer registry = registryOfReports(7);
    try {
      Run run =
          tail(
              topic,
              "--output-format json --registry http://127.0.0.1:"
                  + registry.getAddress().getPort());

      assertThat(run.status()).as(run.err()).isZero();
      assertThat(run.details()).containsExactly(report("avro"), report("json"), report("wire"));
    } finally {
      registry.stop(0);
    }
  }

  @Test
  void sourcesAndCaveatsComeFromTheHeaderOrFromTheValue() throws Exception {
    String topic = topicOf();
    List<TopicEncoding> encodings =
        List.of(
            AVRO,
            new TopicEncoding.SingleObject(Version.SECOND),
            new TopicEncoding.Registered(Version.FIRST, 7),
            new TopicEncoding.Registered(Version.SECOND, 8),
            new TopicEncoding.Json());
    for (TopicEncoding encoding : encodings) {
      ProducerRecord<byte[], byte[]> record =
          new ProducerRecord<>(topic, encoding.encode(doubtful()));
      if (encoding.header(doubtful()) != null) {
        record.headers().add("ellzero.details", encoding.header(doubtful()));
      }
      kafka.send(record);
    }
    kafka.flush();
    HttpServer registry = registryOfReports(7);
    try {
      Run run =
          tail(
              topic,
              "--output-format json --registry http://127.0.0.1:"
                  + registry.getAddress().getPort());

      assertThat(run.status()).as(run.err()).isZero();
      assertThat(run.details()).hasSameSizeAs(encodings).containsOnly(doubtful());
    } finally {
      registry.stop(0);
    }
  }

  @Test
  void aRecordThatLostItsHeaderIsNotAllClear() throws Exception {
    Run run = tail(topicOf(AVRO.encode(doubtful())), "--check");

    assertThat(run.status()).isEqualTo(3);
    assertThat(run.out()).contains("Caveat TRIMMED").doesNotContain("Everything cancelled");
  }

  @Test
  void theCheckJudgesTheNewestRevisions() throws Exception {
    String topic = topicOf();
    assertThat(tail(topic, "--check").status()).as("no report").isEqualTo(3);

    kafka.send(topic, 0, AVRO.encode(report("a")));
    kafka.flush();
    assertThat(tail(topic, "--check").status()).isEqualTo(4);

    kafka.send(topic, 0, AVRO.encode(clear("a", 1)));
    kafka.flush();
    assertThat(tail(topic, "--check").status()).isZero();
    assertThat(Run.of("tail %s --check", topic).err()).contains("add --bounded");
  }

  @Test
  void theCheckIsNotFooledByAnOpenTransactionThatHidesARevision() throws Exception {
    String topic = topicOf(AVRO.encode(clear("a", 0)));
    try (KafkaProducer<byte[], byte[]> dead =
        kafka.newProducer(Map.of("transactional.id", unique("tail")))) {
      dead.initTransactions();
      dead.beginTransaction();
      dead.send(new ProducerRecord<>(topic, AVRO.encode(clear("a", 1)))).get();
      kafka.send(
          topic, 0, AVRO.encode(ReportRecord.newBuilder(report("a")).setRevision(2).build()));
      kafka.flush();

      Run hidden = tail(topic, "--check --timeout 3s");
      dead.abortTransaction();

      assertThat(hidden.status()).as(hidden.err()).isEqualTo(3);
      assertThat(hidden.err()).contains("stayed open for 3s");
      assertThat(tail(topic, "--check").status()).isEqualTo(4);
    }
  }

  @Test
  void theWireFormatNeedsARegistryThatAnswers() throws Exception {
    String topic = topicOf(new TopicEncoding.Registered(Version.FIRST, 7).encode(report("wire")));

    assertThat(tail(topic, "").err()).contains("give --registry");
    try (ServerSocket silent = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      Run run = tail(topic, "--timeout 3s --registry http://127.0.0.1:" + silent.getLocalPort());

      assertThat(run.status()).isEqualTo(1);
      assertThat(run.err()).contains("registry", "did not answer within 3s");
    }
  }

  @Test
  void onlyCommittedReportsArePrinted() throws Exception {
    String topic = topicOf();
    try (KafkaProducer<byte[], byte[]> producer =
        kafka.newProducer(Map.of("transactional.id", unique("tail")))) {
      producer.initTransactions();
      for (String fate : List.of("aborted", "committed", "open")) {
        producer.beginTransaction();
        producer.send(new ProducerRecord<>(topic, AVRO.encode(report(fate)))).get();
        if (fate.equals("aborted")) {
          producer.abortTransaction();
        } else if (fate.equals("committed")) {
          producer.commitTransaction();
        }
      }

      assertThat(tail(topic, "--output-format json").details())
          .containsExactly(report("committed"));
      producer.abortTransaction();
    }
  }

  @Test
  void anUnreadableRecordIsNamedAndTheRestIsPrinted() throws Exception {
    byte[] good = AVRO.encode(report("good"));
    String topic =
        topicOf(
            Arrays.copyOf(good, 14),
            TestKafka.update(null, 1L, 1L, null),
            "{}".getBytes(UTF_8),
            good);

    Run run = tail(topic, "--output-format json");

    assertThat(run.status()).isEqualTo(3);
    assertThat(run.details()).containsExactly(report("good"));
    assertThat(run.err())
        .contains(
            "offset 0 is not a report: its Avro is cut short",
            "offset 1 is not a report: it has another",
            "offset 2");
  }

  @Test
  void aTopicOfAnotherKindStopsEarly() throws Exception {
    byte[][] lines = new byte[500][];
    Arrays.fill(lines, "a,b".getBytes(UTF_8));

    Run run = tail(topicOf(lines), "");

    assertThat(run.status()).isEqualTo(1);
    assertThat(run.err()).contains("none of the first records").hasLineCount(11);
  }

  @Test
  void rejectedRecordsShowTheirPlaceReasonAndBytes() throws Exception {
    ByteBuffer original = ByteBuffer.wrap("\u001b[2J{".getBytes(UTF_8));
    RejectedRecord rejected =
        new RejectedRecord(
            RejectionCause.UNREADABLE, "not JSON", "kafka:in", 2, 88L, null, original, 5L);
    String topic =
        topicOf(FieldCodecs.bytesOf(rejected.toByteBuffer()), RejectedJson.encode(rejected));

    assertThat(tail(topic, "").out())
        .isEqualTo(
            "UNREADABLE  kafka:in partition 2 offset 88: not JSON\n  \\u001b[2J{\n".repeat(2));
    assertThat(tail(topic, "--output-format json").out().lines())
        .map(line -> RejectedJson.decode(line.getBytes(UTF_8)))
        .containsExactly(rejected, rejected);
    assertThat(tail(topic, "--output-format csv").status()).isEqualTo(2);
  }

  @Test
  void theJobsConfigurationNamesTheTopic(@TempDir Path folder) throws Exception {
    ReportRecord failed =
        ReportRecord.newBuilder(report("a")).setStatus(ReportStatus.FAILED).build();
    String yaml = "output: kafka:%s\noutput-format: avro\nbootstrap-servers: %s\n";
    Path config =
        Files.writeString(
            folder.resolve("job.yaml"),
            yaml.formatted(topicOf(AVRO.encode(failed)), kafka.bootstrapServers()));

    Run run = Run.of("tail --bounded --config %s", config);

    assertThat(run.out()).startsWith("FAILED  key a");
    assertThat(run.status()).isEqualTo(3);
  }

  @Test
  void aMissingTopicIsNotTakenForAnEmptyOne() throws Exception {
    Run missing = tail("never-made", "");
    Run empty = tail(topicOf(), "");

    assertThat(missing.status()).isEqualTo(2);
    assertThat(missing.err()).contains("no topic \"never-made\"");
    assertThat(empty.status()).isZero();
    assertThat(empty.err()).contains("no committed records");
  }

  @Test
  void followingFindsATopicAndAPartitionThatComeLater() throws Exception {
    String topic = unique("later");
    ByteArrayOutputStream seen = new ByteArrayOutputStream();
    PrintStream both = new PrintStream(seen, true, UTF_8);
    List<String> words =
        Run.words(
            "tail %s --bootstrap-servers %s --kafka metadata.max.age.ms=200",
            topic, kafka.bootstrapServers());
    Thread following = new Thread(() -> Main.run(words.toArray(String[]::new), both, both));
    following.start();
    try {
      patiently().until(() -> seen.toString(UTF_8).contains("waiting for it"));
      kafka.admin().createTopics(List.of(new NewTopic(topic, 1, (short) 1))).all().get();
      kafka.send(topic, 0, AVRO.encode(report("first")));
      patiently().until(() -> seen.toString(UTF_8).contains("key first"));
      kafka.admin().createPartitions(Map.of(topic, NewPartitions.increaseTo(2))).all().get();
      kafka.send(topic, 1, AVRO.encode(report("second")));
      patiently().until(() -> seen.toString(UTF_8).contains("key second"));
    } finally {
      following.interrupt();
      following.join();
    }
    assertThat(seen.toString(UTF_8)).containsOnlyOnce("key first");
  }

  private Run tail(String topic, String options) {
    return Run.of(
        "tail kafka:%s --bounded --bootstrap-servers %s " + options,
        topic,
        kafka.bootstrapServers());
  }

  private String topicOf(byte[]... values) throws Exception {
    String topic = kafka.topic("tailed", 1);
    for (byte[] value : values) {
      kafka.send(topic, 0, value);
    }
    kafka.flush();
    return topic;
  }

  private static ReportRecord report(String key) {
    return ReportRecord.newBuilder()
        .setKey(key)
        .setWindowStart(Instant.EPOCH)
        .setWindowEnd(Instant.ofEpochSecond(60))
        .setRevision(0)
        .setStatus(ReportStatus.EXACT)
        .setUpdates(3)
        .setEstimatedSupport(1)
        .setPart(1)
        .setParts(1)
        .setEntries(List.of(ReportSchemas.entry("A-1041", "-19.99", null, false)))
        .build();
  }

  private static ReportRecord clear(String key, long revision) {
    return ReportRecord.newBuilder(report(key))
        .setRevision(revision)
        .setEstimatedSupport(0)
        .setEntries(List.of())
        .build();
  }

  private static ReportRecord doubtful() {
    return ReportRecord.newBuilder(clear("a", 0))
        .setSources(List.of(new SourceRecord("kafka:in", -1, 3L, "19.99")))
        .setCaveats(List.of(new CaveatRecord("TRIMMED", "kafka:in", 3L, "deleted")))
        .build();
  }

  /** Serves the first schema under an id, and the second under the next. */
  private static HttpServer registryOfReports(int id) throws IOException {
    HttpServer server =
        HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    for (Version version : Version.values()) {
      byte[] answer =
          new ObjectMapper().writeValueAsBytes(Map.of("schema", version.schema().toString()));
      server.createContext(
          "/schemas/ids/" + (version == Version.FIRST ? id : id + 1),
          exchange -> {
            exchange.sendResponseHeaders(200, answer.length);
            exchange.getResponseBody().write(answer);
            exchange.close();
          });
    }
    server.start();
    return server;
  }
}
