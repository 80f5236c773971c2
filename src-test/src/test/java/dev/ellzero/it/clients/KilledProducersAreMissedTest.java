package dev.ellzero.it.clients;

import static dev.ellzero.it.TestKafka.patiently;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.avro.SenderStatus;
import dev.ellzero.avro.SketchRecord;
import dev.ellzero.it.TestKafka;
import dev.ellzero.it.faults.Jvm;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** After kill -9, the messages that a producer had not yet told of are not taken for duplicates. */
@Tag("slow")
class KilledProducersAreMissedTest {
  private final TestKafka kafka = TestKafka.shared();
  @TempDir private Path folder;

  @Test
  void oneThatHadSentSketchesAndOneThatWasNeverHeard() throws Exception {
    Audit audit = new Audit(kafka);
    String orders = kafka.topic("orders", 2);
    String payments = kafka.topic("payments", 2);
    try (ServerSocket mute = new ServerSocket(0, 50, InetAddress.getByName("127.0.0.1"));
        Jvm victim = flood(orders, audit.producerSettings("victim"));
        Jvm unheard =
            flood(
                payments,
                audit.producerSettings(
                    "unheard",
                    "ellzero.kafka.bootstrap.servers",
                    "127.0.0.1:" + mute.getLocalPort()))) {
      patiently().until(() -> hasCompletedAWindow(audit.records(audit.sent)));
      patiently().until(() -> kafka.read(payments).size() >= 20);
      victim.kill();
      unheard.kill();
    }
    for (String topic : List.of(orders, payments)) {
      for (ConsumerRecord<byte[], byte[]> record : kafka.read(topic)) {
        audit.tally(topic).sent(new String(record.key(), UTF_8));
      }
    }
    try (Consumer<String, String> consumer = audit.consumer("billing", List.of(orders, payments))) {
      audit.readAll(consumer);
    }

    for (String minus : List.of("kafka:" + audit.received, "kafka:" + orders)) {
      Reports reports = audit.reports("--plus kafka:%s --minus %s", audit.sent, minus);
      reports.of(orders).assertEntriesAreInDoubt("SENDER_MISSING", "victim");
      assertThat(reports.of(orders).withoutCaveats().updates(1)).as("%s", reports).isPositive();
      if (minus.endsWith(audit.received)) {
        reports.of(payments).assertEntriesAreInDoubt("SENDER_MISSING", "unheard");
      }
    }
  }

  private Jvm flood(String topic, Map<String, String> settings) throws IOException {
    return new Jvm(
        folder,
        System.getProperty("java.class.path"),
        Map.of(),
        Application.command("flood", topic, settings));
  }

  private static boolean hasCompletedAWindow(List<SketchRecord> records) {
    return records.stream()
        .dropWhile(record -> record.getBody() instanceof SenderStatus)
        .anyMatch(record -> record.getBody() instanceof SenderStatus);
  }
}
