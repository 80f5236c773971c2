package dev.ellzero.it.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.ellzero.avro.v2.CaveatRecord;
import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.avro.v2.SourceRecord;
import dev.ellzero.cli.internal.run.EmbeddedJob;
import dev.ellzero.it.TestKafka;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class AHundredKillsAndRescalesTest {
  private static final int KILLS = 100;

  private final TestKafka kafka = TestKafka.shared();

  /** Each start has a random parallelism. Its cluster is torn down with no last checkpoint. */
  @Test
  void leaveEveryWindowRightAndEveryCaveatWhereItBelongs(@TempDir Path state) throws Exception {
    Random random = new Random(11);
    int restored = 0;
    try (Traffic traffic = new Traffic(kafka)) {
      for (int kill = 0; kill < KILLS; kill++) {
        try (EmbeddedJob job = start(traffic, state, random)) {
          restored += job.restoredFrom().isPresent() ? 1 : 0;
          long checkpoints = random.nextInt(4);
          do {
            traffic.send(1 + random.nextInt(100));
            Thread.sleep(random.nextInt(200));
          } while (!job.await(Duration.ZERO) && completed(job) < checkpoints);
          if (kill == KILLS / 2) {
            traffic.addPartition();
          }
        }
      }
      try (EmbeddedJob job = start(traffic, state, random)) {
        traffic.endAndCheck();
        assertThat(job.graph().getFailureInfo()).isNull();
        checkCaveats(traffic);
      }
    }
    assertThat(restored).isGreaterThan(KILLS - 10);
  }

  private static EmbeddedJob start(Traffic traffic, Path state, Random random) throws Exception {
    return Jobs.start(
        traffic.options(
            "--state-dir %s --parallelism %s --checkpoint-every 200ms --idle-after 1h",
            state, 1 + random.nextInt(3)));
  }

  private static long completed(EmbeddedJob job) throws Exception {
    return job.graph().getCheckpointStatsSnapshot() == null
        ? 0
        : Jobs.checkpoints(job).getNumberOfCompletedCheckpoints();
  }

  private void checkCaveats(Traffic traffic) throws Exception {
    List<ReportRecord> reports = kafka.details(traffic.name);
    for (ReportRecord report : reports) {
      Instant start = report.getWindowStart();
      assertThat(report.getSources().stream().mapToLong(SourceRecord::getUpdates).sum())
          .isEqualTo(report.getUpdates());
      // Noise has no time, so it touches the windows of the records on both sides of it.
      boolean within = traffic.hasNoiseBetween(start, report.getWindowEnd());
      boolean near =
          traffic.hasNoiseBetween(start.minusMillis(50), report.getWindowEnd().plusMillis(50));
      List<String> kinds = report.getCaveats().stream().map(CaveatRecord::getKind).toList();
      if (within || !near) {
        assertThat(kinds).as("%s", report).isEqualTo(within ? List.of("REJECTED") : List.of());
      }
    }
    assertThat(reports).anyMatch(report -> report.getCaveats().isEmpty());
    assertThat(kafka.askDetails(traffic.name, "k0", null).getCaveats())
        .extracting(CaveatRecord::getKind, CaveatRecord::getCount)
        .containsExactly(tuple("REJECTED", (long) traffic.unreadable()));
  }
}
