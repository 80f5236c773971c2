package dev.ellzero.flink.internal.sink;

import dev.ellzero.flink.internal.wire.NonRecoverable;
import org.apache.flink.api.common.operators.ProcessingTimeService;

/**
 * Stops a job whose transaction times out because checkpoints are too far apart. The broker would
 * abort it, and so the next one after each restart.
 *
 * <p>Such settings are not refused at the start: they work for a job that ends, or is stopped at a
 * savepoint, within the timeout.
 */
final class TransactionDeadline {
  private static final long NONE = Long.MAX_VALUE;

  private final OutputTopic topic;
  private final ProcessingTimeService time;
  private final long timeoutMillis;
  private final long checkpointMillis;
  private long deadline = NONE;

  /** Takes the least time between two checkpoints, or 0 for a sink without transactions. */
  TransactionDeadline(OutputTopic topic, ProcessingTimeService time, long checkpointMillis) {
    this.topic = topic;
    this.time = time;
    this.timeoutMillis = Long.parseLong(topic.transactionTimeout().strip());
    this.checkpointMillis = checkpointMillis;
  }

  /** Notes a record. The broker counts the timeout from a transaction's first. */
  @SuppressWarnings("FutureReturnValueIgnored") // Flink cancels it, and fails the task on errors.
  void written() {
    if (deadline == NONE && checkpointMillis > 0 && timeoutMillis <= checkpointMillis) {
      deadline = time.getCurrentProcessingTime() + timeoutMillis;
      time.registerTimer(deadline, this::check);
    }
  }

  /** Notes that a checkpoint is about to take the transaction over. */
  void checkpointed() {
    check(time.getCurrentProcessingTime());
    deadline = NONE;
  }

  private void check(long now) {
    if (now < deadline) {
      return;
    }
    throw NonRecoverable.because(
        "output to kafka:"
            + topic.name()
            + " timed out before a checkpoint could commit it: transaction.timeout.ms is "
            + timeoutMillis
            + ", and checkpoints are "
            + checkpointMillis
            + " ms apart. Nothing is lost; resume with a shorter --checkpoint-every, or a longer"
            + " --kafka transaction.timeout.ms");
  }
}
