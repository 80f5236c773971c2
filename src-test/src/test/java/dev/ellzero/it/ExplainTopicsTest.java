package dev.ellzero.it;

import static dev.ellzero.it.TestKafka.patiently;
import static dev.ellzero.it.TestKafka.unique;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.ellzero.avro.ReportStatus;
import dev.ellzero.avro.v2.CaveatRecord;
import dev.ellzero.avro.v2.EntryRecord;
import dev.ellzero.avro.v2.FieldRecord;
import dev.ellzero.avro.v2.InputRecord;
import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.cli.internal.run.EmbeddedJob;
import dev.ellzero.formats.internal.report.ReportJson;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.RecordsToDelete;
import org.apache.kafka.clients.consumer.ConsumerInterceptor;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@code ellzero explain} and {@code run --explain} on a real broker. */
class ExplainTopicsTest {
  private static final Instant T0 = Instant.parse("2026-01-05T10:00:00Z");
  private static final TestKafka KAFKA = TestKafka.shared();

  @TempDir Path folder;

  private final String name = unique("explained");
  private final Map<String, Long> offsets = new HashMap<>();
  private String sent;
  private String got;

  /** Counts what the command's consumers fetch of the input topics, and what they commit. */
  public static class Reads implements ConsumerInterceptor<byte[], byte[]> {
    static final AtomicLong FETCHED = new AtomicLong();
    static final AtomicLong COMMITS = new AtomicLong();

    @Override
    public ConsumerRecords<byte[], byte[]> onConsume(ConsumerRecords<byte[], byte[]> records) {
      records.forEach(record -> FETCHED.addAndGet(record.topic().startsWith("side") ? 1 : 0));
      return records;
    }

    @Override
    public void onCommit(Map<TopicPartition, OffsetAndMetadata> offsets) {
      COMMITS.incrementAndGet();
    }

    @Override
    public void configure(Map<String, ?> configs) {}

    @Override
    public void close() {}
  }

  @BeforeEach
  void createTopics() throws Exception {
    sent = KAFKA.topic("side", 2);
    got = KAFKA.topic("side", 2);
  }

  @Test
  void aLiveJobsReportIsExplainedFromAboutItsOwnOffsets() throws Exception {
    Map<String, List<String>> expected = new HashMap<>();
    for (int second = 0; second < 1_200; second++) {
      String id = "m" + second;
      String plus = send(sent, id, second, second, "paid");
      if (second == 610 || second == 640) {
        expected.put(id, List.of(plus));
      } else if (second == 620) {
        expected.put(id, List.of(plus, send(got, id, second, second, "void")));
      } else {
        send(got, id, second, second, "paid");
      }
      // Too late to count, in the job and in the explanation.
      if (second == 700) {
        send(got, "m640", 640, second, "paid");
      }
    }
    Path config =
        config(
            "id: kafka:key", "compare: kafka:value", "key: region", "time: t", "part-bytes: 1000");
    try (EmbeddedJob job = Run.start("--config %s", config)) {
      awaitWindow(18);
      Reads.FETCHED.set(0);

      Run run =
          explain(
              config,
              10,
              "--key eu --kafka max.poll.records=10 --kafka group.id="
                  + name
                  + " --kafka interceptor.classes="
                  + Reads.class.getName());

      assertThat(run.status()).as(run.err()).isZero();
      assertThat(run.err()).contains("found revision 0 in kafka:" + name);
      List<EntryRecord> entries = run.details().get(0).getEntries();
      assertThat(places(entries)).isEqualTo(expected);
      assertThat(entries)
          .extracting(EntryRecord::getKind, EntryRecord::getFields, EntryRecord::getNote)
          .containsExactly(
              tuple("lost", null, null),
              tuple("lost", null, null),
              tuple("changed", List.of(new FieldRecord("order.state", "paid", "void")), null));
      assertThat(Reads.FETCHED.get()).as("of 2,400 records").isBetween(118L, 250L);
      assertThat(Reads.COMMITS).hasValue(0);
      assertThat(KAFKA.admin().listGroups().all().get())
          .noneMatch(group -> group.groupId().equals(name));
      assertThat(KAFKA.read(name + "-requests")).isEmpty();
      assertThat(job.await(Duration.ZERO)).as("the job has ended").isFalse();
    }

    deleteBefore(sent, 0, 306);
    Run trimmed = explain(config, 10, "--key eu");
    assertThat(trimmed.status()).isEqualTo(3);
    assertThat(trimmed.details().get(0).getEntries().get(0).getNote())
        .contains(
            "No record with this id was found", "counts 60 updates of kafka:" + sent, "now has 54");
  }

