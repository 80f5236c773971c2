package dev.ellzero.it.faults;

import static dev.ellzero.it.TestKafka.patiently;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.cli.internal.broker.EmbeddedBroker;
import dev.ellzero.it.TestKafka;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.jar.JarEntry;
import java.util.jar.JarOutputStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** With high availability in ZooKeeper, and a broker that takes the tokens of a login jar. */
@Tag("slow")
class ALostJobManagerLosesNothingTest {
  private static final String JAAS =
      "org.apache.kafka.common.security.oauthbearer.OAuthBearerLoginModule required"
          + " unsecuredLoginStringClaim_sub=\"broker\";";
  private static final Map<String, String> LOGIN =
      Map.of(
          "security.protocol",
          "SASL_PLAINTEXT",
          "sasl.mechanism",
          "OAUTHBEARER",
          "sasl.jaas.config",
          JAAS,
          "sasl.login.callback.handler.class",
          TokenLogin.class.getName());

  @TempDir private Path folder;
  private EmbeddedBroker broker;
  private TestKafka kafka;

  @BeforeEach
  void startTheBroker() throws Exception {
    broker =
        EmbeddedBroker.start(
            folder.resolve("broker"),
            0,
            Map.of(
                "listener.security.protocol.map", "BROKER:SASL_PLAINTEXT,CONTROLLER:PLAINTEXT",
                "sasl.enabled.mechanisms", "OAUTHBEARER",
                "sasl.mechanism.inter.broker.protocol", "OAUTHBEARER",
                "listener.name.broker.oauthbearer.sasl.jaas.config", JAAS));
    kafka = new TestKafka(broker.bootstrapServers(), LOGIN);
  }

  @AfterEach
  void stopTheBroker() {
    kafka.close();
    broker.close();
  }

  @Test
  void inASessionWhoseProcessesHaveLoggedInForAnEarlierJob() throws Exception {
    try (FlinkCluster cluster = new FlinkCluster(folder.resolve("flink"));
        Traffic traffic = new Traffic(kafka)) {
      cluster.startZooKeeper();
      Jvm leader = cluster.startSession();
      cluster.addTaskManager();
      List<String> job = options(traffic, "--checkpoint-every 1s");
      URI login = loginJar().toUri();
      cluster.client(Map.of(), FlinkCluster.submission("-d -C %s", job, login));
      traffic.flowing().awaitFreshReports();
      cluster.client(
          Map.of(), FlinkCluster.submission("-d -C %s -s %s", job, login, cluster.stop()));
      traffic.awaitFreshReports();

      leader.kill();
      cluster.startSession();

      traffic.endAndCheck();
    }
  }

  @Test
  void inApplicationModeWhateverMainMakesOfTheInputLater() throws Exception {
    try (FlinkCluster cluster = new FlinkCluster(folder.resolve("flink"));
        Traffic traffic = new Traffic(kafka)) {
      cluster.startZooKeeper();
      cluster.installApplication(loginJar());
      Path seed = folder.resolve("seed");
      List<String> job = options(traffic, "--checkpoint-every 1s --seed file:%s", seed);
      Jvm refused = cluster.startApplication(job);
      assertThat(refused.status()).isNotZero();
      assertThat(refused.log()).contains(seed.toString()).doesNotContain("is submitted");

      Files.writeString(seed, "first");
      Jvm first = cluster.startApplication(job);
      cluster.addTaskManager();
      traffic.flowing().awaitFreshReports();

      // The seed stands for all that main works out: first it differs, then it cannot be had.
      first.kill();
      Files.writeString(seed, "second");
      Jvm second = cluster.startApplication(job);
      patiently().until(() -> second.log().contains("was recovered successfully"));
      traffic.awaitFreshReports();

      second.kill();
      Files.delete(seed);
      Jvm third = cluster.startApplication(job);
      patiently().until(() -> third.log().contains("the recovered job goes on"));

      traffic.endAndCheck();
    }
  }

  private static List<String> options(Traffic traffic, String more, Object... values) {
    List<String> options = traffic.options(more, values);
    LOGIN.forEach((name, value) -> options.addAll(List.of("--kafka", name + "=" + value)));
    return options;
  }

  private Path loginJar() throws IOException {
    Path jar = folder.resolve("login.jar");
    String entry = TokenLogin.class.getName().replace('.', '/') + ".class";
    try (JarOutputStream out = new JarOutputStream(Files.newOutputStream(jar));
        InputStream in = ClassLoader.getSystemResourceAsStream(entry)) {
      out.putNextEntry(new JarEntry(entry));
      in.transferTo(out);
    }
    return jar;
  }
}
