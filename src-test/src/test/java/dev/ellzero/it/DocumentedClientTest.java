package dev.ellzero.it;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.cli.internal.broker.EmbeddedBroker;
import dev.ellzero.cli.internal.run.EmbeddedJob;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.apache.kafka.clients.admin.NewTopic;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs the producer and consumer of docs/output.md beside a job. */
@Tag("slow")
class DocumentedClientTest {
  @Test
  void theExampleSendsAnUpdateAndPrintsItsReport(@TempDir Path folder) throws Exception {
    String page = Files.readString(Path.of("../docs/output.md"));
    Path source =
        Files.writeString(
            folder.resolve("TopicExample.java"), page.split("```java\n")[1].split("```")[0]);
    Path output = folder.resolve("output");
    try (EmbeddedBroker broker = EmbeddedBroker.start(folder.resolve("broker"), 0, Map.of());
        TestKafka kafka = new TestKafka(broker.bootstrapServers(), Map.of())) {
      kafka.admin().createTopics(List.of(new NewTopic("updates", 1, (short) 1))).all().get();
      try (EmbeddedJob job =
          Run.start(
              "--plus kafka:updates --output kafka:reports --bootstrap-servers %s --report-every 1s",
              broker.bootstrapServers())) {
        Process example =
            new ProcessBuilder(
                    Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                    "-cp",
                    System.getProperty("java.class.path"),
                    source.toString(),
                    broker.bootstrapServers())
                .redirectErrorStream(true)
                .redirectOutput(output.toFile())
                .start();
        example.waitFor(3, TimeUnit.MINUTES);
        example.destroyForcibly();

        assertThat(Files.readString(output)).contains("total/1/=eu EXACT", "A-1041", "-19.99");
        assertThat(job.summary().rejected()).isZero();
      }
    }
  }
}
