package dev.ellzero.it.faults;

import static dev.ellzero.it.ExactSum.exact;
import static dev.ellzero.it.TestKafka.patiently;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.avro.ReportRecord;
import dev.ellzero.cli.internal.run.EmbeddedJob;
import dev.ellzero.it.Run;
import dev.ellzero.it.TestKafka;
import dev.ellzero.it.release.fixtures.TopicPair;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import java.util.stream.Stream;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.configuration.CoreOptions;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Each cluster has another Kafka connector in its {@code lib/}. */
@Tag("slow")
class TheJobJarFitsOtherPeoplesClustersTest {
  private static final Path FIXTURES = Path.of("src", "test", "resources").toAbsolutePath();

  private final TestKafka kafka = TestKafka.shared();
  @TempDir private Path folder;

  @Test
  void itHasNoClassThatFlinkWouldTakeFromTheClusterInstead() throws Exception {
    String[] parentFirst = CoreOptions.getParentFirstLoaderPatterns(new Configuration());
    try (JarFile jar = new JarFile(FlinkCluster.jobJar().toFile())) {
      assertThat(jar.stream().map(JarEntry::getName).filter(name -> name.endsWith(".class")))
          .contains("org/apache/kafka/clients/consumer/KafkaConsumer.class")
          .noneMatch(name -> Stream.of(parentFirst).anyMatch(name.replace('/', '.')::startsWith));
    }
  }

  @Test
  void aReleasedSavepointRestoresBesideThePlainConnector() throws Exception {
    TopicPair topics = new TopicPair("released-total");
    int seconds = 310;
    topics.send(0, TopicPair.SAVED_SECONDS, true);
    topics.send(TopicPair.SAVED_SECONDS, seconds, false);
    try (FlinkCluster cluster = session("flink-connector-kafka", "flink-avro")) {
      cluster.client(
          Map.of(),
          FlinkCluster.submission(
              "-d -s %s",
              topics.runningTotal("--output kafka:%s", topics.name),
              FIXTURES.resolve("release-0.1.0/running-total")));

      Map<String, ReportRecord> newest = new HashMap<>();
      patiently()
          .until(
              () -> {
                kafka.reports(topics.name).forEach(report -> newest.put(report.getKey(), report));
                return newest.values().stream().mapToLong(ReportRecord::getUpdates).sum()
                    == TopicPair.records(seconds);
              });
      for (String key : TopicPair.KEYS) {
        assertThat(exact(newest.get(key))).isNotEmpty().isEqualTo(topics.truth.total(key));
      }
    }
  }

  @Test
  void savepointsOfBothFormatsRestoreBesideTheConnectorAndItsLibraries() throws Exception {
    try (FlinkCluster cluster =
        session(
            "flink-connector-kafka",
            "kafka-clients",
            "flink-avro",
            "avro",
            "jackson-core",
            "jackson-databind",
            "jackson-annotations")) {
      for (String version : List.of("v1", "v2")) {
        FirstSavepoint saved = new FirstSavepoint(version);
        saved.sendDecoys();
        List<String> job =
            saved.options(
                "--capacity 20 --from-savepoint %s", FIXTURES.resolve("savepoint-" + version));
        job.set(job.indexOf("--part-bytes") + 1, "5000");
        cluster.client(Map.of(), FlinkCluster.submission("-d", job));

        saved.send(saved.received, 9, "9", 40, false);
        assertThat(kafka.awaitReports(saved.name, parts -> !parts.isEmpty()).get(0).getRevision())
            .isEqualTo(2);
        assertThat(exact(kafka.ask(saved.name, "eu", null))).isEqualTo(saved.truth.total("eu"));
        cluster.stop();
      }
    }
  }

  @Test
  void aJobMovesToALockedClusterWithTheSqlConnectorAndBack() throws Exception {
    try (FlinkCluster cluster = session("flink-sql-connector-kafka");
        Traffic traffic = new Traffic(kafka)) {
      cluster.configure("execution.program-config.enabled: false");
      Jvm refused =
          cluster.startClient(Map.of(), FlinkCluster.submission("-d", traffic.options("--seed 1")));
      assertThat(refused.status()).isNotZero();
      assertThat(refused.log()).contains("submit the job with -Dexecution.checkpointing.interval=");

      String savepoint;
      try (EmbeddedJob job = Jobs.start(traffic.options("--seed 1 --checkpoint-every 1s"))) {
        traffic.flowing().awaitFreshReports();
        savepoint = job.stopWithSavepoint(folder.resolve("savepoints"));
      }
      cluster.client(
          Map.of(),
          FlinkCluster.submission(
              "-d -Dexecution.checkpointing.interval=%s -s %s",
              traffic.options("--seed 1"), "1 s", savepoint));
      traffic.awaitFreshReports();
      try (EmbeddedJob job =
          Jobs.start(
              traffic.options(
                  "--seed 1 --checkpoint-every 1s --from-savepoint %s", cluster.stop()))) {
        traffic.endAndCheck();
        assertThat(job.graph().getFailureInfo()).isNull();
      }
    }
  }

  @Test
  void aSketchFileIsASourceAndEntriesAreExplained() throws Exception {
    Path ledger = Files.writeString(folder.resolve("ledger.csv"), "id,value\na,1\nb,2.5\nc,3\n");
    Path bank = Files.writeString(folder.resolve("bank.csv"), "id,value\na,1\nb,2\nc,3\n");
    Path sketch = folder.resolve("ledger.sketch");
    Run made = Run.of("sketch --id id --value value --plus %s --output %s", ledger, sketch);
    assertThat(made.status()).as(made.err()).isZero();
    Path sketched = folder.resolve("sketched.jsonl");
    Path explained = folder.resolve("explained.jsonl");
    String job = "--id id --value value --plus %s --minus %s --output %s --output-format json ";

    try (FlinkCluster cluster = session()) {
      cluster.configure("execution.program-config.enabled: false");
      cluster.client(Map.of(), FlinkCluster.submission("", Run.words(job, sketch, bank, sketched)));
      cluster.client(
          Map.of(),
          FlinkCluster.submission("", Run.words(job + "--explain", ledger, bank, explained)));
    }

    assertThat(exact(Jobs.reportsIn(sketched).get(0))).isEqualTo(Map.of("b", "0.5"));
    assertThat(Files.readString(explained)).contains("b,2.5").doesNotContain("c,3");
  }

  private FlinkCluster session(String... lib) throws IOException {
    FlinkCluster cluster = new FlinkCluster(folder.resolve("flink"));
    cluster.addToLib(lib);
    cluster.startSession();
    cluster.addTaskManager();
    return cluster;
  }
}
