package dev.ellzero.it.faults;

import static dev.ellzero.it.ExactSum.exact;
import static dev.ellzero.it.TestKafka.patiently;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.ellzero.avro.ReportRecord;
import dev.ellzero.cli.Main;
import dev.ellzero.flink.internal.job.JobOptions;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.it.ExactSum;
import dev.ellzero.it.Run;
import dev.ellzero.it.TestKafka;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class KilledRunsResumeTest {
  private static final int IDS = 1_500_000;

  private final TestKafka kafka = TestKafka.shared();
  @TempDir private Path folder;

  /** With the default checkpoint interval. */
  @Test
  void aLiveRunAfterKillAndAfterCtrlC() throws Exception {
    assertThat(new Settings(Map.of()).get(JobOptions.CHECKPOINT_EVERY))
        .isLessThanOrEqualTo(Duration.ofSeconds(10));
    try (Traffic traffic = new Traffic(kafka).flowing()) {
      List<String> options = traffic.options("--parallelism 2 --state-dir state");
      try (Jvm run = Jvm.run(folder, Map.of(), options)) {
        traffic.awaitFreshReports();
        try (Jvm intruder = Jvm.run(folder, Map.of(), options)) {
          assertThat(intruder.status()).isEqualTo(1);
          assertThat(intruder.log()).contains("another run is using the state folder");
        }
        run.kill();
      }
      try (Jvm run = Jvm.run(folder, Map.of(), options)) {
        traffic.awaitFreshReports();
        run.interrupt();
        assertThat(run.status()).as(run.log()).isEqualTo(Main.INCOMPLETE);
        assertThat(run.log()).containsPattern("resuming from .*chk-").contains("resumes from here");
      }
      try (Jvm run = Jvm.run(folder, Map.of(), options)) {
        traffic.endAndCheck();
        assertThat(run.log()).containsPattern("resuming from .*savepoint-");
      }
    }
  }

  @Test
  void aBoundedRunOnTopics() throws Exception {
    try (Traffic traffic = new Traffic(kafka)) {
      traffic.send(150_000);
      kafka.flush();
      // Small fetches make the run last long enough to be killed in the middle.
      List<String> options =
          traffic.options(
              "--bounded --parallelism 2 --state-dir state --checkpoint-every 200ms"
                  + " --kafka max.partition.fetch.bytes=1 --kafka max.poll.records=5");
      try (Jvm run = Jvm.run(folder, Map.of(), options)) {
        kafka.awaitReports(traffic.name, reports -> !reports.isEmpty());
        run.kill();
      }
      assertThat(kafka.reports(traffic.name)).hasSizeLessThan(4 * 150);

      try (Jvm run = Jvm.run(folder, Map.of(), options)) {
        assertThat(run.status()).as(run.log()).isEqualTo(Main.INCOMPLETE);
        assertThat(run.log()).containsPattern("resuming from .*chk-");
      }
      try (Jvm run = Jvm.run(folder, Map.of(), options)) {
        assertThat(run.status()).as(run.log()).isZero();
        assertThat(run.log()).contains("has finished and committed its reports");
      }
      traffic.checkOutput();
    }
  }

  /** The short file ends, and its subtask with it, before the checkpoint that is restored. */
  @Test
  void aRunOnFilesWithFilesAsOutput() throws Exception {
    ExactSum truth = new ExactSum();
    List<Long> badLines = new ArrayList<>();
    Path input = Files.createDirectory(folder.resolve("in"));
    Files.writeString(input.resolve("a.csv"), "id,value\n-1,5\n");
    truth.add(null, -1, 5, null);
    Random random = new Random(1);
    try (Writer out = Files.newBufferedWriter(input.resolve("b.csv"))) {
      out.write("id,value\n");
      for (long line = 2; line < 2L * IDS; line++) {
        if (line % 10_000 == 0) {
          out.write("1,many\n");
          badLines.add(line);
        } else {
          int id = random.nextInt(500);
          int value = random.nextInt(1_000) - 500;
          out.write(id + "," + value + "\n");
          truth.add(null, id, value, null);
        }
      }
    }
    List<String> options =
        Run.words(
            "--plus in --id id --value value --parallelism 2 --state-dir state --report-every 100ms"
                + " --checkpoint-every 200ms --output out.json --rejected bad.json");
    Path output = folder.resolve("out.json");
    try (Jvm run = Jvm.run(folder, Map.of(), options)) {
      patiently()
          .pollInterval(Duration.ofMillis(20))
          .ignoreException(UncheckedIOException.class)
          .until(
              () ->
                  Files.exists(output) && Jobs.reportsIn(output).size() >= 4 && checkpoints() > 1);
      run.kill();
    }

    try (Jvm run = Jvm.run(folder, Map.of(), options)) {
      assertThat(run.status()).as(run.log()).isEqualTo(Main.INCOMPLETE);
      assertThat(run.log())
          .containsPattern("resuming from .*chk-")
          .contains(badLines.size() + " rejected");
    }
    List<ReportRecord> reports = Jobs.reportsIn(output);
    assertThat(reports)
        .extracting(ReportRecord::getRevision)
        .isEqualTo(LongStream.range(0, reports.size()).boxed().toList());
    assertThat(exact(reports.get(reports.size() - 1))).isEqualTo(truth.total(null));
    List<Long> rejected = new ArrayList<>();
    for (String line : Files.readAllLines(folder.resolve("bad.json"))) {
      rejected.add(new ObjectMapper().readTree(line).get("position").asLong());
    }
    assertThat(rejected).containsExactlyInAnyOrderElementsOf(badLines);
  }

  /** Returns the number of the newest complete checkpoint. */
  private long checkpoints() throws IOException {
    try (Stream<Path> files = Files.walk(folder.resolve("state"))) {
      return files
          .filter(file -> file.endsWith("_metadata"))
          .mapToLong(file -> Long.parseLong(file.getParent().getFileName().toString().substring(4)))
          .max()
          .orElse(0);
    }
  }
}
