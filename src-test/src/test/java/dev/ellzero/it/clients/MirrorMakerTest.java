package dev.ellzero.it.clients;

import static dev.ellzero.it.TestKafka.patiently;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.cli.internal.broker.EmbeddedBroker;
import dev.ellzero.it.Run;
import dev.ellzero.it.TestKafka;
import dev.ellzero.it.faults.Jvm;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** MirrorMaker 2 runs no interceptor. It copies the stamps, and renames the topic. */
@Tag("slow")
class MirrorMakerTest {
  private final TestKafka east = TestKafka.shared();
  @TempDir private Path folder;

  @Test
  void messagesAreAuditedAcrossTheMirrorUnderTheirOriginTopic() throws Exception {
    Audit audit = new Audit(east);
    String topic = east.topic("orders", 1);
    String copy = "east." + topic;
    try (Producer<String, String> producer = audit.producer("shop")) {
      audit.send(producer, topic, 30);
      Audit.duringWindows(1, () -> {});
      audit.send(producer, topic, 30);
    }
    try (EmbeddedBroker broker =
            EmbeddedBroker.start(
                folder.resolve("west"), 0, Map.of("auto.create.topics.enable", "false"));
        TestKafka west = new TestKafka(broker.bootstrapServers(), Map.of())) {
      try (Jvm mirror = mirror(topic, west)) {
        patiently().untilAsserted(() -> assertThat(west.read(copy)).as(mirror.log()).hasSize(60));
      }
      try (Consumer<String, String> consumer =
          audit.consumer(
              "billing",
              List.of(copy),
              "bootstrap.servers",
              west.bootstrapServers(),
              "ellzero.kafka.bootstrap.servers",
              east.bootstrapServers(),
              "max.poll.records",
              "1")) {
        audit.readThrough(consumer, 39);
        consumer.seek(new TopicPartition(copy, 0), 41);
        audit.readThrough(consumer, 59);
      }

      // The copy's offsets are not the origin's, so nothing shows that the group is through.
      Reports reports = audit.reports();
      audit.tally(topic).check(reports.of(topic));
      assertThat(reports.entries()).isEqualTo(Map.of("m40", 1L));
      reports.assertEntriesAreInDoubt("BEHIND", "--lateness");
      assertThat(reports.where(report -> report.getEntries().isEmpty()).caveats()).isEmpty();

      String atWest = " kafka:" + copy + " --with bootstrap-servers=" + west.bootstrapServers();
      Reports mirrorHop = audit.reports("--check --plus kafka:%s --minus" + atWest, audit.sent);
      assertThat(mirrorHop.of(topic).updates(-1)).isEqualTo(60);
      audit.assertExact(audit.reports("--minus kafka:%s --plus" + atWest, audit.received));
    }
  }

  /** In this mode MirrorMaker listens on no port. */
  private Jvm mirror(String topic, TestKafka west) throws IOException {
    Path settings = folder.resolve("mirror.properties");
    Files.writeString(
        settings,
        """
        clusters = east, west
        east.bootstrap.servers = %s
        west.bootstrap.servers = %s
        east->west.enabled = true
        east->west.topics = %s
        dedicated.mode.enable.internal.rest = false
        emit.heartbeats.enabled = false
        emit.checkpoints.enabled = false
        sync.topic.acls.enabled = false
        plugin.discovery = service_load
        replication.factor = 1
        offset-syncs.topic.replication.factor = 1
        config.storage.replication.factor = 1
        offset.storage.replication.factor = 1
        offset.storage.partitions = 1
        status.storage.replication.factor = 1
        status.storage.partitions = 1
        """
            .formatted(east.bootstrapServers(), west.bootstrapServers(), topic));
    return new Jvm(
        folder,
        System.getProperty("java.class.path"),
        Map.of("ELLZERO_LOG", "warn"),
        Run.words("org.apache.kafka.connect.mirror.MirrorMaker %s --clusters west", settings));
  }
}
