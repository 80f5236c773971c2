package dev.ellzero.it.faults;

import static dev.ellzero.it.TestKafka.patiently;
import static dev.ellzero.it.TestKafka.update;

import dev.ellzero.avro.ReportRecord;
import dev.ellzero.cli.internal.run.EmbeddedJob;
import dev.ellzero.it.ExactSum;
import dev.ellzero.it.Run;
import dev.ellzero.it.TestKafka;
import java.net.URI;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import org.apache.kafka.clients.admin.NewTopic;

/**
 * The job behind the savepoints in {@code savepoint-v1} and {@code savepoint-v2}, and the records
 * that it had read. It had reported its first window twice, in several parts each time, and its
 * second window was open.
 */
final class FirstSavepoint {
  static final Instant T0 = Traffic.T0;
  static final int RECORDS = 16;

  final String name;
  final String sent;
  final String received;
  final ExactSum truth = new ExactSum();

  private final TestKafka kafka = TestKafka.shared();

  FirstSavepoint(String name) throws Exception {
    this.name = name;
    sent = name + "-sent";
    received = name + "-received";
    List<NewTopic> topics =
        List.of(new NewTopic(sent, 1, (short) 1), new NewTopic(received, 1, (short) 1));
    kafka.admin().createTopics(topics).all().get();
    patiently()
        .until(() -> kafka.admin().listTopics().names().get().containsAll(List.of(sent, received)));
  }

  /** Writes a fixture of the present format, given its name and a folder for it. */
  public static void main(String[] args) throws Exception {
    System.out.println(new FirstSavepoint(args[0]).make(Path.of(args[1])));
    System.exit(0);
  }

  List<String> options(String more, Object... values) {
    List<String> options =
        Run.words(
            "--plus kafka:%s --minus kafka:%s --bootstrap-servers %s --name %s --output kafka:%s"
                + " --window 1m --lateness 5m --out-of-order 0 --idle-after 1h --close-after 1h"
                + " --id-type long --part-bytes 1000 --checkpoint-every 300ms --moved-topics",
            sent, received, kafka.bootstrapServers(), name, name);
    options.addAll(Run.words(more, values));
    return options;
  }

  /** Runs the job from nothing, and returns a new savepoint of it in a folder. */
  Path make(Path folder) throws Exception {
    beforeTheFirstReport(false);
    // State that is inlined in the metadata is named by its absolute path.
    try (EmbeddedJob job =
        Jobs.start(
            options(
                "--capacity 20 --parallelism 1 --flink execution.checkpointing.data-inline-threshold=0"))) {
      kafka.awaitReports(name, parts -> isWhole(parts, 0));
      late(false);
      kafka.awaitReports(name, parts -> isWhole(parts, 1));
      patiently().until(() -> kafka.rejected(name + "-rejected").size() == 1);
      return Path.of(URI.create(job.stopWithSavepoint(folder)));
    }
  }

  private static boolean isWhole(List<ReportRecord> parts, long revision) {
    return parts.stream().anyMatch(p -> p.getRevision() == revision && p.getPart() == p.getParts());
  }

  /** Fills the offsets that the job had read with other ids, which show if it reads them again. */
  void sendDecoys() {
    beforeTheFirstReport(true);
    late(true);
  }

  private void beforeTheFirstReport(boolean decoy) {
    for (long id = 1; id <= 8; id++) {
      send(sent, id, id + ".25", 1, decoy);
    }
    send(received, 1, "1.25", 2, decoy);
    send(received, 2, "2", 2, decoy);
    kafka.send(received, 0, "noise");
    kafka.send(received, 0, (byte[]) null);
    send(sent, 9, "9", 3, decoy);
    send(sent, 20, "19.99", 70, decoy);
    send(received, 21, "5", 70, decoy);
  }

  private void late(boolean decoy) {
    send(sent, 3, "100", 30, decoy);
  }

  void send(String topic, long id, String value, int second, boolean decoy) {
    Instant time = T0.plusSeconds(second);
    kafka.send(topic, 0, update("eu", decoy ? -id : id, value, time));
    kafka.flush();
    truth.add("eu", id, topic.equals(sent) ? value : "-" + value, time);
  }
}
