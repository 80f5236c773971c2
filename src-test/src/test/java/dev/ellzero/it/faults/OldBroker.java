package dev.ellzero.it.faults;

import static dev.ellzero.it.TestKafka.patiently;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.it.Run;
import dev.ellzero.it.TestKafka;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/** An old release of Kafka and its ZooKeeper, from Maven Central, in processes of their own. */
final class OldBroker implements AutoCloseable {
  final TestKafka kafka;

  private final Jvm zooKeeper;
  private final Jvm broker;

  OldBroker(Path folder, String version) throws Exception {
    String classPath = classPath(folder, version);
    int zooKeeperPort = Jobs.freePort();
    Files.write(
        folder.resolve("zoo.cfg"),
        List.of(
            "clientPortAddress=127.0.0.1",
            "clientPort=" + zooKeeperPort,
            "dataDir=" + folder.resolve("zookeeper"),
            "admin.enableServer=false"));
    String address = "127.0.0.1:" + Jobs.freePort();
    Files.write(
        folder.resolve("server.properties"),
        List.of(
            "listeners=PLAINTEXT://" + address,
            "log.dirs=" + folder.resolve("log"),
            "zookeeper.connect=127.0.0.1:" + zooKeeperPort,
            "zookeeper.connection.timeout.ms=120000",
            "auto.create.topics.enable=false",
            "log.retention.ms=-1",
            "log.cleaner.enable=false",
            "transaction.state.log.replication.factor=1",
            "transaction.state.log.min.isr=1",
            "transaction.state.log.num.partitions=1"));
    zooKeeper =
        new Jvm(
            folder,
            classPath,
            Map.of(),
            List.of("org.apache.zookeeper.server.ZooKeeperServerMain", "zoo.cfg"));
    broker = new Jvm(folder, classPath, Map.of(), List.of("kafka.Kafka", "server.properties"));
    try {
      patiently()
          .untilAsserted(
              () -> assertThat(broker.log()).contains("Kafka version: " + version, "] started"));
    } catch (RuntimeException e) {
      broker.close();
      zooKeeper.close();
      throw e;
    }
    kafka = new TestKafka(address, Map.of());
  }

  private static String classPath(Path folder, String version) throws Exception {
    Path listed = folder.resolve("classpath");
    List<String> line =
        Run.words(
            "mvn --batch-mode --quiet --file src/test/resources/old-broker -Dkafka.version=%s"
                + " dependency:build-classpath -Dmdep.outputFile=%s",
            version, listed);
    Process maven = new ProcessBuilder(line).redirectErrorStream(true).start();
    String said = new String(maven.getInputStream().readAllBytes(), UTF_8);
    assertThat(maven.waitFor()).as(said).isZero();
    return Files.readString(listed);
  }

  @Override
  public void close() {
    kafka.close();
    broker.close();
    zooKeeper.close();
  }
}
