package dev.ellzero.it.faults;

import static dev.ellzero.it.TestKafka.patiently;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.cli.internal.run.EmbeddedJob;
import dev.ellzero.it.ExactSum;
import dev.ellzero.it.Run;
import dev.ellzero.it.TestKafka;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import org.apache.kafka.clients.admin.NewTopic;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/**
 * In the savepoint the first window has been replayed and waits to settle, and the second window's
 * replay is under way. The fixture is never made again: a change that fails here needs a migration.
 */
@Tag("slow")
class SavedReplaysAndSettlingStayReadableTest {
  private static final Path FIXTURE = Path.of("src", "test", "resources", "savepoint-v2-incident");
  private static final String NAME = "v2-incident";
  private static final String TOPIC = NAME + "-in";

  private final TestKafka kafka = TestKafka.shared();

  /** Writes a fixture of the present format into a folder. */
  public static void main(String[] args) throws Exception {
    new SavedReplaysAndSettlingStayReadableTest().make(Path.of(args[0]));
    System.exit(0);
  }

  private void make(Path folder) throws Exception {
    Path gate = Files.createTempDirectory("gate");
    ScanGate.open(gate);
    sendTheFirstWindows();
    String inFiles = " --flink execution.checkpointing.data-inline-threshold=0";
    try (EmbeddedJob job = Jobs.start(options("1" + inFiles + ScanGate.options(gate)))) {
      patiently().until(() -> !ScanGate.offsets(gate).isEmpty());
      // A settling job shows no sign that a replay has ended.
      Thread.sleep(10_000);
      Files.delete(gate.resolve("open"));
      int batches = ScanGate.offsets(gate).size();
      send(2, 5_000, 5_001, 0);
      patiently().until(() -> ScanGate.offsets(gate).size() > batches);
      System.out.println(job.stopWithSavepoint(folder));
    }
  }

  @Test
  void bothWindowsSettleToTheirLossesAndALateUpdateIsReplayed() throws Exception {
    sendTheFirstWindows();
    send(2, 5_000, 5_001, 0);
    send(4, 5_000, 5_001, 0);
    try (EmbeddedJob job = Jobs.start(options("2 --from-savepoint " + FIXTURE.toAbsolutePath()))) {
      assertThat(await(0, 0)).isEqualTo(ones(0, 100));
      assertThat(await(1, 0)).isEqualTo(ones(1_000, 1_100));
      send(0, 0, 50, -1);
      patiently()
          .ignoreExceptions()
          .untilAsserted(() -> assertThat(newest(0)).isEqualTo(ones(50, 100)));
      assertThat(job.graph().getFailureInfo()).isNull();
    }
  }

  private void sendTheFirstWindows() throws Exception {
    kafka.admin().createTopics(List.of(new NewTopic(TOPIC, 1, (short) 1))).all().get();
    patiently().until(() -> kafka.admin().listTopics().names().get().contains(TOPIC));
    send(0, 0, 300, 1);
    send(1, 100, 300, -1);
    send(1, 1_000, 1_100, 1);
  }

  private void send(int minute, long from, long to, long value) {
    for (long id = from; id < to; id++) {
      kafka.send(TOPIC, 0, TestKafka.update(null, id, value, start(minute).plusSeconds(1)));
    }
    kafka.flush();
  }

  private static Instant start(int minute) {
    return Traffic.T0.plusSeconds(60L * minute);
  }

  private List<String> options(String parallelismAndMore) {
    return Run.words(
        "--plus kafka:%s --bootstrap-servers %s --name %s --output kafka:%s --window 1m --settle 1m"
            + " --lateness 10m --out-of-order 0 --idle-after 1h --close-after 1h --id-type long"
            + " --capacity 20 --max-capacity 1000 --checkpoint-every 300ms --moved-topics"
            + " --parallelism "
            + parallelismAndMore,
        TOPIC,
        kafka.bootstrapServers(),
        NAME,
        NAME);
  }

  private List<ReportRecord> revisions(int minute) throws InterruptedException {
    return kafka.details(NAME).stream()
        .filter(report -> report.getWindowStart().equals(start(minute)))
        .toList();
  }

  private Map<String, String> await(int minute, int revision) {
    return ExactSum.exact(
        patiently().until(() -> revisions(minute), all -> all.size() > revision).get(revision));
  }

  private Map<String, String> newest(int minute) throws InterruptedException {
    List<ReportRecord> all = revisions(minute);
    return ExactSum.exact(all.get(all.size() - 1));
  }

  private static Map<String, String> ones(long from, long to) {
    return LongStream.range(from, to)
        .boxed()
        .collect(Collectors.toMap(Object::toString, id -> "1"));
  }
}
