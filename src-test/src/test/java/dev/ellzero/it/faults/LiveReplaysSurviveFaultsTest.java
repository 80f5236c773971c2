package dev.ellzero.it.faults;

import static dev.ellzero.it.TestKafka.patiently;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.cli.internal.run.EmbeddedJob;
import dev.ellzero.cli.internal.run.Summary;
import dev.ellzero.it.ExactSum;
import dev.ellzero.it.Run;
import dev.ellzero.it.TestKafka;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.admin.RecordsToDelete;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A minute has 3,000 records. Those of the incident's minute do not cancel. */
@Tag("slow")
class LiveReplaysSurviveFaultsTest {
  private static final Instant T0 = Instant.parse("2020-01-05T10:00:00Z");
  private static final int A_MINUTE = 3_000;

  private final TestKafka kafka = TestKafka.shared();
  private final String name = TestKafka.unique("replay");
  private final ExactSum truth = new ExactSum();
  private String topic;

  @TempDir private Path folder;

  @BeforeEach
  void sendAnIncidentInTheSecondMinute() throws Exception {
    topic = kafka.topic("in", 1);
    for (int minute = 0; minute < 4; minute++) {
      send(minute, minute == 1);
    }
  }

  private void send(int minute, boolean incident) {
    for (long i = 0; i < A_MINUTE; i++) {
      send(minute * A_MINUTE + (incident ? i : i / 2), i % 2 * 2 - 1, minute * 60_000 + i * 10);
    }
    kafka.flush();
  }

  private void send(long id, long value, long millis) {
    Instant time = T0.plusMillis(millis);
    kafka.send(topic, 0, TestKafka.update(null, id, value, time));
    truth.add(null, id, value, time);
  }

  private List<String> options(String more) {
    return Run.words(
        "--plus kafka:%s --id-type long --window 1m --close-after 1h --checkpoint-every 300ms"
            + " --part-bytes 20000 --name %s --output kafka:%s --bootstrap-servers %s "
            + more,
        topic,
        name,
        name,
        kafka.bootstrapServers());
  }

  /** Waits until a minute has a revision, and returns its first part. */
  private ReportRecord await(int minute, long revision) {
    return patiently().until(() -> parts(minute, revision), parts -> !parts.isEmpty()).get(0);
  }

  private List<ReportRecord> parts(int minute, long revision) throws InterruptedException {
    return kafka.details(name).stream()
        .filter(part -> part.getWindowStart().equals(T0.plusSeconds(60L * minute)))
        .filter(part -> part.getRevision() == revision)
        .toList();
  }

  private void awaitTheTruth(long revision) {
    int count = await(1, revision).getParts();
    Map<String, String> entries = new HashMap<>();
    patiently()
        .until(() -> parts(1, revision), parts -> parts.size() == count)
        .forEach(part -> entries.putAll(ExactSum.exact(part)));
    assertThat(entries)
        .isEqualTo(
            truth.windows(Duration.ofMinutes(1)).get(new ExactSum.Slot(null, T0.plusSeconds(60))));
  }

  @Test
  void nothingWaitsForAReplayAndAKillInItsMiddleRepeatsIt() throws Exception {
    List<String> options = options("--state-dir state" + ScanGate.options(folder));
    try (Jvm run = Jvm.run(folder, Map.of(), options)) {
      assertThat(await(1, 0).getReason()).contains("is being read again");
      patiently().until(() -> !ScanGate.offsets(folder).isEmpty());
      send(4, false);
      assertThat(ExactSum.exact(await(3, 0))).isEmpty();
      assertThat(kafka.ask(name, null, T0.plusSeconds(240)).getStatus()).hasToString("EXACT");
      assertThat(parts(1, 1)).isEmpty();
      run.kill();
    }
    ScanGate.open(folder);
    try (Jvm run = Jvm.run(folder, Map.of(), options)) {
      awaitTheTruth(1);
      assertThat(run.log()).contains("resuming from");
    }
    assertThat(parts(1, 0)).hasSize(1);
    assertThat(ScanGate.offsets(folder))
        .hasSizeGreaterThan(1)
        .allMatch(offset -> offset >= A_MINUTE && offset < 2 * A_MINUTE);
  }

  @Test
  void aLateUpdateIsReplayedAgainAndCheckJudgesOnlyTheNewest() throws Exception {
    try (EmbeddedJob job = Jobs.start(options("--lateness 10m"))) {
      awaitTheTruth(1);
      send(-7, 7, 61_000);
      kafka.flush();
      assertThat(await(1, 2).getStatus()).hasToString("PARTIAL");
      awaitTheTruth(3);
      patiently().until(() -> job.summary().verdicts().equals(new Summary.Verdicts(6, 1, 0)));
    }
  }

  @Test
  void aWindowWhoseRecordsAreGoneStaysPartialAndSaysWhy() throws Exception {
    send(4, true);
    try (EmbeddedJob job = Jobs.start(options(""))) {
      Jobs.awaitRead(job, 5 * A_MINUTE);
      awaitTheTruth(1);
      kafka
          .admin()
          .deleteRecords(
              Map.of(new TopicPartition(topic, 0), RecordsToDelete.beforeOffset(4 * A_MINUTE + 9)))
          .all()
          .get();
      send(5, false);
      assertThat(await(4, 1).getStatus()).hasToString("PARTIAL");
      assertThat(await(4, 1).getReason())
          .contains("kafka:" + topic + " partition 0 no longer has the offsets before 12009");
    }
  }

  @Test
  void theJobJarReplaysOnACluster() throws Exception {
    try (FlinkCluster cluster = new FlinkCluster(folder.resolve("flink"))) {
      cluster.startSession();
      cluster.addTaskManager();
      cluster.client(Map.of(), FlinkCluster.submission("-d -p 1", options("")));
      awaitTheTruth(1);
    }
  }
}
