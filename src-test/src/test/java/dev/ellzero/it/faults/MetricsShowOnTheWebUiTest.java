package dev.ellzero.it.faults;

import static dev.ellzero.it.TestKafka.patiently;
import static dev.ellzero.it.TestKafka.unique;
import static dev.ellzero.it.TestKafka.update;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.avro.ReportRecord;
import dev.ellzero.cli.internal.run.EmbeddedJob;
import dev.ellzero.it.Run;
import dev.ellzero.it.TestKafka;
import dev.ellzero.sketch.IdType;
import dev.ellzero.sketch.LocatedSpec;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class MetricsShowOnTheWebUiTest {
  private static final Instant T0 = Traffic.T0;

  private final TestKafka kafka = TestKafka.shared();

  @Test
  void withTheValuesOfWhatWasSent() throws Exception {
    String topic = kafka.topic("in", 1);
    String name = unique("metered");
    for (long id = 0; id < 25; id++) {
      kafka.send(topic, 0, update("fits", id, 1L, T0));
    }
    for (long id = 0; id < 2_000; id++) {
      kafka.send(topic, 0, update("overflows", id, 1L, T0));
    }
    kafka.send(topic, 0, update("fits", 1L, 1L, T0.plusSeconds(600)));
    for (int i = 0; i < 2; i++) {
      kafka.send(topic, 0, update("fits", 1L, 1L, T0));
    }
    for (int i = 0; i < 3; i++) {
      kafka.send(topic, 0, "noise");
    }
    for (int i = 0; i < 4; i++) {
      kafka.send(topic, 0, (byte[]) null);
    }
    kafka.flush();
    int port = Jobs.freePort();
    Rest rest = new Rest(port);

    try (EmbeddedJob job =
        Run.start(
            "--plus kafka:%s --bootstrap-servers %s --name %s --output kafka:%s --window 1m"
                + " --close-after 1h --id-type long --capacity 100 --parallelism 1 --web-ui %s"
                + " --checkpoint-every 300ms --flink metrics.fetcher.update-interval=100ms",
            topic, kafka.bootstrapServers(), name, name, port)) {
      List<ReportRecord> reports = kafka.awaitReports(name, all -> all.size() == 2);
      long overload =
          reports.stream().mapToLong(ReportRecord::getEstimatedSupport).max().orElseThrow();
      Map<String, Double> expected =
          Map.of(
              "pre-fold.ellzero.updates", 2_026.0,
              "intake.ellzero.lateRecords", 2.0,
              "intake.ellzero.unreadableRecords", 3.0,
              "intake.ellzero.tombstones", 4.0,
              "decode.ellzero.status.exact.reports", 1.0,
              "decode.ellzero.status.partial.reports", 1.0,
              "decode.ellzero.status.approximate.reports", 0.0,
              "decode.ellzero.status.failed.reports", 0.0,
              "decode.ellzero.loadPercent_min", 25.0,
              "decode.ellzero.loadPercent_max", (double) overload);
      patiently().untilAsserted(() -> assertThat(rest.metrics()).containsAllEntriesOf(expected));

      assertThat(overload).isBetween(1_000L, 4_000L);
      Map<String, Double> metrics = rest.metrics();
      assertThat(metrics.get("decode.ellzero.decodeMicros_max")).isPositive();
      // One key's total is a full sketch; the other's, and its open window, are smaller.
      long full = LocatedSpec.builder(100).idType(IdType.LONG).build().maxBytes();
      assertThat(metrics.get("sketch_state.ellzero.stateBytes")).isBetween(0.9 * full, 2.0 * full);
      assertThat(rest.text("/")).contains("Apache Flink");
      assertThat(rest.job()).endsWith(job.id().toString());
    }
  }
}
