package dev.ellzero.flink.internal.sink;

import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Consumer;
import org.apache.flink.api.common.JobInfo;
import org.apache.flink.api.common.TaskInfo;
import org.apache.flink.api.common.operators.MailboxExecutor;
import org.apache.flink.api.common.operators.ProcessingTimeService;
import org.apache.flink.api.common.serialization.SerializationSchema;
import org.apache.flink.api.common.typeutils.TypeSerializer;
import org.apache.flink.api.connector.sink2.WriterInitContext;
import org.apache.flink.metrics.groups.SinkWriterMetricGroup;
import org.apache.flink.util.UserCodeClassLoader;
import org.apache.flink.util.function.ThrowingRunnable;
import org.apache.kafka.clients.producer.RecordMetadata;

/**
 * Flink's context for the connector's writer, with a view of what its producer hears from the
 * broker: each acknowledgement, and the errors that the writer throws from the task's mailbox.
 *
 * @param onAcknowledged is called in the producer's thread
 */
record WriterContext(
    WriterInitContext flink, OutputTopic topic, Consumer<RecordMetadata> onAcknowledged)
    implements WriterInitContext {
  @Override
  @SuppressWarnings("unchecked") // The connector asks for a consumer of RecordMetadata.
  public <T> Optional<Consumer<T>> metadataConsumer() {
    return Optional.of((Consumer<T>) onAcknowledged);
  }

  @Override
  public MailboxExecutor getMailboxExecutor() {
    return new HaltingMailbox(flink.getMailboxExecutor(), topic);
  }

  @Override
  public UserCodeClassLoader getUserCodeClassLoader() {
    return flink.getUserCodeClassLoader();
  }

  @Override
  public ProcessingTimeService getProcessingTimeService() {
    return flink.getProcessingTimeService();
  }

  @Override
  public SinkWriterMetricGroup metricGroup() {
    return flink.metricGroup();
  }

  @Override
  public SerializationSchema.InitializationContext asSerializationSchemaInitializationContext() {
    return flink.asSerializationSchemaInitializationContext();
  }

  @Override
  public boolean isObjectReuseEnabled() {
    return flink.isObjectReuseEnabled();
  }

  @Override
  public <T> TypeSerializer<T> createInputSerializer() {
    return flink.createInputSerializer();
  }

  @Override
  public OptionalLong getRestoredCheckpointId() {
    return flink.getRestoredCheckpointId();
  }

  @Override
  public JobInfo getJobInfo() {
    return flink.getJobInfo();
  }

  @Override
  public TaskInfo getTaskInfo() {
    return flink.getTaskInfo();
  }

  private record HaltingMailbox(MailboxExecutor mailbox, OutputTopic topic)
      implements MailboxExecutor {
    @Override
    public void execute(
        MailOptions options,
        ThrowingRunnable<? extends Exception> mail,
        String description,
        Object... arguments) {
      ThrowingRunnable<Exception> checked =
          () -> {
            try {
              mail.run();
            } catch (Exception e) {
              topic.haltIfLasting(e);
              throw e;
            }
          };
      mailbox.execute(options, checked, description, arguments);
    }

    @Override
    public void yield() throws InterruptedException {
      mailbox.yield();
    }

    @Override
    public boolean tryYield() {
      return mailbox.tryYield();
    }

    @Override
    public boolean shouldInterrupt() {
      return mailbox.shouldInterrupt();
    }
  }
}
