package dev.ellzero.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.abort;

import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.testcontainers.DockerClientFactory;
import org.testcontainers.kafka.KafkaContainer;
import org.testcontainers.utility.DockerImageName;

/** The job against Kafka in a container. KAFKA_IMAGE names another image than Apache's own. */
class KafkaContainerTest {
  private static final Instant START = Instant.parse("2026-01-05T10:00:00Z");

  @Test
  void updatesGoThroughAKafkaContainerAndComeBackAsReports() throws Exception {
    if (!DockerClientFactory.instance().isDockerAvailable()) {
      String message = "KafkaContainerTest is skipped: there is no Docker engine";
      System.err.println(message);
      abort(message);
    }
    DockerImageName image =
        DockerImageName.parse(System.getenv().getOrDefault("KAFKA_IMAGE", "apache/kafka:4.2.0"))
            .asCompatibleSubstituteFor("apache/kafka");
    try (KafkaContainer container = new KafkaContainer(image)) {
      container.withStartupTimeout(Duration.ofMinutes(3)).start();
      try (TestKafka kafka = new TestKafka(container.getBootstrapServers(), Map.of())) {
        String sent = kafka.topic("sent", 2);
        String received = kafka.topic("received", 2);
        ExactSum sum = sendWithLosses(kafka, sent, received);

        Run run =
            Run.of(
                "run --bootstrap-servers %s --plus kafka:%s --minus kafka:%s --id-type long"
                    + " --window 1h --bounded --output kafka:reports",
                kafka.bootstrapServers(), sent, received);

        assertThat(run.status()).as(run.err()).isZero();
        assertThat(ExactSum.bySlot(kafka.awaitReports("reports", reports -> reports.size() >= 6)))
            .isEqualTo(sum.windows(Duration.ofHours(1)));
      }
    }
  }

  private static ExactSum sendWithLosses(TestKafka kafka, String sent, String received) {
    ExactSum sum = new ExactSum();
    SplittableRandom random = new SplittableRandom(6);
    for (long id = 0; id < 3 * 3_600; id++) {
      String key = id % 2 == 0 ? "eu" : "us";
      Instant time = START.plusSeconds(id);
      long amount = random.nextInt(1, 1_000);
      byte[] update = TestKafka.update(key, id, amount, time);
      kafka.send(sent, random.nextInt(2), update);
      sum.add(key, id, amount, time);
      if (random.nextInt(200) > 0) {
        kafka.send(received, random.nextInt(2), update);
        sum.add(key, id, -amount, time);
      }
    }
    kafka.flush();
    return sum;
  }
}
