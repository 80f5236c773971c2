package dev.ellzero.it;

import static dev.ellzero.it.TestKafka.patiently;
import static dev.ellzero.it.TwoTopics.T0;
import static dev.ellzero.it.TwoTopics.brief;
import static dev.ellzero.it.TwoTopics.record;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.cli.internal.run.EmbeddedJob;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class EventTimeTest {
  private final TestKafka kafka = TestKafka.shared();

  @Test
  void topicsThatWakeAMomentApartLoseNoRecord() throws Exception {
    TwoTopics topics = new TwoTopics();
    topics.both(0);
    try (EmbeddedJob job = topics.live("--window 1m --time t --idle-after 4s --close-after 4s")) {
      topics.awaitReports(all -> all.size() == 1);
      for (String topic : List.of(topics.sent, topics.got)) {
        for (long hour = 1; hour <= 5; hour++) {
          topics.send(topic, hour, hour * 3_600);
        }
        kafka.flush();
        Thread.sleep(1_500);
      }

      assertThat(brief(topics.awaitReports(all -> all.size() == 6)))
          .allMatch(report -> report.endsWith(" {} []"));
      assertThat(job.summary().rejected()).isZero();
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void oneRecordDatedAheadCostsNeitherTheLiveRunNorItsReplayARecord(boolean inField)
      throws Exception {
    TwoTopics topics = new TwoTopics();
    String options = "--window 1s --out-of-order 1s" + (inField ? " --time t" : "");
    long firstSecond = Duration.between(T0, Instant.now()).toSeconds() - 10;
    for (int i = 0; i < 33; i++) {
      long second = firstSecond + i / 4 + (i == 20 ? 25 : 0);
      // The timestamp is as wrong as the time, as from a producer whose clock is ahead.
      kafka.send(record(topics.sent, i, 1, second, T0.plusSeconds(second).toEpochMilli()));
    }
    try (EmbeddedJob job = topics.live(options + " --idle-after 300ms --close-after 300ms")) {
      patiently().until(() -> job.summary().records() == 33);
      assertThat(job.summary().rejected()).isZero();
    }
    // By now the stray record is in the past, as it is for any replay.
    TwoTopics later = new TwoTopics();
    for (int i = 0; i < 33; i++) {
      long second = i / 4 + (i == 20 ? 25 : 0);
      kafka.send(record(later.sent, i, 1, second, T0.plusSeconds(second).toEpochMilli()));
    }
    Run replay = later.bounded(options);

    assertThat(replay.status()).as(replay.err()).isZero();
    assertThat(replay.details().stream().mapToLong(ReportRecord::getUpdates).sum()).isEqualTo(33);
  }

  @Test
  void aFilesRowsThatNeverReachTheTopicAreReported(@TempDir Path folder) throws Exception {
    TwoTopics topics = new TwoTopics();
    Path file =
        Files.writeString(
            folder.resolve("sent.csv"),
            "id,v,t\nhere,1," + T0 + "\nnever,1," + T0.plusSeconds(300) + "\n");
    topics.send(topics.got, "here", 0);

    try (EmbeddedJob job =
        topics.live(
            "--plus " + file + " --window 1m --time t --idle-after 300ms --close-after 600ms")) {
      assertThat(brief(topics.awaitReports(all -> all.size() == 2)))
          .containsExactly("0 {} []", "5 {never=1} []");
      assertThat(job.summary().rejected()).isZero();
    }
  }

  @Test
  void aPartitionOfOnlyLateRecordsHoldsNoWindowAndTheNextReportNamesTheirs() throws Exception {
    TwoTopics topics = new TwoTopics();
    topics.both(10, 20, 70);
    try (EmbeddedJob job = topics.live("--window 1m --time t --idle-after 2s --close-after 1h")) {
      topics.awaitReports(all -> all.size() == 1);
      topics.send(topics.got, "late", 30);
      kafka.flush();
      patiently().until(() -> job.summary().rejected() > 0);
      topics.send(topics.sent, "on", 130);
      List<ReportRecord> reports =
          topics.awaitReports(
              all -> {
                topics.send(topics.got, "late", 30);
                return all.size() == 2;
              });

      assertThat(brief(reports)).containsExactly("0 {} []", "1 {} [REJECTED]");
      assertThat(reports.get(1).getCaveats().get(0).getMessage())
          .contains(T0 + " to " + T0.plusSeconds(60));
    }
  }
}
