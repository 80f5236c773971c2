package dev.ellzero.it.faults;

import static dev.ellzero.it.TestKafka.patiently;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.cli.internal.broker.EmbeddedBroker;
import dev.ellzero.cli.internal.run.EmbeddedJob;
import dev.ellzero.it.TestKafka;
import dev.ellzero.sketch.Status;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.apache.flink.core.execution.SavepointFormatType;
import org.apache.kafka.clients.admin.FeatureUpdate;
import org.apache.kafka.clients.admin.RecordsToDelete;
import org.apache.kafka.clients.admin.TransactionListing;
import org.apache.kafka.clients.admin.TransactionState;
import org.apache.kafka.clients.admin.UpdateFeaturesOptions;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A savepoint that does not stop the job commits nothing, so its transaction is pending. */
@Tag("slow")
class ReusedTransactionalIdsHideNoLossTest {
  private static final String ON_DEMAND =
      "--parallelism 1 --checkpoint-every 10m --flink execution.checkpointing.min-pause=10m";
  private static final String OFTEN = "--parallelism 1 --checkpoint-every 200ms";
  private static final String RESUME = OFTEN + " --from-savepoint %s";

  @TempDir private Path folder;

  @Test
  void theIdsDoNotGrowWithTheCheckpoints() throws Exception {
    TestKafka kafka = TestKafka.shared();
    try (Traffic traffic = new Traffic(kafka).flowing();
        EmbeddedJob job = Jobs.start(traffic.options("--parallelism 2 --checkpoint-every 50ms"))) {
      traffic.awaitFreshReports();
      awaitCheckpoints(job, 20);
      traffic.endAndCheck();

      // Two sinks of two subtasks each: one id to write with, and up to three that await commits.
      assertThat(transactions(kafka, traffic)).hasSizeBetween(4, 16);
    }
  }

  @Test
  void aCommittedTransactionIsNotCalledLost() throws Exception {
    committedAndReused(TestKafka.shared());
  }

  @Test
  void anAbortedOneIsFoundBehindLaterCommits() throws Exception {
    abortedAndReused(TestKafka.shared());
  }

  /** Before Kafka 4 a commit does not raise the epoch, so a reuse can look like a timeout. */
  @Test
  void bothHoldUnderTheOlderTransactionProtocol() throws Exception {
    try (EmbeddedBroker broker = EmbeddedBroker.start(folder.resolve("broker"), 0, Map.of());
        TestKafka kafka = new TestKafka(broker.bootstrapServers(), Map.of())) {
      FeatureUpdate older = new FeatureUpdate((short) 0, FeatureUpdate.UpgradeType.SAFE_DOWNGRADE);
      kafka
          .admin()
          .updateFeatures(Map.of("transaction.version", older), new UpdateFeaturesOptions())
          .all()
          .get();
      committedAndReused(kafka);
      abortedAndReused(kafka);
    }
  }

  private void committedAndReused(TestKafka kafka) throws Exception {
    try (Traffic traffic = new Traffic(kafka)) {
      String savepoint;
      try (EmbeddedJob job = Jobs.start(traffic.options(ON_DEMAND))) {
        leaveAnEarlierTransactionOpen(kafka, traffic);
        savepoint = saveWithPendingReports(kafka, traffic, job);
        String pending = reportIds(kafka, traffic).get(0);
        int epoch = epochOf(kafka, pending);
        patiently()
            .until(
                () -> {
                  job.cluster().triggerCheckpoint(job.id()).get();
                  return epochOf(kafka, pending) > epoch + 1;
                });
      }
      traffic.send(1_500);

      try (EmbeddedJob job = Jobs.start(traffic.options(RESUME, savepoint))) {
        awaitCheckpoints(job, 1);
        traffic.endAndCheck();
      }

      TopicPartition reports = new TopicPartition(traffic.name, 0);
      kafka.admin().deleteRecords(Map.of(reports, RecordsToDelete.beforeOffset(-1))).all().get();
      assertThat(Jobs.failure(traffic.options(RESUME, savepoint)))
          .contains("kafka:" + traffic.name + " may be lost", "no longer in the topic");
    }
  }

  /** A run without the state aborts the pending transaction, and commits others under its id. */
  private void abortedAndReused(TestKafka kafka) throws Exception {
    try (Traffic traffic = new Traffic(kafka)) {
      String oneSink = "--rejected /dev/null ";
      String savepoint;
      try (EmbeddedJob job = Jobs.start(traffic.options(oneSink + ON_DEMAND))) {
        savepoint = saveWithPendingReports(kafka, traffic, job);
      }
      try (EmbeddedJob job = Jobs.start(traffic.options(oneSink + OFTEN))) {
        kafka.awaitReports(traffic.name, reports -> reports.size() == 8);
      }

      assertThat(Jobs.failure(traffic.options(oneSink + RESUME, savepoint)))
          .contains("kafka:" + traffic.name + " is lost: the broker aborted");
    }
  }

  /**
   * Stands for a subtask that a crash took away. Its transaction holds up every committed read of
   * the topic until the restored job aborts it.
   */
  private static void leaveAnEarlierTransactionOpen(TestKafka kafka, Traffic traffic)
      throws Exception {
    String own = patiently().until(() -> reportIds(kafka, traffic), ids -> !ids.isEmpty()).get(0);
    String id = own.replaceFirst("-0-\\d+$", "-1-0");
    KafkaProducer<byte[], byte[]> producer =
        kafka.newProducer(Map.of("transactional.id", id, "transaction.timeout.ms", "600000"));
    producer.initTransactions();
    producer.beginTransaction();
    producer.send(new ProducerRecord<>(traffic.name, new byte[1])).get();
    producer.close(Duration.ZERO); // With time to spare, it would abort the transaction.
  }

  private String saveWithPendingReports(TestKafka kafka, Traffic traffic, EmbeddedJob job)
      throws Exception {
    traffic.send(2_500);
    kafka.flush();
    patiently().until(() -> job.summary().reports().equals(Map.of(Status.EXACT, 8L)));
    String savepoint =
        job.cluster()
            .triggerSavepoint(job.id(), folder.toString(), false, SavepointFormatType.CANONICAL)
            .get();
    assertThat(transactions(kafka, traffic))
        .anyMatch(
            transaction ->
                transaction.transactionalId().matches(".*-reports-pool-0-\\d+")
                    && transaction.state() == TransactionState.ONGOING);
    return savepoint;
  }

  private static void awaitCheckpoints(EmbeddedJob job, int count) throws Exception {
    patiently()
        .until(
            () ->
                job.await(Duration.ZERO)
                    || (job.graph().getCheckpointStatsSnapshot() != null
                        && Jobs.checkpoints(job).getNumberOfCompletedCheckpoints() >= count));
    assertThat(job.graph().getFailureInfo()).isNull();
  }

  private static List<TransactionListing> transactions(TestKafka kafka, Traffic traffic)
      throws Exception {
    return kafka.admin().listTransactions().all().get().stream()
        .filter(transaction -> transaction.transactionalId().startsWith(traffic.name + "-"))
        .toList();
  }

  /** Returns the ids of the report sink, with the one that it uses first at the front. */
  private static List<String> reportIds(TestKafka kafka, Traffic traffic) throws Exception {
    return transactions(kafka, traffic).stream()
        .map(TransactionListing::transactionalId)
        .filter(id -> id.contains("-reports-"))
        .sorted()
        .toList();
  }

  private static int epochOf(TestKafka kafka, String id) throws Exception {
    return kafka.admin().describeTransactions(List.of(id)).description(id).get().producerEpoch();
  }
}
