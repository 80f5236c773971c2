package dev.ellzero.it.clients;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.it.TestKafka;
import dev.ellzero.it.faults.Jvm;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.slf4j.Logger;

/** The shaded jar, with nothing beside it but kafka-clients and the SLF4J that Kafka needs. */
@Tag("slow")
class OldAndNewClientsTest {
  private static final Path JAR = Path.of("../client/target/ellzero-client.jar").toAbsolutePath();
  private static final Path OLD = Path.of("target/old-client/kafka-clients.jar").toAbsolutePath();

  private final TestKafka kafka = TestKafka.shared();
  @TempDir private Path folder;

  @Test
  void aFailedSendIsNotCountedOrElseIsACaveat() throws Exception {
    assertThat(List.of(JAR, OLD)).as("made by mvn -Pslow verify").allMatch(Files::exists);
    Path current = locationOf(KafkaProducer.class);
    Audit oldToNew = new Audit(kafka);
    Audit newToOld = new Audit(kafka);
    String fromOld = smallTopic();
    String fromNew = smallTopic();
    try (Jvm oldProducer = start(OLD, "send", fromOld, oldToNew.producerSettings("old-shop"));
        Jvm newProducer = start(current, "send", fromNew, newToOld.producerSettings("new-shop"));
        Jvm oldConsumer = start(OLD, "read", fromNew, newToOld.consumerSettings("old-billing"));
        Jvm newConsumer =
            start(current, "read", fromOld, oldToNew.consumerSettings("new-billing"))) {
      count(oldProducer, newConsumer, oldToNew.tally(fromOld));
      count(newProducer, oldConsumer, newToOld.tally(fromNew));
      assertThat(lines(oldProducer, "version ")).containsExactly("3.9.1");
      assertThat(lines(oldConsumer, "version ")).containsExactly("3.9.1");
      assertThat(lines(newProducer, "version ")).singleElement().asString().startsWith("4.");
    }

    newToOld.assertExact(newToOld.reports());
    Reports reports = oldToNew.reports();
    assertThat(reports.of(fromOld).entries()).isEqualTo(Map.of("m10", 1L, "m20", 1L));
    assertThat(reports.of(fromOld).updates(-1)).isEqualTo(Application.MESSAGES);
    reports.of(fromOld).assertEntriesAreInDoubt("SENDER_MISSING", "old-shop");
  }

  private String smallTopic() throws Exception {
    String name = TestKafka.unique("small");
    NewTopic topic = new NewTopic(name, 2, (short) 1);
    topic.configs(Map.of("max.message.bytes", String.valueOf(Application.OVERSIZE / 2)));
    kafka.admin().createTopics(List.of(topic)).all().get();
    return name;
  }

  private Jvm start(Path kafkaClients, String task, String topic, Map<String, String> settings)
      throws Exception {
    String classPath =
        Stream.of(kafkaClients, locationOf(Logger.class), JAR, locationOf(Application.class))
            .map(Path::toString)
            .collect(Collectors.joining(File.pathSeparator));
    return new Jvm(folder, classPath, Map.of(), Application.command(task, topic, settings));
  }

  private static Path locationOf(Class<?> type) throws Exception {
    return Path.of(type.getProtectionDomain().getCodeSource().getLocation().toURI());
  }

  private static void count(Jvm producer, Jvm consumer, Tally tally) throws Exception {
    assertThat(lines(producer, "failed ")).containsExactly("m10", "m20");
    lines(producer, "sent ").forEach(id -> tally.sent(id));
    lines(consumer, "received ").forEach(tally::received);
    assertThat(tally.differences()).isEmpty();
  }

  /** Waits for a program's end, and returns the rest of its lines that begin with a prefix. */
  private static List<String> lines(Jvm program, String prefix) throws Exception {
    assertThat(program.status()).as(program.log()).isZero();
    return program
        .log()
        .lines()
        .filter(line -> line.startsWith(prefix))
        .map(line -> line.substring(prefix.length()))
        .toList();
  }
}
