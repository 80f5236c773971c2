package dev.ellzero.it;

import static dev.ellzero.it.TestKafka.patiently;
import static dev.ellzero.it.TestKafka.unique;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.avro.ReportStatus;
import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.cli.internal.broker.EmbeddedBroker;
import dev.ellzero.cli.internal.run.EmbeddedJob;
import dev.ellzero.flink.internal.kafka.KafkaAccess;
import dev.ellzero.flink.internal.sink.EarlierReports;
import dev.ellzero.flink.internal.sink.ReportTopicScan;
import dev.ellzero.flink.internal.wire.FieldCodecs;
import dev.ellzero.formats.internal.options.Settings;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.RecordsToDelete;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.acl.AccessControlEntry;
import org.apache.kafka.common.acl.AclBinding;
import org.apache.kafka.common.acl.AclBindingFilter;
import org.apache.kafka.common.acl.AclOperation;
import org.apache.kafka.common.acl.AclPermissionType;
import org.apache.kafka.common.resource.PatternType;
import org.apache.kafka.common.resource.ResourcePattern;
import org.apache.kafka.common.resource.ResourceType;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A fresh run's reports replace those that an earlier run left on the topic. */
class SecondRunIntoATopicTest {
  private final TestKafka kafka = TestKafka.shared();

  @TempDir private Path folder;

  @Test
  void itsReportIsTheNewestAndNoPartOfTheOldOneStays() throws Exception {
    String topic = kafka.topic("rerun", 2);
    run(kafka, topic, "stale", 30, "--part-bytes 1000");
    assertThat(kafka.reports(topic))
        .hasSizeGreaterThan(3)
        .allMatch(part -> part.getRevision() == 0);

    run(kafka, topic, "fresh", 1, "--output-schema 2");

    Map<String, byte[]> compacted = new HashMap<>();
    kafka
        .read(topic)
        .forEach(r -> compacted.compute(new String(r.key(), UTF_8), (key, old) -> r.value()));
    assertThat(compacted).containsOnlyKeys("total/1/");
    assertThat(ReportRecord.getDecoder().decode(compacted.get("total/1/")).getRevision())
        .isEqualTo(1);
    assertThat(
            Run.of(
                    "tail %s --bounded --output-format html --bootstrap-servers %s",
                    topic, kafka.bootstrapServers())
                .out())
        .contains("fresh0")
        .doesNotContain("stale0", "Missing here");
  }

  @Test
  void anOpenTransactionHidesNoRevision() throws Exception {
    String topic = kafka.topic("rerun", 1);
    try (KafkaProducer<byte[], byte[]> dead =
        kafka.newProducer(Map.of("transactional.id", unique("dead")))) {
      dead.initTransactions();
      dead.beginTransaction();
      dead.send(new ProducerRecord<>(topic, report(70))).get();
      send(topic, 50);

      assertThat(scan(topic, 100)).isEqualTo(new EarlierReports(71, Map.of(), List.of()));
      dead.abortTransaction();
    }
  }

  @Test
  void whereRecordsStayUnseenTheEndOffsetsStandIn() throws Exception {
    String topic = kafka.topic("rerun", 1);
    send(topic, 0, 1, 2, 3, 4, 0, 0, 0);
    assertThat(scan(topic, 100).nextRevision()).isEqualTo(5);

    EarlierReports ofTheEnd = scan(topic, 3);
    assertThat(ofTheEnd.nextRevision()).isEqualTo(8);
    assertThat(ofTheEnd.warnings()).singleElement().asString().contains("too long");

    kafka
        .admin()
        .deleteRecords(Map.of(new TopicPartition(topic, 0), RecordsToDelete.beforeOffset(6)))
        .all()
        .get();
    assertThat(scan(topic, 100).nextRevision()).isEqualTo(8);
  }

