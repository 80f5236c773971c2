package dev.ellzero.it.clients;

import static dev.ellzero.it.TestKafka.patiently;

import dev.ellzero.cli.internal.broker.EmbeddedBroker;
import dev.ellzero.it.TestKafka;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.producer.Producer;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** While the topics for sketches are down, clients work on, and they send their sketches later. */
@Tag("slow")
class OutagesLoseNoSketchTest {
  @TempDir private Path folder;

  /** One pair of clients has its data on the broker that stops, and the other only its sketches. */
  @Test
  void aBrokerStopsForSeveralWindows() throws Exception {
    EmbeddedBroker broker = EmbeddedBroker.start(folder, 0, Map.of());
    try (TestKafka failing = new TestKafka(broker.bootstrapServers(), Map.of())) {
      Audit near = new Audit(failing);
      Audit far = new Audit(TestKafka.shared(), failing);
      String nearTopic = failing.topic("near", 2);
      String farTopic = TestKafka.shared().topic("far", 2);
      // By default Kafka forgets its metadata when no broker answers, and then send() blocks.
      try (Producer<String, String> nearProducer =
              near.producer("shop", "metadata.recovery.strategy", "none");
          Consumer<String, String> nearConsumer = near.consumer("billing", List.of(nearTopic));
          Producer<String, String> farProducer = far.producer("shop");
          Consumer<String, String> farConsumer = far.consumer("billing", List.of(farTopic))) {
        Runnable traffic =
            () -> {
              near.send(nearProducer, nearTopic, 5);
              near.poll(nearConsumer);
              far.send(farProducer, farTopic, 5);
              farProducer.flush();
              far.readAll(farConsumer);
            };
        Audit.duringWindows(1, traffic);
        broker.close();
        Audit.duringWindows(3, traffic);
        broker = EmbeddedBroker.start(folder, broker.port(), Map.of());
        Audit.duringWindows(1, traffic);
        nearProducer.flush();
        near.readAll(nearConsumer);

        // A client that closes waits only so long for the broker.
        Instant now = Instant.now();
        for (Audit audit : List.of(near, far)) {
          for (String topic : List.of(audit.sent, audit.received)) {
            patiently()
                .until(
                    () -> audit.records(topic).stream().anyMatch(r -> r.getMadeAt().isAfter(now)));
          }
        }
      }
      near.assertExact(near.reports());
      far.assertExact(far.reports());
    } finally {
      broker.close();
    }
  }
}
