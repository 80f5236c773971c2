package dev.ellzero.it.faults;

import static dev.ellzero.it.TestKafka.patiently;
import static dev.ellzero.it.faults.SecuredBroker.PASSWORD;
import static dev.ellzero.it.faults.SecuredBroker.SEED;
import static dev.ellzero.it.faults.SecuredBroker.STORE_PASSWORD;
import static dev.ellzero.it.faults.SecuredBroker.assertNoSecretIn;
import static dev.ellzero.it.faults.SecuredBroker.login;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class TheJobJarSurvivesOnAClusterTest {
  @TempDir private Path folder;

  @Test
  void aKilledTaskManagerAndAStopAndARestartThroughFlinksClient() throws Exception {
    Map<String, String> secrets =
        Map.of("LOGIN", login(PASSWORD), "STORE", STORE_PASSWORD, "SEED", SEED);
    try (FlinkCluster cluster = new FlinkCluster(folder.resolve("flink"));
        SecuredBroker broker = new SecuredBroker(folder);
        Traffic traffic = new Traffic(broker.kafka)) {
      cluster.logAt("debug");
      cluster.startSession();
      Jvm victim = cluster.addTaskManager();
      cluster.addTaskManager();
      Rest rest = cluster.rest;
      patiently()
          .ignoreExceptions()
          .until(() -> rest.json("/overview").get("slots-total").asInt() == 2);
      List<String> job = traffic.options("--checkpoint-every 1s --seed env:SEED");
      job.addAll(broker.options("env:LOGIN", "env:STORE"));
      cluster.client(secrets, FlinkCluster.submission("-d -p 2", job));
      traffic.flowing().awaitFreshReports();

      cluster.addTaskManager();
      victim.kill();
      String path = rest.job();
      patiently().until(() -> rest.json(path + "/checkpoints").at("/counts/restored").asInt() > 0);
      traffic.awaitFreshReports();
      assertNoSecretIn(rest.everyPage());

      String savepoint = cluster.stop();
      cluster.client(secrets, FlinkCluster.submission("-d -p 1 -s %s", job, savepoint));

      traffic.endAndCheck();
      assertThat(
              rest.json(rest.job() + "/checkpoints").at("/latest/restored/external_path").asText())
          .isEqualTo(savepoint);
      assertThat(cluster.logs().lines())
          .anyMatch(line -> line.contains("sasl.jaas.config = [hidden]"));
      assertNoSecretIn(cluster.logs());
      assertNoSecretIn(broker.output(traffic.name));
    }
  }
}
