package dev.ellzero.flink.internal.sink;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.Collection;
import java.util.List;
import org.apache.flink.api.common.TaskInfo;
import org.apache.flink.api.connector.sink2.Committer;
import org.apache.flink.api.connector.sink2.CommitterInitContext;
import org.apache.flink.api.connector.sink2.InitContext;
import org.apache.flink.api.connector.sink2.Sink;
import org.apache.flink.api.connector.sink2.SinkWriter;
import org.apache.flink.api.connector.sink2.StatefulSinkWriter;
import org.apache.flink.api.connector.sink2.SupportsCommitter;
import org.apache.flink.api.connector.sink2.SupportsWriterState;
import org.apache.flink.api.connector.sink2.WriterInitContext;
import org.apache.flink.connector.kafka.sink.KafkaCommittable;
import org.apache.flink.connector.kafka.sink.KafkaSink;
import org.apache.flink.connector.kafka.sink.KafkaWriterState;
import org.apache.flink.connector.kafka.sink.internal.BackchannelFactory;
import org.apache.flink.connector.kafka.sink.internal.ReadableBackchannel;
import org.apache.flink.core.io.SimpleVersionedSerializer;
import org.apache.flink.streaming.api.connector.sink2.CommittableMessage;
import org.apache.flink.streaming.api.connector.sink2.SupportsPostCommitTopology;
import org.apache.flink.streaming.api.datastream.DataStream;
import org.apache.flink.streaming.api.environment.CheckpointConfig;
import org.apache.flink.util.IOUtils;

/** The connector's sink, with a {@link CheckedWriter} and a {@link CheckedCommitter}. */
final class CheckedSink
    implements Sink<OutputRecord>,
        SupportsWriterState<OutputRecord, KafkaWriterState>,
        SupportsCommitter<KafkaCommittable>,
        SupportsPostCommitTopology<KafkaCommittable> {
  private static final long serialVersionUID = 1L;

  private final KafkaSink<OutputRecord> sink;
  private final OutputTopic topic;
  private final boolean transactional;

  /** Known only once the graph is built, which is before Flink serializes this sink. */
  private long checkpointMillis;

  CheckedSink(KafkaSink<OutputRecord> sink, OutputTopic topic, boolean transactional) {
    this.sink = sink;
    this.topic = topic;
    this.transactional = transactional;
  }

  @Override
  public Committer<KafkaCommittable> createCommitter(CommitterInitContext context) {
    TaskInfo task = context.getTaskInfo();
    return new CheckedCommitter(
        sink.createCommitter(context),
        topic,
        BackchannelFactory.getInstance()
            .getWritableBackchannel(
                task.getIndexOfThisSubtask(), task.getAttemptNumber(), channel(context)));
  }

  @Override
  public SinkWriter<OutputRecord> createWriter(WriterInitContext context) throws IOException {
    return restoreWriter(context, List.of());
  }

  @Override
  public StatefulSinkWriter<OutputRecord, KafkaWriterState> restoreWriter(
      WriterInitContext context, Collection<KafkaWriterState> state) throws IOException {
    TaskInfo task = context.getTaskInfo();
    ReadableBackchannel<TracedCommittable> fromCommitter =
        BackchannelFactory.getInstance()
            .getReadableBackchannel(
                task.getIndexOfThisSubtask(), task.getAttemptNumber(), channel(context));
    // Flink closes only a writer that it has been given.
    AutoCloseable opened = fromCommitter;
    try {
      CheckedWriter writer =
          new CheckedWriter(sink, context, state, topic, fromCommitter, checkpointMillis);
      opened = writer;
      writer.checkRestoredTransactions();
      return writer;
    } catch (IOException | RuntimeException e) {
      IOUtils.closeQuietly(opened);
      topic.haltIfLasting(e);
      throw e;
    } catch (InterruptedException e) {
      IOUtils.closeQuietly(opened);
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted while checking a restored transaction");
    }
  }

  /** Names the channel from a committer to its writer, which the connector keeps in one process. */
  private String channel(InitContext context) {
    return context.getJobInfo().getJobId() + " " + topic.sinkId();
  }

  @Override
  public SimpleVersionedSerializer<KafkaWriterState> getWriterStateSerializer() {
    return sink.getWriterStateSerializer();
  }

  @Override
  public SimpleVersionedSerializer<KafkaCommittable> getCommittableSerializer() {
    return new TracedCommittable.Serializer();
  }

  @Override
  public void addPostCommitTopology(DataStream<CommittableMessage<KafkaCommittable>> committed) {
    CheckpointConfig checkpoints = committed.getExecutionEnvironment().getCheckpointConfig();
    if (transactional && checkpoints.isCheckpointingEnabled()) {
      checkpointMillis =
          Math.max(
              checkpoints.getCheckpointInterval(), checkpoints.getMinPauseBetweenCheckpoints());
    }
    sink.addPostCommitTopology(committed);
  }
}
