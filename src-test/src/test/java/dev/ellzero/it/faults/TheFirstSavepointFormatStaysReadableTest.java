package dev.ellzero.it.faults;

import static dev.ellzero.it.ExactSum.bySlot;
import static dev.ellzero.it.ExactSum.exact;
import static dev.ellzero.it.TestKafka.patiently;
import static dev.ellzero.it.TestKafka.unique;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.avro.ReportRecord;
import dev.ellzero.cli.internal.run.EmbeddedJob;
import dev.ellzero.it.ExactSum.Slot;
import dev.ellzero.it.TestKafka;
import java.io.DataInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.apache.flink.runtime.checkpoint.Checkpoints;
import org.apache.flink.runtime.checkpoint.OperatorState;
import org.apache.flink.runtime.checkpoint.OperatorSubtaskState;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The fixture is never made again: a change that fails here needs a migration. */
class TheFirstSavepointFormatStaysReadableTest {
  private static final Path FIXTURE = Path.of("src", "test", "resources", "savepoint-v1");

  private static FirstSavepoint first;

  private final TestKafka kafka = TestKafka.shared();
  @TempDir private Path folder;

  @BeforeAll
  static void fillTheTopics() throws Exception {
    first = new FirstSavepoint("v1");
    first.sendDecoys();
  }

  @Test
  void itsWindowsRevisionsTotalAndPositionsCarryOn() throws Exception {
    List<String> options =
        first.options("--capacity 20 --parallelism 2 --from-savepoint %s", copy("", ""));
    // The first window must now fit one part, with the caveat for the record that was rejected.
    options.set(options.indexOf("--part-bytes") + 1, "2000");
    try (EmbeddedJob job = Jobs.start(options)) {
      first.send(first.received, 9, "9", 40, false);
      kafka.awaitReports(first.name, parts -> parts.size() == 1);
      first.send(first.received, 20, "20", 80, false);
      first.send(first.sent, 30, "1", 130, false);
      first.send(first.received, 31, "1", 130, false);
      List<ReportRecord> reports = kafka.awaitReports(first.name, parts -> parts.size() == 2);

      Map<Slot, Map<String, String>> closed = first.truth.windows(Duration.ofMinutes(1));
      closed.remove(new Slot("eu", FirstSavepoint.T0.plusSeconds(120)));
      assertThat(bySlot(reports)).isEqualTo(closed);
      assertThat(reports).extracting(ReportRecord::getRevision).containsExactly(2L, 0L);
      assertThat(kafka.details(first.name))
          .allMatch(report -> report.getSources().isEmpty())
          .allMatch(report -> report.getCaveats().get(0).getMessage().contains("upgrade"));
      assertThat(kafka.read(first.name))
          .filteredOn(record -> record.value() == null)
          .extracting(record -> new String(record.key(), UTF_8))
          .containsExactly("2026-01-05T10:00:00Z/2/=eu");
      int pieces = kafka.ask(first.name, "eu", null).getParts();
      Map<String, String> total = new HashMap<>();
      kafka
          .awaitReports(first.name + "-answers", parts -> parts.size() == pieces)
          .forEach(part -> total.putAll(exact(part)));
      assertThat(total).isEqualTo(first.truth.total("eu"));
      String counts =
          (FirstSavepoint.RECORDS + 4)
              + " records read, 1 tombstone skipped, 1 rejected; 4 reports: 4 EXACT; 2 with caveats";
      patiently().untilAsserted(() -> assertThat(job.summary().line()).isEqualTo(counts));
    }
  }

  /** Flink ignores a restored state that no operator asks for, so a renamed one would be empty. */
  @Test
  void thisReleaseStillHasEachOfItsOperatorsAndStates() throws Exception {
    Path fresh = new FirstSavepoint(unique("fresh")).make(folder);

    assertThat(states(FIXTURE)).anyMatch(state -> state.startsWith("ellzero-keep settings"));
    assertThat(states(fresh)).containsAll(states(FIXTURE));
  }

  @Test
  void itsSettingsAreStillChecked() throws Exception {
    assertThat(failure(21, copy("", ""))).contains("capacity was 20 and is now 21");
  }

  @Test
  void stateOfANewerReleaseIsRefused() throws Exception {
    assertThat(failure(20, copy("\7format\0\2" + "1", "\7format\0\2" + "3")))
        .contains("the state has format version 3", "use the newer ellzero");
    assertThat(failure(20, copy("TallyCodec\0\0\0\1", "TallyCodec\0\0\0\3")))
        .contains("TallyCodec has format version 3", "use the newer ellzero");
  }

  private static String failure(int capacity, Path savepoint) throws Exception {
    return Jobs.failure(
        first.options("--capacity %s --parallelism 1 --from-savepoint %s", capacity, savepoint));
  }

  /** Copies the fixture, with some bytes in place of others. */
  private Path copy(String bytes, String instead) throws IOException {
    Path copy = Files.createTempDirectory(folder, "savepoint");
    try (Stream<Path> files = Files.list(FIXTURE)) {
      for (Path file : files.toList()) {
        String content = Files.readString(file, ISO_8859_1).replace(bytes, instead);
        Files.writeString(copy.resolve(file.getFileName()), content, ISO_8859_1);
      }
    }
    return copy;
  }

  /** Returns the uid of each operator that has state, with each of its states' names. */
  private static Set<String> states(Path savepoint) throws IOException {
    Set<String> states = new TreeSet<>();
    try (DataInputStream in =
        new DataInputStream(Files.newInputStream(savepoint.resolve("_metadata")))) {
      ClassLoader loader = ClassLoader.getSystemClassLoader();
      for (OperatorState operator :
          Checkpoints.loadCheckpointMetadata(in, loader, savepoint.toUri().toString())
              .getOperatorStates()) {
        String uid = operator.getOperatorUid().orElse(operator.getOperatorID().toString());
        for (OperatorSubtaskState subtask : operator.getStates()) {
          subtask.getManagedKeyedState().forEach(keyed -> states.add(uid + " (keyed)"));
          subtask
              .getManagedOperatorState()
              .forEach(
                  handle ->
                      handle
                          .getStateNameToPartitionOffsets()
                          .keySet()
                          .forEach(name -> states.add(uid + " " + name)));
        }
      }
    }
    return states;
  }
}
