package dev.ellzero.it;

import static dev.ellzero.it.ExactSum.bySlot;
import static dev.ellzero.it.ExactSum.exact;
import static dev.ellzero.it.TestKafka.patiently;
import static dev.ellzero.it.TestKafka.unique;
import static dev.ellzero.it.TestKafka.update;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.avro.RejectedRecord;
import dev.ellzero.avro.RejectionCause;
import dev.ellzero.avro.ReportRecord;
import dev.ellzero.avro.ReportStatus;
import dev.ellzero.cli.internal.run.EmbeddedJob;
import dev.ellzero.flink.internal.wire.FieldCodecs;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import org.apache.flink.runtime.executiongraph.AccessExecutionJobVertex;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.admin.RecordsToDelete;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TopicJobTest {
  private static final Instant T0 = Instant.parse("2026-01-05T10:00:00Z");

  private final TestKafka kafka = TestKafka.shared();
  private final String brokers = kafka.bootstrapServers();
  private final String name = unique("job");
  private final ExactSum truth = new ExactSum();

  @Test
  void namesWhatDiffersBetweenThreeTopicsInEachWindow() throws Exception {
    List<String> topics = List.of(kafka.topic("a", 3), kafka.topic("b", 1), kafka.topic("c", 2));
    Random random = new Random(1);
    for (long id = -15_000; id < 15_000; id++) {
      Instant time = T0.plusMillis((id + 15_000) * 10);
      String key = "k" + random.nextInt(3);
      kafka.send(topics.get(random.nextInt(2)), 0, update(key, id, "19.99", time));
      truth.add(key, id, "19.99", time);
      int fate = random.nextInt(200);
      for (int copy = fate == 0 ? 0 : fate == 1 ? 2 : 1; copy > 0; copy--) {
        String value = fate == 2 ? "20" : "19.99";
        kafka.send(topics.get(2), random.nextInt(2), update(key, id, value, time));
        truth.add(key, id, "-" + value, time);
      }
    }
    kafka.flush();

    Run run =
        Run.of(
            "run --plus kafka:%s --plus kafka:%s --minus kafka:%s --bootstrap-servers %s --bounded"
                + " --window 1m --id-type long --capacity 100 --output kafka:%s --name %s",
            topics.get(0), topics.get(1), topics.get(2), brokers, name, name);

    assertThat(run.status()).as(run.err()).isZero();
    patiently()
        .untilAsserted(
            () ->
                assertThat(bySlot(kafka.reports(name)))
                    .hasSize(15)
                    .isEqualTo(truth.windows(Duration.ofMinutes(1))));
  }

  @Test
  void answersRequestsWithAllItHasReadAndWithoutACheckpoint() throws Exception {
    String topic = kafka.topic("in", 3);
    try (EmbeddedJob job =
        Run.start(
            "--plus kafka:%s --bootstrap-servers %s --name %s --parallelism 2 --report-every 0"
                + " --checkpoint-every 1h --flink execution.checkpointing.min-pause=1h",
            topic, brokers, name)) {
      ReportRecord unknown = kafka.ask(name, "nobody", null);
      assertThat(exact(unknown)).isEmpty();
      assertThat(unknown.getUpdates()).isZero();

      for (int round = 1; round <= 3; round++) {
        for (long i = 0; i < 300; i++) {
          kafka.send(topic, (int) i % 3, update("eu", "id" + i, i * round - 7, null));
          truth.add("eu", "id" + i, i * round - 7, null);
        }
        kafka.flush();
        long sent = 300L * round;
        patiently().until(() -> job.summary().records() == sent);
        ReportRecord answer = kafka.ask(name, "eu", null);
        assertThat(exact(answer)).isEqualTo(truth.total("eu"));
        assertThat(answer.getUpdates()).isEqualTo(sent);
      }
      assertThat(kafka.ask(name, "eu", T0).getReason()).contains("has no windows");
      assertThat(job.graph().getCheckpointStatsSnapshot().getCounts().getTotalNumberOfCheckpoints())
          .isZero();
      assertThat(job.graph().getAllVertices().values())
          .extracting(AccessExecutionJobVertex::getName)
          .filteredOn(task -> task.contains("Source: "))
          .singleElement()
          .asString()
          .contains("pre-fold")
          .doesNotContain("decode");
    }
  }

  @Test
  void keepsBadAndLateRecordsWithTheirPlaceAndGoesOn() throws Exception {
    String topic = kafka.topic("in", 1);
    String late = "{\"id\":\"c\",\"v\":3,\"t\":\"2026-01-05T10:00:30Z\"}";
    kafka.send(topic, 0, "{\"id\":\"a\",\"v\":1,\"t\":\"2026-01-05T10:00:00Z\"}");
    kafka.send(topic, 0, "{\"id\":");
    kafka.send(topic, 0, (byte[]) null);
    kafka.send(topic, 0, "{\"id\":\"b\",\"v\":2,\"t\":\"2026-01-05T10:05:00Z\"}");
    kafka.send(topic, 0, late);
    kafka.send(topic, 0, "{\"id\":\"d\",\"v\":0.00001,\"t\":\"2026-01-05T10:05:01Z\"}");
    kafka.send(topic, 0, "{\"id\":\"e\",\"v\":5,\"t\":\"2999-01-05T10:05:01Z\"}");
    kafka.send(topic, 0, "{\"id\":\"f\",\"v\":6,\"t\":\"2026-01-05T10:05:02Z\"}");
    kafka.flush();
    truth.add(null, "a", 1, T0);
    truth.add(null, "b", 2, T0.plusSeconds(300));
    truth.add(null, "f", 6, T0.plusSeconds(302));

    Run run =
        Run.of(
            "run --plus kafka:%s --bootstrap-servers %s --bounded --format json --id id --value v"
                + " --time t --window 1m --output-format json --rejected kafka:%s",
            topic, brokers, name);

    assertThat(run.status()).as(run.err()).isEqualTo(3);
    assertThat(run.err()).contains("8 records read, 1 tombstone skipped, 4 rejected");
    assertThat(bySlot(run.reports())).isEqualTo(truth.windows(Duration.ofMinutes(1)));
    Map<Long, RejectedRecord> rejected = new TreeMap<>();
    patiently().until(() -> kafka.rejected(name).size() >= 4);
    kafka.rejected(name).forEach(record -> rejected.put(record.getPosition(), record));
    assertThat(rejected).containsOnlyKeys(1L, 4L, 5L, 6L);
    assertThat(rejected.get(4L).getCause()).isEqualTo(RejectionCause.LATE);
    assertThat(rejected.get(4L).getSource()).isEqualTo("kafka:" + topic);
    assertThat(new String(FieldCodecs.bytesOf(rejected.get(4L).getOriginal()), UTF_8))
        .isEqualTo(late);
    assertThat(rejected.get(5L).getReason()).contains("--scale");
    assertThat(rejected.get(6L).getReason()).contains("--max-future");
  }

  @Test
  void aConsumersMapByKeyHoldsTheNewestRevisionAndNoStalePart() throws Exception {
    String topic = kafka.topic("in", 1);
    String output = kafka.topic("out", 3);
    for (long id = 0; id < 100; id++) {
      send(topic, id, 5);
    }
    try (EmbeddedJob job =
        Run.start(
            "--plus kafka:%s --bootstrap-servers %s --name %s --output kafka:%s --part-bytes 2000"
                + " --report-every 200ms --checkpoint-every 300ms",
            topic, brokers, name, output)) {
      patiently().untilAsserted(() -> assertThat(compacted(output)).isEqualTo(truth.total("k")));
      assertThat(kafka.reports(output)).anyMatch(part -> part.getParts() >= 5);
      assertThat(kafka.read(output)).allMatch(r -> r.value().length < 2_000);

      for (long id = 2; id < 100; id++) {
        send(topic, id, -5);
      }
      patiently()
          .untilAsserted(
              () -> assertThat(compacted(output)).hasSize(2).isEqualTo(truth.total("k")));
      assertThat(job.stop()).isTrue();
    }
  }

  @Test
  void aFileIsSubtractedFromALiveTopic(@TempDir Path folder) throws Exception {
    String topic = kafka.topic("in", 2);
    Path file = Files.writeString(folder.resolve("known.csv"), "ref,n,k\n1,5,k\n2,4,k\n");
    send(topic, 1, 5);
    send(topic, 3, 5);
    truth.add("k", 1, -5, null);
    truth.add("k", 2, -4, null);
    try (EmbeddedJob job =
        Run.start(
            "--plus kafka:%s --minus %s --with id=ref --with value=n --with key=k"
                + " --bootstrap-servers %s --name %s --output kafka:%s --report-every 200ms"
                + " --checkpoint-every 300ms",
            topic, file, brokers, name, name)) {
      patiently().untilAsserted(() -> assertThat(compacted(name)).isEqualTo(truth.total("k")));
      send(topic, 2, 4);
      patiently().untilAsserted(() -> assertThat(compacted(name)).isEqualTo(truth.total("k")));
      assertThat(job.stop()).isTrue();
    }
  }

  @Test
  void aReportPastTheCapacityIsPartialAndNamesOneThatWouldDo() throws Exception {
    String topic = kafka.topic("in", 1);
    for (long id = 0; id < 400; id++) {
      send(topic, id, id + 1);
    }
    String line = "run --plus kafka:%s --bootstrap-servers %s --bounded --output-format json";
    Run small = Run.of(line + " --capacity 20", topic, brokers);
    ReportRecord partial = small.reports().get(0);
    assertThat(small.status()).isEqualTo(3);
    assertThat(partial.getStatus()).isEqualTo(ReportStatus.PARTIAL);

    Run enough = Run.of(line + " --capacity %s", topic, brokers, partial.getSuggestedCapacity());
    assertThat(exact(enough.reports().get(0))).isEqualTo(truth.total("k"));
  }

  @Test
  void aTopicOfJunkStopsTheJobButOnePartitionOfJunkDoesNot(@TempDir Path folder) throws Exception {
    String topic = kafka.topic("in", 2);
    for (int i = 0; i < 150; i++) {
      kafka.send(topic, 1, "junk");
    }
    kafka.flush();
    String line =
        "run --plus kafka:%s --bootstrap-servers %s --bounded --output-format json --rejected %s";
    Run junk = Run.of(line, topic, brokers, folder.resolve("rejected"));
    assertThat(junk.status()).isEqualTo(1);
    assertThat(junk.err()).contains("offset 0", "first 100 records were all rejected");

    send(topic, 1, 5);
    Run mixed = Run.of(line + " --parallelism 2", topic, brokers, folder.resolve("rejected"));
    assertThat(mixed.status()).as(mixed.err()).isEqualTo(3);
    assertThat(exact(mixed.reports().get(0))).isEqualTo(truth.total("k"));
  }

  @Test
  void aTopicThatWasMadeAnewIsNotResumedIn(@TempDir Path folder) throws Exception {
    String topic = kafka.topic("in", 1);
    send(topic, 1, 5);
    String options = "--plus kafka:%s --bootstrap-servers %s --no-requests --state-dir %s";
    try (EmbeddedJob job = Run.start(options, topic, brokers, folder)) {
      patiently().until(() -> job.summary().records() == 1);
      assertThat(job.stop()).isTrue();
    }
    kafka.admin().deleteTopics(List.of(topic)).all().get();
    kafka.admin().createTopics(List.of(new NewTopic(topic, 1, (short) 1))).all().get();
    send(topic, 2, 5);
    send(topic, 3, 5);

    Run run = Run.of("run " + options, topic, brokers, folder);
    assertThat(run.status()).isEqualTo(1);
    assertThat(run.err()).contains("the id of kafka:" + topic, "--moved-topics");
  }

  @Test
  void retentionOfOnlyATransactionMarkerLosesNothing(@TempDir Path folder) throws Exception {
    String topic = kafka.topic("in", 1);
    try (KafkaProducer<byte[], byte[]> producer =
        kafka.newProducer(Map.of("transactional.id", name))) {
      producer.initTransactions();
      producer.beginTransaction();
      producer.send(new ProducerRecord<>(topic, update("k", 1L, 5L, null)));
      producer.commitTransaction();
      truth.add("k", 1, 5, null);
    }
    patiently().until(() -> kafka.read(topic).size() == 1);
    String options = "--plus kafka:%s --bootstrap-servers %s --name %s --state-dir %s";
    try (EmbeddedJob job = Run.start(options, topic, brokers, name, folder)) {
      // The first answer waits until the job knows that it has read to the end.
      assertThat(exact(kafka.ask(name, "k", null))).isEqualTo(truth.total("k"));
      assertThat(job.stop()).isTrue();
    }
    TopicPartition partition = new TopicPartition(topic, 0);
    kafka.admin().deleteRecords(Map.of(partition, RecordsToDelete.beforeOffset(2))).all().get();
    send(topic, 2, 7);
    try (EmbeddedJob job = Run.start(options, topic, brokers, name, folder)) {
      patiently().until(() -> job.await(Duration.ZERO) || job.summary().records() == 2);
      assertThat(exact(kafka.ask(name, "k", null))).isEqualTo(truth.total("k"));
    }
  }

  @Test
  void atLeastOnceCheckpointsAreRefused() throws Exception {
    Run run =
        Run.of(
            "run --plus kafka:%s --bootstrap-servers %s --bounded"
                + " --flink execution.checkpointing.mode=AT_LEAST_ONCE",
            kafka.topic("in", 1), brokers);
    assertThat(run.status()).isEqualTo(1);
    assertThat(run.err()).contains("EXACTLY_ONCE");
  }

  @Test
  void aMisspeltTopicIsAWrongCall() {
    Run run = Run.of("run --plus kafka:no-such-topic --bootstrap-servers %s", brokers);
    assertThat(run.status()).isEqualTo(2);
    assertThat(run.err()).contains("no topic \"no-such-topic\"");
  }

  private void send(String topic, long id, long value) {
    kafka.send(topic, 0, update("k", id, value, null));
    kafka.flush();
    truth.add("k", id, value, null);
  }

  /** Returns the entries that are left when each record replaces the last one of its key. */
  private Map<String, String> compacted(String topic) throws Exception {
    Map<String, byte[]> newest = new HashMap<>();
    for (ConsumerRecord<byte[], byte[]> record : kafka.read(topic)) {
      newest.compute(new String(record.key(), UTF_8), (key, old) -> record.value());
    }
    Map<String, String> entries = new TreeMap<>();
    for (byte[] value : newest.values()) {
      entries.putAll(exact(ReportRecord.getDecoder().decode(value)));
    }
    return entries;
  }
}
