package dev.ellzero.it.faults;

import static dev.ellzero.it.TestKafka.patiently;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.cli.internal.run.EmbeddedJob;
import dev.ellzero.it.Run;
import dev.ellzero.it.TestKafka;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Each job ends as in a crash, at a checkpoint, and its folder holds its state and its output. */
class MovedFoldersResumeTest {
  private static final String HEAP = "--flink state.backend.type=hashmap";

  /** These checkpoints name their files by absolute paths. */
  private static final String INCREMENTAL =
      "--flink state.backend.type=rocksdb --flink execution.checkpointing.incremental=true"
          + " --flink execution.checkpointing.data-inline-threshold=0";

  private final TestKafka kafka = TestKafka.shared();
  @TempDir private Path root;

  /** What happens to the folder between two runs; returns where it then is. */
  private interface Move {
    Path apply(Path folder) throws Exception;
  }

  @Test
  void withIncrementalCheckpointsAndSpacesInBothNames() throws Exception {
    resume("audit 1", INCREMENTAL, folder -> Files.move(folder, root.resolve("audit 2 (50%)")));
  }

  @Test
  @Tag("slow")
  void withStateOnTheHeap() throws Exception {
    resume("audit", HEAP, folder -> Files.move(folder, root.resolve("renamed")));
  }

  @Test
  @Tag("slow")
  void withTheCheckpointsBehindALink() throws Exception {
    resume(
        "audit",
        HEAP,
        folder -> {
          Path run = folder.resolve("state/run-1");
          Files.createSymbolicLink(run, Files.move(run, root.resolve("another-disk")));
          return folder;
        });
  }

  private void resume(String name, String backend, Move move) throws Exception {
    try (Traffic traffic = new Traffic(kafka)) {
      Path folder = Files.createDirectory(root.resolve(name));
      traffic.send(2_500);
      kafka.flush();
      try (EmbeddedJob job = Jobs.start(options(traffic, folder, backend))) {
        awaitReports(job, folder, 8);
        Jobs.awaitRead(job, traffic.updates() + traffic.unreadable());
        long before = Jobs.checkpoints(job).getNumberOfCompletedCheckpoints();
        patiently()
            .until(() -> Jobs.checkpoints(job).getNumberOfCompletedCheckpoints() > before + 1);
      }
      String reports = Files.readString(folder.resolve("out.json"));
      String rejected = Files.readString(folder.resolve("bad.json"));

      Path moved = move.apply(folder);
      traffic.send(1_500);
      traffic.end();
      try (EmbeddedJob job = Jobs.start(options(traffic, moved, backend))) {
        assertThat(job.restoredFrom()).isPresent();
        awaitReports(job, moved, 16);
        patiently()
            .until(
                () -> Files.readAllLines(moved.resolve("bad.json")).size() >= traffic.unreadable());
      }

      traffic.check(Jobs.reportsIn(moved.resolve("out.json")));
      assertThat(moved.resolve("out.json")).content().startsWith(reports);
      assertThat(moved.resolve("bad.json"))
          .content()
          .startsWith(rejected)
          .hasLineCount(traffic.unreadable());
    }
  }

  private static void awaitReports(EmbeddedJob job, Path folder, int count) {
    Path file = folder.resolve("out.json");
    patiently()
        .until(
            () -> {
              assertThat(job.await(Duration.ZERO)).isFalse();
              assertThat(job.graph().getFailureInfo()).isNull();
              return Files.exists(file) && Jobs.reportsIn(file).size() >= count;
            });
  }

  private static List<String> options(Traffic traffic, Path folder, String backend) {
    List<String> options =
        traffic.options("--no-requests --parallelism 1 --checkpoint-every 200ms " + backend);
    options.set(options.indexOf("--output") + 1, folder.resolve("out.json").toString());
    options.addAll(
        Run.words(
            "--rejected %s --state-dir %s", folder.resolve("bad.json"), folder.resolve("state")));
    return options;
  }
}
