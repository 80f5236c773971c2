package dev.ellzero.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class AMirrorsTombstonesAreComparedTest {
  private final TestKafka kafka = TestKafka.shared();

  private void send(String topic, String key, byte[] value) {
    kafka.send(new ProducerRecord<>(topic, key.getBytes(UTF_8), value));
  }

  @Test
  void oneThatIsLostOrBecameAnEmptyValueIsListed(@TempDir Path folder) throws Exception {
    String origin = kafka.topic("origin", 1);
    String mirror = kafka.topic("mirror", 1);
    for (String topic : List.of(origin, mirror)) {
      send(topic, "lost", "paid".getBytes(UTF_8));
      send(topic, "copied", null);
    }
    send(origin, "lost", null);
    send(origin, "emptied", null);
    send(mirror, "emptied", new byte[0]);
    kafka.flush();

    Run run =
        Run.of(
            "run --plus kafka:%s --minus kafka:%s --id kafka:key,kafka:value --bootstrap-servers %s"
                + " --bounded --capacity 10 --rejected %s --output-format json",
            origin, mirror, kafka.bootstrapServers(), folder.resolve("rejected.jsonl"));

    assertThat(run.status()).as(run.err()).isZero();
    assertThat(run.err()).contains("7 records read").doesNotContain("skipped");
    assertThat(ExactSum.exact(run.reports().get(0)))
        .isEqualTo(
            Map.of(
                "lost, \\x<tombstone>",
                "1",
                "emptied, \\x<tombstone>",
                "1",
                "emptied, \"\"",
                "-1"));
  }
}
