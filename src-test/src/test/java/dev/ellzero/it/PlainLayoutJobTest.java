package dev.ellzero.it;

import static dev.ellzero.it.ExactSum.bySlot;
import static dev.ellzero.it.ExactSum.exact;
import static dev.ellzero.it.TestKafka.patiently;
import static dev.ellzero.it.TestKafka.unique;
import static dev.ellzero.it.TestKafka.update;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.avro.ReportRecord;
import dev.ellzero.avro.ReportStatus;
import dev.ellzero.cli.internal.run.EmbeddedJob;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PlainLayoutJobTest {
  private static final Instant T0 = Instant.parse("2026-01-05T10:00:00Z");
  private static final String RUN = "run --layout plain --id id --output-format json";

  @TempDir Path folder;
  private final ExactSum truth = new ExactSum();

  @ParameterizedTest
  @ValueSource(
      strings = {
        "parallel-l0",
        "serial-l0 --score shifted --alpha 3",
        "parallel-lddsr",
        "lddsr",
        "er",
        "smp",
        "ssmp"
      })
  void everyDecoderFindsWhatAnAuditLostAndDuplicated(String decoder) throws Exception {
    StringBuilder sent = new StringBuilder("id,key,time\n");
    StringBuilder received = new StringBuilder(sent);
    Random random = new Random(1);
    for (int id = 0; id < 6000; id++) {
      Instant time = T0.plusMillis(id * 20L);
      String key = "k" + random.nextInt(2);
      String row = id + "," + key + "," + time + "\n";
      int copies = random.nextInt(40) == 0 ? 2 * random.nextInt(2) : 1;
      sent.append(row);
      received.append(row.repeat(copies));
      truth.add(key, id, 1 - copies, time);
    }

    Run run =
        Run.of(
            RUN
                + " --plus %s --minus %s --key key --time time --window 1m --capacity 60"
                + " --parallelism 2 --decoder "
                + decoder,
            Files.writeString(folder.resolve("sent.csv"), sent),
            Files.writeString(folder.resolve("received.csv"), received));

    assertThat(run.status()).as(run.err()).isZero();
    assertThat(bySlot(run.reports())).hasSize(4).isEqualTo(truth.windows(Duration.ofMinutes(1)));
  }

  @Test
  void aGivenMatrixIsKeptAsStateAndAnswersRequests() throws Exception {
    StringBuilder matrix = new StringBuilder("%%MatrixMarket matrix coordinate pattern general\n");
    matrix.append("300 1000 7000\n");
    Random random = new Random(2);
    for (int column = 1; column <= 1000; column++) {
      for (int row : random.ints(1, 301).distinct().limit(7).toArray()) {
        matrix.append(row).append(' ').append(column).append('\n');
      }
    }
    TestKafka kafka = TestKafka.shared();
    String topic = kafka.topic("in", 2);
    String name = unique("plain");
    for (long id = 0; id < 1000; id += 27) {
      kafka.send(topic, (int) id % 2, update("eu", id, "19.99", null));
      truth.add("eu", id, "19.99", null);
    }
    kafka.flush();
    try (EmbeddedJob job =
        Run.start(
            "--plus kafka:%s --bootstrap-servers %s --name %s --layout plain --matrix %s"
                + " --parallelism 2 --report-every 0 --checkpoint-every 200ms",
            topic,
            kafka.bootstrapServers(),
            name,
            Files.writeString(folder.resolve("A.mtx"), matrix))) {
      patiently().until(() -> job.summary().records() == 38);
      assertThat(exact(kafka.ask(name, "eu", null))).isEqualTo(truth.total("eu"));
    }
  }

  @Test
  void rejectsAnIdOutsideTheRangeAndListsNothingWhenTheDecoderStalls() throws Exception {
    StringBuilder rows = new StringBuilder("id\n");
    for (int id = 0; id <= 500; id++) {
      rows.append(id).append('\n');
    }
    Path rejected = folder.resolve("rejected.jsonl");

    Run run =
        Run.of(
            RUN + " --plus %s --id-range 500 --rows 300 --capacity 50 --rejected %s",
            Files.writeString(folder.resolve("ids.csv"), rows),
            rejected);

    assertThat(run.status()).as(run.err()).isEqualTo(3);
    assertThat(Files.readAllLines(rejected)).singleElement().asString().contains("0 to 499");
    ReportRecord report = run.reports().get(0);
    assertThat(report.getStatus()).isEqualTo(ReportStatus.PARTIAL);
    assertThat(report.getEntries()).isEmpty();
    assertThat(report.getSuggestedCapacity()).isEqualTo(500);
  }

  @Test
  void refusesOptionsThatCannotWorkTogether() throws Exception {
    Path file = Files.writeString(folder.resolve("ids.csv"), "id\n1\n");
    Run run = Run.of(RUN + " --plus %s --decoder smp --scaled-columns true", file);
    assertThat(run.status()).isEqualTo(2);
    assertThat(run.err()).contains("smp", "turn column scaling off");
  }
}
