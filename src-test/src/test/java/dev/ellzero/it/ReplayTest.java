package dev.ellzero.it;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.cli.internal.run.EmbeddedJob;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Random;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Runs that end complete their reports by reading their input again. */
class ReplayTest {
  private static final Instant T0 = TwoTopics.T0;
  private static final Duration MINUTE = Duration.ofMinutes(1);

  private final ExactSum truth = new ExactSum();
  private final Random random = new Random(13);

  @TempDir private Path folder;

  /** Writes three minutes of rows; the second file lacks a third of them, but few of the key c. */
  private String files() throws IOException {
    StringBuilder sent = new StringBuilder("id,key,value,time\n");
    StringBuilder got = new StringBuilder(sent);
    for (int row = 0; row < 45_000; row++) {
      String key = "abc".substring(row % 3, row % 3 + 1);
      Instant time = T0.plusMillis(random.nextInt(180_000));
      int value = random.nextInt(1, 100);
      String line = "m" + row + "," + key + "," + value + "," + time + "\n";
      sent.append(line);
      if (random.nextInt(key.equals("c") ? 300 : 3) == 0) {
        truth.add(key, "m" + row, value, time);
      } else {
        got.append(line);
      }
    }
    return "run --plus %s --minus %s --id id --key key --value value --output-format json"
        .formatted(
            Files.writeString(folder.resolve("sent.csv"), sent),
            Files.writeString(folder.resolve("got.csv"), got));
  }

  @Test
  void changesOfSlidingWindowsInFilesAreExactForEveryKey() throws Exception {
    Run run = Run.of(files() + " --time time --window 2m --slide 1m --changes");
    assertThat(run.status()).as(run.err()).isZero();
    assertThat(ExactSum.bySlot(run.details()))
        .isEqualTo(truth.windows(MINUTE.multipliedBy(2), MINUTE, true));
    assertThat(run.details()).anyMatch(report -> report.getEntries().size() > 3_000);
  }

  @ParameterizedTest
  @Tag("slow")
  @CsvSource({
    "'', EXACT, ",
    "--capacity 100, PARTIAL, would list them all$",
    "--top 5, APPROXIMATE, would list them all$",
    "--capacity 100 --max-capacity 9000, EXACT, ",
    "--top 5 --max-capacity 9000, EXACT, ",
    "--max-capacity 2000, PARTIAL, at most --max-capacity 2000"
  })
  void aCapacityThatIsGivenHoldsUnlessAMaximumIsToo(String options, String status, String reason)
      throws Exception {
    Run run = Run.of(files() + " " + options);
    ReportRecord report = run.details().get(0);
    assertThat(run.details()).hasSize(3);
    assertThat(report.getStatus()).hasToString(status);
    assertThat(run.status()).isEqualTo(status.equals("PARTIAL") ? 3 : 0);
    if (reason == null) {
      assertThat(ExactSum.exact(report)).isEqualTo(truth.total("a"));
    } else {
      assertThat(report.getReason()).containsPattern(reason);
    }
  }

  @Test
  void aBoundedTopicsLateRecordsStayOutOfItsReplayedWindows() throws Exception {
    TwoTopics topics = new TwoTopics();
    for (int id = 0; id < 9_000; id++) {
      long second = id / 50;
      topics.send(topics.sent, id, second);
      if (random.nextBoolean()) {
        topics.send(topics.got, id, second);
      } else {
        truth.add(null, id, 1, T0.plusSeconds(second));
      }
      if (id == 4_500) {
        topics.send(topics.sent, "late", 3);
      }
    }
    Run run = topics.bounded("--window 1m --time t --check");
    assertThat(ExactSum.bySlot(run.details())).isEqualTo(truth.windows(MINUTE));
    assertThat(run.details())
        .allMatch(report -> report.getRevision() == 0 && report.getEntries().size() > 1_400)
        .anyMatch(report -> !report.getCaveats().isEmpty());
    assertThat(run.err()).contains("1 rejected; 3 reports: 3 EXACT");
  }

  @Test
  @Tag("slow")
  void aTotalOfTopicsIsReplayedIfTheyAreBoundedAndElseSaysWhatToDo() throws Exception {
    TwoTopics topics = new TwoTopics();
    for (int id = 0; id < 4_000; id++) {
      topics.send(topics.sent, id, 0);
      truth.add(null, id, 1, T0);
    }
    Run run = topics.bounded("");
    assertThat(run.status()).as(run.err()).isZero();
    assertThat(run.details())
        .singleElement()
        .extracting(ExactSum::exact)
        .isEqualTo(truth.total(null));
    try (EmbeddedJob job = topics.live("--report-every 200ms")) {
      assertThat(topics.awaitReports(all -> all.stream().anyMatch(r -> r.getUpdates() == 4_000)))
          .last()
          .extracting(ReportRecord::getReason)
          .asString()
          .contains("A live running total is not read again", "--window");
    }
  }
}
