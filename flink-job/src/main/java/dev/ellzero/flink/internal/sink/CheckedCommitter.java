package dev.ellzero.flink.internal.sink;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import org.apache.flink.api.connector.sink2.Committer;
import org.apache.flink.connector.kafka.sink.KafkaCommittable;
import org.apache.flink.connector.kafka.sink.internal.WritableBackchannel;
import org.apache.flink.util.ExceptionUtils;
import org.apache.flink.util.IOUtils;
import org.apache.kafka.common.errors.InvalidPidMappingException;
import org.apache.kafka.common.errors.InvalidProducerEpochException;

/**
 * Stops the job when output that a checkpoint counts as written cannot be committed.
 *
 * <p>The connector only logs a refused commit and goes on, which would leave a gap in the reports.
 * This passes each refusal to a {@link LostOutputCheck}.
 *
 * <p>A restored transaction's id may have been reused since, so it has to be looked up in the log.
 * That waits for the transactions which the crash left open, and it is the writer, restored after
 * this committer, that aborts them. So those refusals go to the {@link CheckedWriter}.
 */
@SuppressWarnings("try") // Flink's interface lets close be interrupted.
final class CheckedCommitter implements Committer<KafkaCommittable> {
  private final Committer<KafkaCommittable> connector;
  private final OutputTopic topic;
  private final WritableBackchannel<TracedCommittable> toWriter;

  CheckedCommitter(
      Committer<KafkaCommittable> connector,
      OutputTopic topic,
      WritableBackchannel<TracedCommittable> toWriter) {
    this.connector = connector;
    this.topic = topic;
    this.toWriter = toWriter;
  }

  @Override
  public void commit(Collection<CommitRequest<KafkaCommittable>> requests)
      throws IOException, InterruptedException {
    List<KafkaCommittable> refused = new ArrayList<>();
    List<CommitRequest<KafkaCommittable>> watched = new ArrayList<>();
    requests.forEach(request -> watched.add(new Watched(request, refused, topic)));
    connector.commit(watched);
    for (KafkaCommittable transaction : refused) {
      boolean restored = transaction.getProducer().isEmpty();
      if (restored && transaction instanceof TracedCommittable traced) {
        toWriter.send(traced);
      } else {
        new LostOutputCheck(topic).askCoordinator(transaction);
      }
    }
  }

  @Override
  public void close() throws Exception {
    IOUtils.closeAll(toWriter, connector);
  }

  /** Notes the commits that the connector gives up on. */
  private record Watched(
      CommitRequest<KafkaCommittable> request, List<KafkaCommittable> refused, OutputTopic topic)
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
        topic.haltIfLasting(reason);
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
