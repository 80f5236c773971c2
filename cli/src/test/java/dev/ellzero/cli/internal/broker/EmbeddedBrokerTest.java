package dev.ellzero.cli.internal.broker;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Path;
import java.util.Map;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.StringSerializer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class EmbeddedBrokerTest {
  @Test
  void aBrokerHoldsItsFolderAndPortAndKeepsItsRecordsOverARestart(
      @TempDir Path data, @TempDir Path other) throws Exception {
    int port;
    try (EmbeddedBroker broker = EmbeddedBroker.start(data, 0, Map.of())) {
      port = broker.port();
      assertThat(append(broker)).isZero();

      assertThatThrownBy(() -> EmbeddedBroker.start(data, 0, Map.of()))
          .hasMessageContaining("another broker is using");
      assertThatThrownBy(() -> EmbeddedBroker.start(other, port, Map.of()))
          .hasMessageContaining("change --port");
    }
    try (EmbeddedBroker broker = EmbeddedBroker.start(data, port, Map.of())) {
      assertThat(append(broker)).isOne();
    }
  }

  private static long append(EmbeddedBroker broker) throws Exception {
    Map<String, Object> properties = Map.of("bootstrap.servers", broker.bootstrapServers());
    try (KafkaProducer<String, String> producer =
        new KafkaProducer<>(properties, new StringSerializer(), new StringSerializer())) {
      return producer.send(new ProducerRecord<>("topic", "record")).get().offset();
    }
  }
}
