package dev.ellzero.flink.internal.emit;

import dev.ellzero.flink.internal.kafka.KafkaAccess;
import dev.ellzero.flink.internal.wire.Halt;
import java.io.IOException;
import java.io.Serializable;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.ExecutionException;
import org.apache.flink.api.connector.sink2.Committer;
import org.apache.flink.connector.kafka.sink.KafkaCommittable;
import org.apache.flink.util.ExceptionUtils;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.TransactionDescription;
import org.apache.kafka.clients.admin.TransactionState;
import org.apache.kafka.common.errors.InvalidPidMappingException;
import org.apache.kafka.common.errors.InvalidProducerEpochException;
import org.apache.kafka.common.errors.TransactionalIdNotFoundException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Stops the job when output that a checkpoint counts as written cannot be committed.
 *
 * <p>The connector only logs a refused commit and goes on, which would leave a gap in the reports.
 * A broker may also refuse to repeat a commit that worked, as every restore asks it to. So after a
 * refusal this asks the broker what became of the transaction.
 */
@SuppressWarnings("try") // Flink's interface lets close be interrupted.
final class CheckedCommitter implements Committer<KafkaCommittable> {
  private static final Logger LOG = LoggerFactory.getLogger(CheckedCommitter.class);

  /** Where the transactions are, and whether the user accepts the loss of one. */
  record Rules(KafkaAccess kafka, String topic, boolean acceptLoss) implements Serializable {}

  private final Committer<KafkaCommittable> connector;
  private final Rules rules;

  CheckedCommitter(Committer<KafkaCommittable> connector, Rules rules) {
    this.connector = connector;
    this.rules = rules;
  }

  @Override
  public void commit(Collection<CommitRequest<KafkaCommittable>> requests)
      throws IOException, InterruptedException {
    List<KafkaCommittable> refused = new ArrayList<>();
    List<CommitRequest<KafkaCommittable>> watched = new ArrayList<>();
    requests.forEach(request -> watched.add(new Watched(request, refused)));
    connector.commit(watched);
    if (!refused.isEmpty()) {
      Admin admin = Admin.create(rules.kafka().properties());
      try {
        for (KafkaCommittable transaction : refused) {
          check(transaction, admin);
        }
      } finally {
        admin.close(Duration.ZERO);
      }
    }
  }

  private void check(KafkaCommittable transaction, Admin admin)
      throws IOException, InterruptedException {
    String id = transaction.getTransactionalId();
    TransactionDescription now;
    try {
      now = admin.describeTransactions(List.of(id)).description(id).get();
    } catch (ExecutionException e) {
      if (!(e.getCause() instanceof TransactionalIdNotFoundException)) {
        throw new IOException("cannot find out whether the transaction " + id + " committed", e);
      }
      lost("may be lost: the broker no longer knows its transaction " + id);
      return;
    }
    // Ending a transaction may raise the epoch by one; more means that the id was used again.
    boolean same =
        now.producerId() == transaction.getProducerId()
            && now.producerEpoch() - transaction.getEpoch() <= 1;
    TransactionState state = now.state();
    if (same && state == TransactionState.COMPLETE_ABORT) {
      lost(
          "is lost: the broker aborted its transaction "
              + id
              + ", as it does after transaction.timeout.ms");
    } else if (!same
        || (state != TransactionState.COMPLETE_COMMIT
            && state != TransactionState.PREPARE_COMMIT)) {
      lost("may be lost: the broker refuses to commit its transaction " + id);
    }
  }

  private void lost(String how) {
    String loss = "one checkpoint's output to kafka:" + rules.topic() + " " + how;
    if (!rules.acceptLoss()) {
      throw Halt.because(
          loss
              + ". The saved sums are intact. Start without the state to report everything again,"
              + " or resume once with --accept-lost-output");
    }
    LOG.error("Going on although {}", loss);
  }

  @Override
  public void close() throws Exception {
    connector.close();
  }

  /** Notes the commits that the connector gives up on. */
  private record Watched(CommitRequest<KafkaCommittable> request, List<KafkaCommittable> refused)
      implements CommitRequest<KafkaCommittable> {
    @Override
    public void signalFailedWithKnownReason(Throwable reason) {
      refused.add(request.getCommittable());
      request.signalFailedWithKnownReason(reason);
    }

    /** The connector would restart for ever on a transaction that has expired or is forgotten. */
    @Override
    public void signalFailedWithUnknownReason(Throwable reason) {
      if (ExceptionUtils.findThrowable(reason, InvalidPidMappingException.class).isPresent()
          || ExceptionUtils.findThrowable(reason, InvalidProducerEpochException.class)
              .isPresent()) {
        signalFailedWithKnownReason(reason);
      } else {
        request.signalFailedWithUnknownReason(reason);
      }
    }

    @Override
    public KafkaCommittable getCommittable() {
      return request.getCommittable();
    }

    @Override
    public int getNumberOfRetries() {
      return request.getNumberOfRetries();
    }

    @Override
    public void retryLater() {
      request.retryLater();
    }

    @Override
    public void updateAndRetryLater(KafkaCommittable committable) {
      request.updateAndRetryLater(committable);
    }

    @Override
    public void signalAlreadyCommitted() {
      request.signalAlreadyCommitted();
    }
  }
}
