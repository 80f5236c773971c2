package dev.ellzero.flink.internal.request;

import dev.ellzero.flink.internal.kafka.KafkaAccess;
import dev.ellzero.sketch.SketchSpec;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.apache.flink.api.connector.source.Boundedness;
import org.apache.flink.api.connector.source.ReaderOutput;
import org.apache.flink.api.connector.source.Source;
import org.apache.flink.api.connector.source.SourceEvent;
import org.apache.flink.api.connector.source.SourceReader;
import org.apache.flink.api.connector.source.SourceReaderContext;
import org.apache.flink.api.connector.source.SourceSplit;
import org.apache.flink.api.connector.source.SplitEnumerator;
import org.apache.flink.api.connector.source.SplitEnumeratorContext;
import org.apache.flink.core.io.InputStatus;
import org.apache.flink.core.io.SimpleVersionedSerializer;

/**
 * Gives every subtask every request. The topic is read once, on the JobManager, and handed out as
 * events. With a broadcast stream, the records would have to leave their source's task to meet it.
 */
public final class RequestSource implements Source<RequestBatch, SourceSplit, String> {
  private static final long serialVersionUID = 1L;

  private final KafkaAccess kafka;
  private final String topic;
  private final SketchSpec spec;

  public RequestSource(KafkaAccess kafka, String topic, SketchSpec spec) {
    this.kafka = kafka;
    this.topic = topic;
    this.spec = spec;
  }

  @Override
  public Boundedness getBoundedness() {
    return Boundedness.CONTINUOUS_UNBOUNDED;
  }

  @Override
  public SourceReader<RequestBatch, SourceSplit> createReader(SourceReaderContext context) {
    return new Reader();
  }

  @Override
  public SplitEnumerator<SourceSplit, String> createEnumerator(
      SplitEnumeratorContext<SourceSplit> context) {
    return new RequestEnumerator(context, kafka, topic, spec);
  }

  @Override
  public SplitEnumerator<SourceSplit, String> restoreEnumerator(
      SplitEnumeratorContext<SourceSplit> context, String nothing) {
    return createEnumerator(context);
  }

  @Override
  public SimpleVersionedSerializer<SourceSplit> getSplitSerializer() {
    return new NoBytes<>(() -> () -> topic);
  }

  @Override
  public SimpleVersionedSerializer<String> getEnumeratorCheckpointSerializer() {
    return new NoBytes<>(() -> "");
  }

  /** This source has no splits and no state. */
  private record NoBytes<T>(Supplier<T> value) implements SimpleVersionedSerializer<T> {
    @Override
    public int getVersion() {
      return 1;
    }

    @Override
    public byte[] serialize(T unused) {
      return new byte[0];
    }

    @Override
    public T deserialize(int version, byte[] bytes) {
      return value.get();
    }
  }

  private static final class Reader implements SourceReader<RequestBatch, SourceSplit> {
    private final Deque<RequestBatch.Event> events = new ArrayDeque<>();
    private CompletableFuture<Void> available = new CompletableFuture<>();

    @Override
    public void handleSourceEvents(SourceEvent event) {
      events.add((RequestBatch.Event) event);
      available.complete(null);
    }

    @Override
    public InputStatus pollNext(ReaderOutput<RequestBatch> output) throws IOException {
      while (!events.isEmpty()) {
        output.collect(events.remove().open());
      }
      if (available.isDone()) {
        available = new CompletableFuture<>();
      }
      return InputStatus.NOTHING_AVAILABLE;
    }

    @Override
    public CompletableFuture<Void> isAvailable() {
      return available;
    }

    @Override
    public List<SourceSplit> snapshotState(long checkpoint) {
      return List.of();
    }

    @Override
    public void start() {}

    @Override
    public void addSplits(List<SourceSplit> splits) {}

    @Override
    public void notifyNoMoreSplits() {}

    @Override
    public void close() {}
  }
}
