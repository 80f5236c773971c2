package dev.ellzero.it.faults;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.cli.internal.run.EmbeddedJob;
import dev.ellzero.it.ExactSum;
import dev.ellzero.it.Run;
import dev.ellzero.it.TestKafka;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class OldBrokersWorkOrAreRefusedTest {
  @TempDir private Path folder;

  @Test
  void kafka30RunsAJobThatIsKilledAndResumes() throws Exception {
    try (OldBroker broker = new OldBroker(folder, "3.0.0");
        Traffic traffic = new Traffic(broker.kafka)) {
      List<String> options =
          traffic.options(
              "--parallelism 2 --checkpoint-every 300ms --state-dir %s", folder.resolve("state"));
      traffic.send(3_000);
      try (Jvm run = Jvm.run(folder, Map.of(), options)) {
        broker.kafka.awaitReports(traffic.name, reports -> !reports.isEmpty());
        run.kill();
        assertThat(run.log()).doesNotContain("warning");
      }
      traffic.send(2_000);
      try (EmbeddedJob job = Jobs.start(options)) {
        traffic.endAndCheck();
        assertThat(job.graph().getFailureInfo()).isNull();
      }
    }
  }

  @Test
  void kafka28IsReadButTakesNoReports() throws Exception {
    try (OldBroker broker = new OldBroker(folder, "2.8.2")) {
      String job = boundedJob(broker.kafka);
      assertReported(Run.of(job));

      Run refused = Run.of(job + " --output kafka:reports");
      assertThat(refused.status()).isEqualTo(1);
      assertThat(refused.err())
          .contains("needs Kafka 3.0 or later", broker.kafka.bootstrapServers());
      assertThat(broker.kafka.admin().listTopics().names().get()).hasSize(1);
    }
  }

  @Test
  void kafka27IsReadOnlyWithoutTheCheckOfTopicIds() throws Exception {
    try (OldBroker broker = new OldBroker(folder, "2.7.2")) {
      String job = boundedJob(broker.kafka);
      Run refused = Run.of(job);
      assertThat(refused.status()).isEqualTo(1);
      assertThat(refused.err()).contains("needs Kafka 2.8 or later", "--moved-topics");

      assertReported(Run.of(job + " --moved-topics"));
    }
  }

  private static String boundedJob(TestKafka kafka) throws Exception {
    String topic = kafka.topic("orders", 1);
    kafka.send(topic, 0, "{\"id\":\"a\",\"value\":7}");
    kafka.flush();
    return "run --plus kafka:%s --id id --value value --bounded --output-format json --bootstrap-servers %s"
        .formatted(topic, kafka.bootstrapServers());
  }

  private static void assertReported(Run run) {
    assertThat(run.status()).as(run.err()).isZero();
    assertThat(run.details()).map(ExactSum::exact).containsExactly(Map.of("a", "7"));
  }
}
