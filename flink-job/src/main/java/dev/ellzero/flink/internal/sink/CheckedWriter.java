package dev.ellzero.flink.internal.sink;

import java.io.IOException;
import java.lang.reflect.Field;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.flink.api.connector.sink2.CommittingSinkWriter;
import org.apache.flink.api.connector.sink2.StatefulSinkWriter;
import org.apache.flink.api.connector.sink2.WriterInitContext;
import org.apache.flink.connector.kafka.sink.KafkaCommittable;
import org.apache.flink.connector.kafka.sink.KafkaSink;
import org.apache.flink.connector.kafka.sink.KafkaWriterState;
import org.apache.flink.connector.kafka.sink.TwoPhaseCommittingStatefulSink;
import org.apache.flink.connector.kafka.sink.TwoPhaseCommittingStatefulSink.PrecommittingStatefulSinkWriter;
import org.apache.flink.connector.kafka.sink.internal.ReadableBackchannel;
import org.apache.flink.util.IOUtils;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.apache.kafka.common.KafkaException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The connector's writer, which here ends the job on an error that cannot heal, notes a record of
 * each transaction, and checks the restored transactions that the {@link CheckedCommitter} sends.
 */
@SuppressWarnings("try") // Flink's interface lets close be interrupted.
final class CheckedWriter
    implements StatefulSinkWriter<OutputRecord, KafkaWriterState>,
        CommittingSinkWriter<OutputRecord, KafkaCommittable> {
  private static final Logger LOG = LoggerFactory.getLogger(CheckedWriter.class);

  private final OutputTopic topic;
  private final ReadableBackchannel<TracedCommittable> fromCommitter;
  private final AtomicReference<@Nullable RecordMetadata> lastAcknowledged =
      new AtomicReference<>();
  private final PrecommittingStatefulSinkWriter<OutputRecord, KafkaWriterState, KafkaCommittable>
      connector;
  private final TransactionDeadline deadline;

  /** Restores the connector's writer, which aborts the transactions that a crash left open. */
  CheckedWriter(
      KafkaSink<OutputRecord> sink,
      WriterInitContext context,
      Collection<KafkaWriterState> state,
      OutputTopic topic,
      ReadableBackchannel<TracedCommittable> fromCommitter,
      long checkpointMillis)
      throws IOException {
    this.topic = topic;
    this.fromCommitter = fromCommitter;
    // The class's own method returns a type that is not public.
    TwoPhaseCommittingStatefulSink<OutputRecord, KafkaWriterState, KafkaCommittable> factory = sink;
    connector =
        factory.restoreWriter(new WriterContext(context, topic, lastAcknowledged::set), state);
    closeAdminOf(connector);
    deadline = new TransactionDeadline(topic, context.getProcessingTimeService(), checkpointMillis);
  }

  /**
   * Connector 5.0 lists open transactions with an admin client that it never closes, which would
   * leave a thread and its connections behind at every restart.
   */
  private static void closeAdminOf(Object writer) {
    try {
      Field field = writer.getClass().getDeclaredField("adminClient");
      field.setAccessible(true);
      if (field.get(writer) instanceof Admin admin) {
        field.set(writer, null);
        admin.close(Duration.ZERO);
      }
    } catch (ReflectiveOperationException e) {
      LOG.debug("{} has no admin client to close", writer.getClass(), e);
    }
  }

  /** Stops the job if a restored transaction is lost. No checkpoint may forget one before this. */
  void checkRestoredTransactions() throws IOException, InterruptedException {
    for (TracedCommittable refused = fromCommitter.poll();
        refused != null;
        refused = fromCommitter.poll()) {
      new LostOutputCheck(topic).askCoordinatorAndLog(refused);
    }
  }

  @Override
  public void write(OutputRecord record, Context context) throws IOException, InterruptedException {
    try {
      deadline.written();
      connector.write(record, context);
    } catch (IOException | RuntimeException e) {
      topic.haltIfLasting(e);
      throw e;
    }
  }

  @Override
  public void flush(boolean endOfInput) throws IOException, InterruptedException {
    try {
      // A committer that is not chained to this writer may have been restored after it.
      checkRestoredTransactions();
      connector.flush(endOfInput);
    } catch (IOException | RuntimeException e) {
      topic.haltIfLasting(e);
      throw e;
    }
  }

  /** Follows a flush, so every record of the transaction has been acknowledged. */
  @Override
  public Collection<KafkaCommittable> prepareCommit() throws IOException, InterruptedException {
    deadline.checkpointed();
    RecordMetadata last = lastAcknowledged.getAndSet(null);
    List<KafkaCommittable> pending = new ArrayList<>(connector.prepareCommit());
    if (last != null && last.hasOffset()) {
      WrittenRecord record =
          new WrittenRecord(last.topic(), last.partition(), last.offset(), last.timestamp());
      pending.replaceAll(transaction -> new TracedCommittable(transaction, record));
    }
    return pending;
  }

  @Override
  public List<KafkaWriterState> snapshotState(long checkpoint) throws IOException {
    return connector.snapshotState(checkpoint);
  }

  /**
   * The connector throws a failed send's error here too. Flink takes that, in a task that is
   * already failing, as fatal to the whole TaskManager. No loss is hidden by logging it: a record
   * counts as written only after a flush, which throws the same errors.
   */
  @Override
  public void close() throws Exception {
    try {
      IOUtils.closeAll(fromCommitter, connector);
    } catch (IOException | KafkaException e) {
      LOG.warn("The writer of kafka:{} did not close cleanly", topic.name(), e);
    }
  }
}
