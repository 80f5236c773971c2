package dev.ellzero.it.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.cli.internal.run.EmbeddedJob;
import dev.ellzero.formats.internal.report.CaveatSummary;
import dev.ellzero.it.Run;
import dev.ellzero.it.TestKafka;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class SettlingSurvivesAKillTest {
  private static final Instant START = Instant.parse("2026-01-05T10:00:00Z");
  private static final int SECONDS = 360;
  private static final int KILLED_AT = 210;

  private final TestKafka kafka = TestKafka.shared();
  private final String name = TestKafka.unique("settle");
  @TempDir private Path folder;

  private record Message(String topic, String key, long id, int second) {}

  /** More ids are in flight than the sketch holds, so settling also has to wait for replays. */
  @Test
  void waitingEntriesAreCancelledOrListedOnceAfterTheRestart() throws Exception {
    String sent = kafka.topic("sent", 1);
    String got = kafka.topic("got", 1);
    List<Message> messages = new ArrayList<>();
    List<String> lost = new ArrayList<>();
    Random random = new Random(4);
    for (int id = 0; id < 50 * SECONDS; id++) {
      int second = id / 50;
      String key = "k" + id % 3;
      messages.add(new Message(sent, key, id, second));
      if (id % 101 == 0) {
        lost.add(key + " " + START.plusSeconds(second / 60 * 60) + " " + id + "=1");
      } else {
        messages.add(new Message(got, key, id, second + random.nextInt(120)));
      }
    }
    messages.sort(Comparator.comparingInt(Message::second));
    String options =
        "--plus kafka:%s --minus kafka:%s --bootstrap-servers %s --name %s --output kafka:%s"
                .formatted(sent, got, kafka.bootstrapServers(), name, name)
            + " --id-type long --window 1m --retain 1h --checkpoint-every 300ms --idle-after 1s"
            + " --capacity 10 --max-capacity 10000"
            + " --flink state.backend.type=rocksdb --state-dir "
            + folder.resolve("state");

    send(messages.stream().filter(message -> message.second() < KILLED_AT));
    List<String> first = Run.words(options + " --settle 2m --parallelism 2 --close-after 1h");
    try (Jvm run = Jvm.run(folder, Map.of(), first)) {
      // Once minute 0 is committed, a checkpoint holds the waiting entries of minutes 1 and 2.
      kafka.awaitReports(name, reports -> reports.size() >= 3);
      run.kill();
    }
    assertThat(kafka.details(name)).hasSize(3).allMatch(r -> r.getWindowStart().equals(START));

    assertThat(catchThrowable(() -> Jobs.start(Run.words(options)).close()))
        .hasMessageContaining("--settle 2m");
    assertThat(Jobs.failure(Run.words(options + " --settle 3m")))
        .contains("window was 1m with settle 2m and is now 1m with settle 3m");

    send(messages.stream().filter(message -> message.second() >= KILLED_AT));
    long windows = messages.stream().map(m -> m.key() + m.second() / 60).distinct().count();
    try (EmbeddedJob job =
        Jobs.start(Run.words(options + " --settle 2m --parallelism 3 --close-after 1s"))) {
      assertThat(job.restoredFrom().orElseThrow().toString()).contains("chk-");
      kafka.awaitReports(name, reports -> reports.size() >= windows);

      ReportRecord answer = kafka.askDetails(name, "k0", START);
      assertThat(answer.getStatus()).as("a window without its replay").hasToString("PARTIAL");
      assertThat(CaveatSummary.kinds(answer.getCaveats())).containsExactly("UNSETTLED");
    }

    List<ReportRecord> reports = kafka.details(name);
    assertThat(reports)
        .hasSize((int) windows)
        .allMatch(report -> report.getRevision() == 0 && report.getCaveats().isEmpty());
    assertThat(reports.stream().flatMap(SettlingSurvivesAKillTest::entries))
        .containsExactlyInAnyOrderElementsOf(lost);
  }

  @Test
  void stateThatWasNotSettledRefusesTheOption() throws Exception {
    String topic = kafka.topic("in", 1);
    send(Stream.of(new Message(topic, null, 1, 0)));
    String options =
        "--plus kafka:%s --bootstrap-servers %s --name %s --window 1m --parallelism 1 --state-dir %s"
            .formatted(topic, kafka.bootstrapServers(), name, folder);
    try (EmbeddedJob job = Jobs.start(Run.words(options))) {
      Jobs.awaitRead(job, 1);
      assertThat(job.stop()).isTrue();
    }

    assertThat(Jobs.failure(Run.words(options + " --settle 1m")))
        .contains("window was 1m and is now 1m with settle 1m");
  }

  private void send(Stream<Message> messages) {
    messages.forEach(
        m ->
            kafka.send(
                m.topic(),
                0,
                TestKafka.update(m.key(), m.id(), 1L, START.plusSeconds(m.second()))));
    kafka.flush();
  }

  private static Stream<String> entries(ReportRecord report) {
    String place = report.getKey() + " " + report.getWindowStart() + " ";
    return report.getEntries().stream().map(e -> place + e.getId() + "=" + e.getValue());
  }
}