  @Test
  void withoutAReportOneIsWorkedOutThatSaysWhatIsMissingFromItsInput() throws Exception {
    for (int second = 0; second < 300; second++) {
      send(sent, "m" + second, second, second, "paid");
      if (second != 200) {
        send(got, "m" + second, second, second, "paid");
      }
    }
    Path config = config("id: kafka:key");
    deleteBefore(sent, 0, 10);

    ReportRecord whole = explain(config, 3, "").details().get(0);
    ReportRecord trimmed = explain(config, 0, "").details().get(0);

    assertThat(places(whole.getEntries()))
        .isEqualTo(Map.of("m200", List.of(place(sent, 0, 100, 200))));
    assertThat(whole.getCaveats()).isEmpty();
    assertThat(trimmed.getCaveats()).map(CaveatRecord::getKind).containsExactly("TRIMMED");
    assertThat(KAFKA.admin().listTopics().names().get()).noneMatch(topic -> topic.equals(name));
  }

  @Test
  @Tag("slow")
  void aWindowThatALaggingMirrorHoldsOpenIsBehind() throws Exception {
    for (int second = 0; second < 300; second++) {
      send(sent, "m" + second, second, second, "paid");
      if (second < 30) {
        send(got, "m" + second, second, second, "paid");
      }
    }

    Run patient = explain(config("id: kafka:key", "idle-after: 36500d"), 0, "--check");
    Run impatient = explain(config("id: kafka:key", "idle-after: 1s"), 0, "--check");

    assertThat(patient.status()).as(patient.err()).isEqualTo(3);
    assertThat(patient.details().get(0).getCaveats())
        .extracting(CaveatRecord::getKind, CaveatRecord::getSource)
        .containsExactly(tuple("BEHIND", "kafka:" + got));
    assertThat(impatient.status()).as(impatient.err()).isEqualTo(4);
  }

  @Test
  void avroIsShownAsJsonAndOtherBytesWithEscapes() throws Exception {
    long time = T0.toEpochMilli();
    byte[] binary = {'k', (byte) 0xff, 1};
    KAFKA.send(
        new ProducerRecord<>(sent, 0, time, bytes("a"), TestKafka.update("eu", 7L, "1.5", null)));
    KAFKA.send(
        new ProducerRecord<>(got, 0, time, bytes("a"), TestKafka.update("eu", 7L, "2.5", null)));
    KAFKA.send(new ProducerRecord<>(sent, 0, time, bytes("b"), binary));
    KAFKA.send(new ProducerRecord<>(got, 0, time, bytes("b"), (byte[]) null));
    KAFKA.send(new ProducerRecord<>(sent, 0, time, bytes("c"), bytes("{\"x\":1,\"y\":2}")));
    KAFKA.send(new ProducerRecord<>(got, 0, time, bytes("c"), bytes("{\"y\":2,\"x\":1}")));

    List<EntryRecord> entries =
        explain(config("id: kafka:key", "compare: kafka:value"), 0, "")
            .details()
            .get(0)
            .getEntries();

    assertThat(entries.get(0).getFields()).containsExactly(new FieldRecord("value", "1.5", "2.5"));
    assertThat(entries.get(0).getRecords().get(0).getOriginal())
        .startsWith("{\"id\":7,\"value\":\"1.5\",\"key\":\"eu\"");
    assertThat(entries.get(1).getRecords())
        .map(InputRecord::getOriginal)
        .containsExactly("k\\xFF\u0001", null);
    assertThat(entries.get(2).getFields()).map(FieldRecord::getName).containsExactly("kafka:value");
    assertThat(entries.get(2).getNote()).contains("same fields");
  }

  @Test
  @Tag("slow")
  void aPartialReportIsCompletedAlthoughTheTimestampsMislead() throws Exception {
    Map<String, List<String>> expected = new HashMap<>();
    for (int n = 0; n < 600; n++) {
      // Kafka's timestamps are an hour before the event times, but for the last ones.
      int second = 60 + n / 10;
      expected.put(
          "m" + n, List.of(send(sent, "m" + n, second, n < 500 ? second - 3_600 : second, "paid")));
    }
    Path config = config("id: kafka:key", "time: t", "capacity: 20");
    assertThat(Run.of("run --config %s --bounded", config).status()).isEqualTo(3);

    Run run = explain(config, 1, "");

    assertThat(run.status()).as(run.err()).isZero();
    assertThat(run.err()).contains("PARTIAL", "read from their starts");
    assertThat(run.details().get(0).getStatus()).isEqualTo(ReportStatus.EXACT);
    assertThat(places(run.details().get(0).getEntries())).isEqualTo(expected);
  }

