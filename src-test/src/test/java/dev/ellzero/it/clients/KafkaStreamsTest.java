package dev.ellzero.it.clients;

import static dev.ellzero.it.TestKafka.patiently;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.it.TestKafka;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.StreamsBuilder;
import org.apache.kafka.streams.kstream.Consumed;
import org.apache.kafka.streams.kstream.Grouped;
import org.apache.kafka.streams.kstream.Materialized;
import org.apache.kafka.streams.kstream.Produced;
import org.apache.kafka.streams.state.Stores;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Streams forwards headers, so what it writes must be stamped anew to count as its own. */
@Tag("slow")
class KafkaStreamsTest {
  private final TestKafka kafka = TestKafka.shared();
  @TempDir private Path folder;

  @Test
  void eachHopOfATopologyIsAuditedByItself() throws Exception {
    Audit upstream = new Audit(kafka);
    Audit downstream = new Audit(kafka);
    String input = kafka.topic("input", 2);
    String output = kafka.topic("output", 1);
    String application = TestKafka.unique("streams");

    StreamsBuilder topology = new StreamsBuilder();
    topology.stream(input, Consumed.with(Serdes.String(), Serdes.String()))
        .peek((id, value) -> upstream.tally(input).received(id))
        .filter((id, value) -> !id.endsWith("7"))
        .selectKey((id, value) -> "out-" + id)
        .groupByKey(Grouped.with("by-id", Serdes.String(), Serdes.String()))
        .reduce(
            (a, b) -> b,
            Materialized.<String, String>as(Stores.inMemoryKeyValueStore("latest"))
                .withCachingDisabled())
        .toStream()
        .mapValues(value -> output)
        .peek((id, value) -> downstream.tally(output).sent(id))
        .to(output, Produced.with(Serdes.String(), Serdes.String()));
    Properties settings = new Properties();
    settings.put("application.id", application);
    settings.put("bootstrap.servers", kafka.bootstrapServers());
    settings.put("state.dir", folder.toString());
    addInterceptor(settings, "main.consumer.", upstream.consumerSettings("streams-in"));
    addInterceptor(settings, "producer.", downstream.producerSettings("streams-out"));

    try (Producer<String, String> producer = upstream.producer("shop")) {
      upstream.send(producer, input, 50);
    }
    try (KafkaStreams streams = new KafkaStreams(topology.build(), settings)) {
      streams.start();
      patiently().until(() -> kafka.read(output).size() >= 45);
      patiently().until(upstream.tally(input)::allReceived);
    }
    try (Consumer<String, String> consumer =
        downstream.consumer("billing", List.of(output), "max.poll.records", "1")) {
      downstream.readThrough(consumer, 9);
      consumer.seek(new TopicPartition(output, 0), 11);
      downstream.readThrough(consumer, 44);
    }
    assertThat(downstream.tally(output).differences()).hasSize(1);

    Reports read =
        upstream.reports(
            "--plus kafka:%s --plus kafka:%s --minus kafka:%s",
            upstream.sent, downstream.sent, upstream.received);
    upstream.assertExact(read.of(input));
    Reports repartitioned = read.of(application + "-by-id-repartition");
    assertThat(repartitioned.updates(1)).isEqualTo(45);
    assertThat(repartitioned.entries()).isEmpty();
    assertThat(repartitioned.caveats()).isEmpty();
    downstream.assertExact(downstream.reports().of(output));
  }

  private static void addInterceptor(Properties settings, String prefix, Map<String, String> all) {
    all.forEach(
        (name, value) -> {
          if (name.startsWith("ellzero.") || name.equals("interceptor.classes")) {
            settings.put(prefix + name, value);
          }
        });
  }
}
