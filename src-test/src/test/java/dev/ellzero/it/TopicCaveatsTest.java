package dev.ellzero.it;

import static dev.ellzero.it.TestKafka.patiently;
import static dev.ellzero.it.TwoTopics.T0;
import static dev.ellzero.it.TwoTopics.brief;
import static dev.ellzero.it.TwoTopics.record;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import dev.ellzero.avro.v2.CaveatRecord;
import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.avro.v2.SourceRecord;
import dev.ellzero.cli.internal.run.EmbeddedJob;
import dev.ellzero.it.faults.Jobs;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.apache.flink.core.execution.SavepointFormatType;
import org.apache.kafka.clients.admin.AlterConfigOp;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.apache.kafka.clients.admin.NewPartitions;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.common.config.ConfigResource;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TopicCaveatsTest {
  private static final String MINUTES = "--window 1m --time t";

  private final TestKafka kafka = TestKafka.shared();

  @Test
  void aRejectedRecordTouchesItsOwnWindowOrThoseOfItsNeighbours() throws Exception {
    TwoTopics topics = new TwoTopics();
    topics.both(10, 20, 70);
    topics.send(topics.sent, "bad", 80);
    kafka.send(record(topics.got, "bad", "\"many\"", 80, null));
    topics.both(130, 190);
    topics.send(topics.sent, "garbled", 200);
    kafka.send(topics.got, 0, "noise");
    topics.both(210, 250);

    Run run = topics.bounded(MINUTES + " --check");

    assertThat(brief(run.details()))
        .containsExactly(
            "0 {} []", "1 {bad=1} [REJECTED]", "2 {} []", "3 {garbled=1} [REJECTED]", "4 {} []");
    assertThat(run.details().get(1).getCaveats())
        .extracting(CaveatRecord::getSource, CaveatRecord::getCount)
        .containsExactly(tuple("kafka:" + topics.got, 1L));
    assertThat(run.status()).isEqualTo(3);
  }

  @Test
  void deletedRecordsTouchTheTotalAndTheFirstWindowsAlone() throws Exception {
    TwoTopics topics = new TwoTopics();
    topics.both(10, 20, 70, 80, 130, 190);
    topics.deleteBefore(topics.got, 0, 3);

    assertThat(brief(topics.bounded(MINUTES).details()))
        .containsExactly("0 {m10=1, m20=1} [TRIMMED]", "1 {m70=1} [TRIMMED]", "2 {} []", "3 {} []");
    assertThat(brief(topics.bounded("").details()))
        .containsExactly("total {m10=1, m20=1, m70=1} [TRIMMED]");
  }

  @Test
  void eventTimesAheadOfTheWallClockKeepTheirCaveats() throws Exception {
    TwoTopics topics = new TwoTopics();
    long minute = Duration.between(T0, Instant.now()).toMinutes() + 5;
    long second = 60 * minute;
    topics.both(second + 10, second + 20, second + 70, second + 80);
    topics.send(topics.sent, "garbled", second + 140);
    kafka.send(topics.got, 0, "noise");
    topics.both(second + 150, second + 200);
    topics.deleteBefore(topics.got, 0, 1);

    // The partition's watermark stays at Kafka's timestamps, so the noise may be of earlier
    // windows.
    assertThat(brief(topics.bounded(MINUTES + " --max-future 1h").details()))
        .containsExactly(
            minute + " {m" + (second + 10) + "=1} [REJECTED, TRIMMED]",
            minute + 1 + " {} [REJECTED]",
            minute + 2 + " {garbled=1} [REJECTED]",
            minute + 3 + " {} []");
  }

  @Test
  void startingAtAWindowBoundaryTouchesTheWindowsBeforeItAlone() throws Exception {
    TwoTopics topics = new TwoTopics();
    for (long second : new long[] {30, 59, 62, 130}) {
      kafka.send(record(topics.sent, second, 1, second, T0.plusSeconds(second).toEpochMilli()));
      kafka.send(record(topics.got, second, 1, second, T0.plusSeconds(second + 2).toEpochMilli()));
    }

    assertThat(brief(topics.bounded(MINUTES + " --start " + T0.plusSeconds(60)).details()))
        .containsExactly("0 {59=-1} [TRIMMED, TRIMMED]", "1 {} []", "2 {} []");
  }

  @Test
  void compactionAndAppendTimesAreNamed() throws Exception {
    TwoTopics topics =
        new TwoTopics(
            Map.of("cleanup.policy", "compact,delete", "message.timestamp.type", "LogAppendTime"));
    topics.both(10);

    assertThat(brief(topics.bounded(MINUTES).details())).containsExactly("0 {} [COMPACTED]");
    assertThat(topics.bounded("--window 1d").details().get(0).getCaveats())
        .extracting(CaveatRecord::getKind, CaveatRecord::getSource)
        .containsExactly(
            tuple("COMPACTED", "kafka:" + topics.got), tuple("APPEND_TIME", "kafka:" + topics.got));
  }

  @Test
  @Tag("slow")
  void aTopicThatBecomesCompactedIsNoticed() throws Exception {
    TwoTopics topics = new TwoTopics();
    topics.both(10);
    try (EmbeddedJob job = topics.live("--report-every 500ms")) {
      assertThat(brief(topics.awaitReports(all -> !all.isEmpty()))).containsExactly("total {} []");
      AlterConfigOp compact =
          new AlterConfigOp(new ConfigEntry("cleanup.policy", "compact"), AlterConfigOp.OpType.SET);
      kafka
          .admin()
          .incrementalAlterConfigs(
              Map.of(new ConfigResource(ConfigResource.Type.TOPIC, topics.got), List.of(compact)))
          .all()
          .get();
      topics.awaitReports(all -> brief(all).contains("total {} [COMPACTED]"));
      assertThat(job.graph().getFailureInfo()).isNull();
    }
  }

  @Test
  void aBoundedRunStopsBeforeAnOpenTransactionAndSaysSo() throws Exception {
    TwoTopics topics = new TwoTopics();
    topics.both(10);
    try (KafkaProducer<byte[], byte[]> producer =
        kafka.newProducer(Map.of("transactional.id", topics.name))) {
      producer.initTransactions();
      producer.beginTransaction();
      producer.send(record(topics.sent, "x", 100, 20, null)).get();

      assertThat(brief(topics.bounded("").details())).containsExactly("total {} [BEHIND]");

      producer.send(record(topics.sent, "x", -100, 21, null));
      producer.commitTransaction();
    }
    patiently().until(() -> kafka.read(topics.sent).size() == 3);
    assertThat(brief(topics.bounded("").details())).containsExactly("total {} []");
  }

  @Test
  void totalsAndAnswersDuringABacklogAreBehindAndACleanOneFollows() throws Exception {
    TwoTopics topics = new TwoTopics();
    topics.both(0);
    // The mirror is fetched one batch every half second, and each of its records is a batch.
    String slowly =
        "--with kafka.max.partition.fetch.bytes=1 --with kafka.fetch.min.bytes=100000"
            + " --with kafka.fetch.max.wait.ms=500 --report-every 300ms";
    try (EmbeddedJob job = topics.live(slowly)) {
      topics.awaitReports(all -> !all.isEmpty());
      topics.both(1, 2, 3, 4);
      for (int second = 5; second < 16; second++) {
        topics.both(second);
      }
      topics.awaitReports(
          all -> brief(all).stream().anyMatch(report -> report.endsWith("[BEHIND]")));
      ReportRecord answer = kafka.askDetails(topics.name, null, null);
      assertThat(answer.getCaveats().isEmpty()).isEqualTo(answer.getEntries().isEmpty());

      ReportRecord last =
          topics
              .awaitReports(
                  all ->
                      all.stream().anyMatch(r -> r.getUpdates() == 32 && r.getCaveats().isEmpty()))
              .stream()
              .reduce((earlier, later) -> later)
              .orElseThrow();
      assertThat(last.getEntries()).isEmpty();
      assertThat(last.getSources())
          .extracting(
              SourceRecord::getName,
              SourceRecord::getSign,
              SourceRecord::getUpdates,
              SourceRecord::getSum)
          .containsExactly(
              tuple("kafka:" + topics.sent, 1, 16L, "16"),
              tuple("kafka:" + topics.got, -1, 16L, "16"));
      assertThat(job.summary().rejected()).isZero();
    }
  }

  @Test
  void aDrainedJobSaysThatItsOpenWindowsAreNotWhole(@TempDir Path folder) throws Exception {
    TwoTopics topics = new TwoTopics();
    topics.send(topics.sent, "in flight", 10);
    try (EmbeddedJob job = topics.live(MINUTES)) {
      Jobs.awaitRead(job, 1);
      job.cluster()
          .stopWithSavepoint(
              job.id(), folder.toUri().toString(), true, SavepointFormatType.CANONICAL)
          .get();
    }
    assertThat(brief(topics.awaitReports(all -> !all.isEmpty())))
        .containsExactly("0 {in flight=1} [BEHIND, BEHIND]");
  }

  @Test
  @Tag("slow")
  void aTopicThatIsMadeAnewUnderTheJobStopsIt() throws Exception {
    TwoTopics topics = new TwoTopics();
    topics.send(topics.sent, "a", 0);
    try (EmbeddedJob job = topics.live("--report-every 300ms")) {
      topics.awaitReports(all -> !all.isEmpty());
      kafka.admin().deleteTopics(List.of(topics.got)).all().get();
      patiently()
          .ignoreExceptions()
          .until(
              () ->
                  kafka
                          .admin()
                          .createTopics(List.of(new NewTopic(topics.got, 1, (short) 1)))
                          .all()
                          .get()
                      == null);

      assertThatThrownBy(() -> job.await(Duration.ofMinutes(1)))
          .hasMessageContaining(topics.got + " was made anew");
    }
  }

  @Test
  void recordsDeletedFromAPartitionThatWasAddedAndStillEmptyStopTheJob(@TempDir Path folder)
      throws Exception {
    TwoTopics topics = new TwoTopics();
    topics.both(10);
    String options =
        "--state-dir "
            + folder
            + " --report-every 300ms --kafka partition.discovery.interval.ms=200";
    try (EmbeddedJob job = topics.live(options)) {
      topics.awaitReports(all -> !all.isEmpty());
      kafka.admin().createPartitions(Map.of(topics.got, NewPartitions.increaseTo(2))).all().get();
      // An answer is behind from when the job hears of the partition until it reads it.
      for (int answers = 0; answers < 3; answers++) {
        patiently().until(() -> kafka.askDetails(topics.name, null, null).getCaveats().isEmpty());
      }
      assertThat(job.stop()).isTrue();
    }
    kafka.send(record(topics.sent, "kept", 1, 20, null));
    kafka.send(topics.got, 1, "{\"id\":\"kept\",\"v\":1}");
    kafka.flush();
    topics.deleteBefore(topics.got, 1, 1);

    try (EmbeddedJob job = topics.live(options)) {
      assertThatThrownBy(() -> job.await(Duration.ofMinutes(1)))
          .hasMessageContaining("retention has deleted")
          .hasMessageContaining(topics.got + "-1");
    }
  }
}
