package dev.ellzero.flink.internal.sink;

import dev.ellzero.flink.internal.wire.NonRecoverable;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.ExecutionException;
import org.apache.flink.connector.kafka.sink.KafkaCommittable;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.TransactionDescription;
import org.apache.kafka.clients.admin.TransactionState;
import org.apache.kafka.common.errors.TransactionalIdNotFoundException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Finds out what became of a transaction whose commit was refused, and stops the job unless it had
 * committed. A broker may refuse to repeat a commit that worked, as every restore asks it to.
 */
record LostOutputCheck(OutputTopic topic) {
  private static final Logger LOG = LoggerFactory.getLogger(LostOutputCheck.class);

  /** Asks the transaction coordinator, which knows only the last use of each transactional id. */
  void askCoordinator(KafkaCommittable transaction) throws IOException, InterruptedException {
    TransactionDescription now = describe(transaction);
    String id = transaction.getTransactionalId();
    if (now == null) {
      lost("may be lost: the broker no longer knows its transaction " + id);
    } else if (isSame(transaction, now) && now.state() == TransactionState.COMPLETE_ABORT) {
      aborted(transaction);
    } else if (!isCommitOf(transaction, now)) {
      lost("may be lost: the broker refuses to commit its transaction " + id);
    }
  }

  /** Also reads the log, for a transaction whose id may have been reused or forgotten. */
  void askCoordinatorAndLog(TracedCommittable transaction)
      throws IOException, InterruptedException {
    TransactionDescription now = describe(transaction);
    if (now != null && isCommitOf(transaction, now)) {
      return;
    }
    LOG.info("Reading {} back, once the transactions before it have ended", transaction.record());
    switch (transaction.record().outcome(topic.kafka())) {
      case COMMITTED -> LOG.info("{} had committed", transaction);
      case ABORTED -> aborted(transaction);
      case UNKNOWN ->
          lost(
              "may be lost: the broker no longer knows its transaction "
                  + transaction.getTransactionalId()
                  + ", and its last record is no longer in the topic");
    }
  }

  /** Ending a transaction may raise the epoch by one; more means that the id was used again. */
  private static boolean isSame(KafkaCommittable transaction, TransactionDescription now) {
    int raised = now.producerEpoch() - transaction.getEpoch();
    return now.producerId() == transaction.getProducerId() && (raised == 0 || raised == 1);
  }

  /** An abort and a new use of the id raise the epoch by two, so they never pass for this. */
  private static boolean isCommitOf(KafkaCommittable transaction, TransactionDescription now) {
    return isSame(transaction, now)
        && (now.state() == TransactionState.COMPLETE_COMMIT
            || now.state() == TransactionState.PREPARE_COMMIT);
  }

  /** Returns null if the broker has forgotten the transactional id. */
  private @Nullable TransactionDescription describe(KafkaCommittable transaction)
      throws IOException, InterruptedException {
    String id = transaction.getTransactionalId();
    Admin admin = Admin.create(topic.kafka().properties());
    try {
      return admin.describeTransactions(List.of(id)).description(id).get();
    } catch (ExecutionException e) {
      if (e.getCause() instanceof TransactionalIdNotFoundException) {
        return null;
      }
      topic.haltIfLasting(e);
      throw new IOException("cannot find out whether the transaction " + id + " committed", e);
    } finally {
      admin.close(Duration.ZERO);
    }
  }

  private void aborted(KafkaCommittable transaction) {
    lost(
        "is lost: the broker aborted its transaction "
            + transaction.getTransactionalId()
            + ", as it does after transaction.timeout.ms");
  }

  private void lost(String how) {
    String loss = "one checkpoint's output to kafka:" + topic.name() + " " + how;
    if (!topic.acceptLoss()) {
      throw NonRecoverable.because(
          loss
              + ". The saved sums are intact. Start without the state to report everything again,"
              + " or resume once with --accept-lost-output");
    }
    LOG.error("Going on although {}", loss);
  }
}
