package dev.ellzero.it.faults;

import static dev.ellzero.it.ExactSum.bySlot;
import static dev.ellzero.it.ExactSum.exact;
import static dev.ellzero.it.TestKafka.patiently;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.cli.internal.broker.EmbeddedBroker;
import dev.ellzero.cli.internal.run.EmbeddedJob;
import dev.ellzero.it.ExactSum.Slot;
import dev.ellzero.it.TestKafka;
import dev.ellzero.sketch.Status;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import org.apache.flink.core.execution.SavepointFormatType;
import org.apache.kafka.clients.admin.TransactionState;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * A savepoint that does not stop the job commits nothing. It so stands for a crash between a
 * checkpoint and its commit.
 */
class ExpiredTransactionsAreNotSilentTest {
  private static final String NO_CHECKPOINTS =
      "--parallelism 1 --checkpoint-every 1h --flink execution.checkpointing.min-pause=1h";
  private static final String RESUME =
      "--parallelism 1 --checkpoint-every 300ms --from-savepoint %s";

  @TempDir private Path folder;

  @Test
  void aRestoreInTimeCommitsWhatTheCheckpointHadWritten() throws Exception {
    TestKafka kafka = TestKafka.shared();
    try (Traffic traffic = new Traffic(kafka)) {
      String savepoint = crashBeforeCommit(kafka, traffic, NO_CHECKPOINTS);
      traffic.send(2_000);

      try (EmbeddedJob job = Jobs.start(traffic.options(RESUME, savepoint))) {
        traffic.endAndCheck();
        assertThat(job.graph().getFailureInfo()).isNull();
      }
    }
  }

  @Test
  void aRestoreAfterTheTimeoutStopsUntilTheLossIsAccepted() throws Exception {
    lose(Map.of(), "--kafka transaction.timeout.ms=5000", "is lost: the broker aborted");
  }

  @Test
  @Tag("slow")
  void soDoesOneAfterTheBrokerHasForgottenTheTransaction() throws Exception {
    lose(
        Map.of(
            "transactional.id.expiration.ms", "5000",
            "transaction.remove.expired.transaction.cleanup.interval.ms", "200"),
        "--kafka transaction.timeout.ms=5000",
        "is lost: the broker aborted");
  }

  private void lose(Map<String, String> settings, String timeout, String message) throws Exception {
    Map<String, String> prompt = new HashMap<>(settings);
    prompt.put("transaction.abort.timed.out.transaction.cleanup.interval.ms", "200");
    try (EmbeddedBroker broker = EmbeddedBroker.start(folder.resolve("broker"), 0, prompt);
        TestKafka kafka = new TestKafka(broker.bootstrapServers(), Map.of());
        Traffic traffic = new Traffic(kafka)) {
      String savepoint = crashBeforeCommit(kafka, traffic, NO_CHECKPOINTS + " " + timeout);
      patiently()
          .until(
              () -> kafka.admin().listTransactions().all().get(),
              all ->
                  settings.isEmpty()
                      ? all.stream()
                          .noneMatch(
                              t ->
                                  t.state() == TransactionState.ONGOING
                                      || t.state() == TransactionState.PREPARE_ABORT)
                      : all.isEmpty());

      assertThat(Jobs.failure(traffic.options(RESUME, savepoint)))
          .contains("kafka:" + traffic.name, message, "--accept-lost-output");

      traffic.send(1_000);
      traffic.end();
      try (EmbeddedJob job =
          Jobs.start(traffic.options(RESUME + " --accept-lost-output", savepoint))) {
        Map<Slot, Map<String, String>> rest = traffic.truth.windows(Traffic.WINDOW);
        rest.keySet().removeIf(slot -> slot.start().isBefore(Traffic.T0.plusSeconds(2)));
        patiently()
            .untilAsserted(() -> assertThat(bySlot(kafka.reports(traffic.name))).isEqualTo(rest));
        assertThat(exact(kafka.ask(traffic.name, "k0", null))).isEqualTo(traffic.truth.total("k0"));
        assertThat(job.graph().getFailureInfo()).isNull();
      }
    }
  }

  /** Leaves the first two windows' reports in an open transaction, and returns the savepoint. */
  private String crashBeforeCommit(TestKafka kafka, Traffic traffic, String options)
      throws Exception {
    traffic.send(2_500);
    kafka.flush();
    try (EmbeddedJob job = Jobs.start(traffic.options(options))) {
      patiently().until(() -> job.summary().reports().equals(Map.of(Status.EXACT, 8L)));
      String savepoint =
          job.cluster()
              .triggerSavepoint(
                  job.id(), folder.toUri().toString(), false, SavepointFormatType.CANONICAL)
              .get();
      assertThat(kafka.reports(traffic.name)).isEmpty();
      return savepoint;
    }
  }
}