  @Test
  @Tag("slow")
  void aResumedBoundedRunExplainsWhatItReadAndNothingBeforeOrAfter() throws Exception {
    send(sent, "lost", 0, 0, "before --start");
    String lost = send(sent, "lost", 130, 130, "paid");
    for (int n = 0; n < 40_000; n++) {
      send(n % 2 == 0 ? sent : got, "m" + n / 2, 130, 130, "paid");
    }
    KAFKA.flush();
    Path reports = folder.resolve("reports.jsonl");
    String options =
        "--plus kafka:%s --minus kafka:%s --id kafka:key --bootstrap-servers %s --bounded --start %s --output %s --rejected %s"
            .formatted(
                sent,
                got,
                KAFKA.bootstrapServers(),
                T0.plusSeconds(60),
                reports,
                folder.resolve("bad"));
    try (EmbeddedJob job =
        Run.start(
            options
                + " --explain --kafka interceptor.classes="
                + Slow.class.getName()
                + " --kafka max.poll.records=10")) {
      patiently()
          .ignoreExceptions()
          .until(
              () ->
                  job.await(Duration.ZERO)
                      || job.stopWithSavepoint(folder.resolve("saved")) != null);
    }
    send(got, "lost", 130, 130, "after the run began");
    KAFKA.flush();
    Path savepoint;
    try (Stream<Path> saved = Files.list(folder.resolve("saved"))) {
      savepoint =
          saved.filter(path -> Files.exists(path.resolve("_metadata"))).findFirst().orElseThrow();
    }

    Run without = Run.of("run " + options + " --from-savepoint %s", savepoint);
    Run resumed = Run.of("run " + options + " --from-savepoint %s --explain", savepoint);

    assertThat(without.status()).isEqualTo(2);
    assertThat(without.err()).contains("--explain", "give it again");
    assertThat(resumed.status()).as(resumed.err()).isZero();
    List<EntryRecord> entries = ReportJson.decode(Files.readAllBytes(reports)).getEntries();
    assertThat(places(entries)).isEqualTo(Map.of("lost", List.of(lost)));
    assertThat(entries.get(0).getNote()).isNull();
  }

  /** Makes reading take longer than a test waits, so that a run is sure to be stopped midway. */
  public static final class Slow extends Reads {
    @Override
    public ConsumerRecords<byte[], byte[]> onConsume(ConsumerRecords<byte[], byte[]> records) {
      LockSupport.parkNanos(Duration.ofMillis(200).toNanos());
      return records;
    }
  }

  /** Sends an order to the partition of its second, and returns its place. */
  private String send(String topic, String id, int second, int stampSecond, String state) {
    int partition = second % 2;
    String json =
        "{\"region\":\"eu\",\"t\":\"%s\",\"order\":{\"state\":\"%s\"}}"
            .formatted(T0.plusSeconds(second), state);
    KAFKA.send(
        new ProducerRecord<>(
            topic, partition, T0.plusSeconds(stampSecond).toEpochMilli(), bytes(id), bytes(json)));
    return place(
        topic, partition, offsets.merge(topic + "/" + partition, 1L, Long::sum) - 1, second);
  }

  private static String place(String topic, int partition, long offset, int second) {
    return "kafka:" + topic + " " + partition + " " + offset + " " + T0.plusSeconds(second);
  }

  private static Map<String, List<String>> places(List<EntryRecord> entries) {
    Map<String, List<String>> places = new HashMap<>();
    for (EntryRecord entry : entries) {
      places.put(
          entry.getId(),
          entry.getRecords().stream()
              .map(
                  r ->
                      r.getSource()
                          + " "
                          + r.getPartition()
                          + " "
                          + r.getPosition()
                          + " "
                          + r.getTime())
              .toList());
    }
    return places;
  }

  private Path config(String... lines) throws IOException {
    KAFKA.flush();
    return Files.writeString(
        folder.resolve("job.yaml"),
        """
        name: %s
        bootstrap-servers: %s
        plus: kafka:%s
        minus: kafka:%s
        window: 1m
        output: kafka:%s
        state-dir: %s
        checkpoint-every: 300ms
        """
                .formatted(name, KAFKA.bootstrapServers(), sent, got, name, folder.resolve("state"))
            + String.join("\n", lines));
  }

  private void awaitWindow(int minute) {
    Instant start = T0.plusSeconds(60L * minute);
    patiently()
        .until(() -> KAFKA.details(name).stream().anyMatch(r -> start.equals(r.getWindowStart())));
  }

  private static Run explain(Path config, int minute, String more) {
    return Run.of(
        "explain --config %s --output-format json --window-start %s " + more,
        config,
        T0.plusSeconds(60L * minute));
  }

  private static void deleteBefore(String topic, int partition, long offset) throws Exception {
    KAFKA
        .admin()
        .deleteRecords(
            Map.of(new TopicPartition(topic, partition), RecordsToDelete.beforeOffset(offset)))
        .all()
        .get();
  }

  private static byte[] bytes(String text) {
    return text.getBytes(UTF_8);
  }
}
