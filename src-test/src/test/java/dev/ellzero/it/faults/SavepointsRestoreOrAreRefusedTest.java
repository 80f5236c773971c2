package dev.ellzero.it.faults;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.cli.internal.run.EmbeddedJob;
import dev.ellzero.it.Run;
import dev.ellzero.it.TestKafka;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.apache.flink.runtime.executiongraph.AccessExecutionGraph;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class SavepointsRestoreOrAreRefusedTest {
  @TempDir private Path folder;

  @Test
  void onAnotherParallelismAndBackend() throws Exception {
    restoreOn("2 hashmap", "3 rocksdb", "1 hashmap");
  }

  @Test
  void onEachParallelismWithEachBackend() throws Exception {
    restoreOn(
        "1 hashmap", "3 hashmap", "1 rocksdb", "2 rocksdb", "3 rocksdb", "2 hashmap", "1 hashmap");
  }

  private void restoreOn(String... setups) throws Exception {
    try (Traffic traffic = new Traffic(TestKafka.shared()).flowing()) {
      String savepoint = null;
      for (int step = 0; step < setups.length; step++) {
        String[] setup = setups[step].split(" ");
        List<String> options =
            traffic.options(
                "--checkpoint-every 300ms --parallelism %s --flink state.backend.type=%s",
                setup[0], setup[1]);
        if (savepoint != null) {
          options.addAll(List.of("--from-savepoint", savepoint));
        }
        try (EmbeddedJob job = Jobs.start(options)) {
          traffic.awaitFreshReports();
          AccessExecutionGraph graph = job.graph();
          assertThat(graph.getStateBackendName().orElseThrow()).containsIgnoringCase(setup[1]);
          assertThat(graph.getAllVertices().values())
              .filteredOn(task -> !task.getName().matches("count verdicts|replay .*"))
              .allMatch(task -> task.getParallelism() == Integer.parseInt(setup[0]));
          assertThat(Jobs.checkpoints(job).getNumberOfRestoredCheckpoints())
              .isEqualTo(Math.min(step, 1));
          if (step == setups.length - 1) {
            traffic.endAndCheck();
          }
          savepoint = job.stopWithSavepoint(folder);
        }
      }
      traffic.checkOutput();
    }
  }

  @Test
  void anotherSettingIsRefusedByNameAndTheStateStaysIntact() throws Exception {
    try (Traffic traffic = new Traffic(TestKafka.shared())) {
      List<String> options =
          traffic.options(
              "--parallelism 1 --checkpoint-every 300ms --scale 4 --seed first-phrase --state-dir %s",
              folder);
      traffic.send(900);
      try (EmbeddedJob job = Jobs.start(options)) {
        Jobs.awaitRead(job, traffic.updates());
        assertThat(job.stop()).isTrue();
      }

      for (List<String> change :
          List.of(
              List.of("--capacity", "600", "capacity was 5000 and is now 600"),
              List.of("--seed", "second-phrase", "seed differs"),
              List.of("--scale", "5", "scale was 4 and is now 5"),
              List.of("--id-type", "text", "id-type was long and is now text"),
              List.of("--window", "2s", "window was 1s and is now 2s"))) {
        List<String> changed = new ArrayList<>(options);
        changed.set(changed.indexOf(change.get(0)) + 1, change.get(1));
        assertThat(Jobs.failure(changed)).contains(change.get(2)).doesNotContain("phrase");
      }

      traffic.send(900);
      try (EmbeddedJob job = Jobs.start(options)) {
        traffic.endAndCheck();
        assertThat(job.restoredFrom().orElseThrow().toString()).contains("run-1", "savepoint-");
        Run intruder = Jobs.run(options);
        assertThat(intruder.status()).isEqualTo(1);
        assertThat(intruder.err()).contains("another run is using the state folder");
      }
    }
  }

  @Test
  void aStateFolderOfANewerReleaseIsRefused() throws Exception {
    Path input = Files.writeString(folder.resolve("in.csv"), "id\n1\n");
    Files.writeString(folder.resolve("ellzero.state"), "2 name");

    Run run = Run.of("run --plus %s --id id --state-dir %s", input, folder);

    assertThat(run.status()).isEqualTo(1);
    assertThat(run.err()).contains("format version 2", "use the newer ellzero");
  }
}