  @Test
  @Tag("slow")
  void theFirstRevisionOutlastsAResumeAndARescaleAndAnswersAgree() throws Exception {
    String input = kafka.topic("updates", 1);
    String name = kafka.topic("rerun", 1);
    send(name, 39);
    String options =
        "--plus kafka:%s --output kafka:%s --name %s --bootstrap-servers %s --state-dir %s"
            + " --report-every 100ms --checkpoint-every 200ms --parallelism %s";
    for (int parallelism = 1; parallelism <= 2; parallelism++) {
      long updates = parallelism;
      kafka.send(input, 0, TestKafka.update(null, "a", 1L, null));
      kafka.flush();
      try (EmbeddedJob job =
          Run.start(options, input, name, name, kafka.bootstrapServers(), folder, parallelism)) {
        kafka.awaitReports(name, all -> all.get(all.size() - 1).getUpdates() == updates);
        // An answer has the number that the next report will get.
        assertThat(kafka.ask(name, null, null).getRevision())
            .isEqualTo(39 + kafka.reports(name).size());
        assertThat(job.stop()).isTrue();
      }
    }

    List<ReportRecord> reports = kafka.details(name);
    assertThat(reports)
        .map(ReportRecord::getRevision)
        .isEqualTo(IntStream.range(0, reports.size()).mapToObj(n -> 39L + n).toList());
  }

  @Test
  @Tag("slow")
  void aUserWhoMayOnlyWriteTheTopicIsWarnedAndStillReplacesTheReport() throws Exception {
    Map<String, String> acls =
        Map.of(
            "authorizer.class.name", "org.apache.kafka.metadata.authorizer.StandardAuthorizer",
            "allow.everyone.if.no.acl.found", "true");
    try (EmbeddedBroker broker = EmbeddedBroker.start(folder.resolve("broker"), 0, acls);
        TestKafka guarded = new TestKafka(broker.bootstrapServers(), Map.of())) {
      String topic = guarded.topic("rerun", 1);
      AclBinding writeOnly =
          new AclBinding(
              new ResourcePattern(ResourceType.TOPIC, topic, PatternType.LITERAL),
              new AccessControlEntry("User:*", "*", AclOperation.WRITE, AclPermissionType.ALLOW));
      guarded.admin().createAcls(List.of(writeOnly)).all().get();
      patiently()
          .until(
              () -> !guarded.admin().describeAcls(AclBindingFilter.ANY).values().get().isEmpty());

      run(guarded, topic, "stale", 1, "");
      assertThat(run(guarded, topic, "fresh", 1, "").err())
          .contains("warning: the topic " + topic + " may not be read", "new transactional ids");

      guarded.admin().deleteAcls(List.of(AclBindingFilter.ANY)).all().get();
      List<ReportRecord> reports =
          patiently()
              .ignoreExceptions()
              .until(() -> guarded.details(topic), all -> all.size() == 2);
      assertThat(reports.get(1).getRevision()).isGreaterThan(reports.get(0).getRevision());
    }
  }

  private Run run(TestKafka broker, String topic, String prefix, int ids, String options)
      throws Exception {
    Path file =
        Files.writeString(
            folder.resolve(prefix + ".csv"),
            Stream.concat(Stream.of("id"), IntStream.range(0, ids).mapToObj(id -> prefix + id))
                .collect(Collectors.joining("\n")));
    Run run =
        Run.of(
            "run --plus %s --id id --parallelism 1 --output kafka:%s --name %s --bootstrap-servers %s "
                + options,
            file,
            topic,
            topic,
            broker.bootstrapServers());
    assertThat(run.status()).as(run.err()).isZero();
    return run;
  }

  private EarlierReports scan(String topic, long maxOffsets) {
    Settings settings = new Settings(Map.of("bootstrap-servers", kafka.bootstrapServers()));
    return ReportTopicScan.of(KafkaAccess.from(settings), topic, maxOffsets);
  }

  private void send(String topic, long... revisions) {
    for (long revision : revisions) {
      kafka.send(topic, 0, report(revision));
    }
    kafka.flush();
  }

  private static byte[] report(long revision) {
    try {
      return FieldCodecs.bytesOf(
          dev.ellzero.avro.ReportRecord.newBuilder()
              .setRevision(revision)
              .setStatus(ReportStatus.EXACT)
              .setUpdates(100)
              .setEstimatedSupport(0)
              .setPart(1)
              .setParts(1)
              .setEntries(List.of())
              .build()
              .toByteBuffer());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
