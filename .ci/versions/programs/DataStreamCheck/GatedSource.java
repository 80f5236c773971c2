import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import org.apache.flink.api.common.eventtime.Watermark;
import org.apache.flink.api.connector.source.Boundedness;
import org.apache.flink.api.connector.source.ReaderOutput;
import org.apache.flink.api.connector.source.Source;
import org.apache.flink.api.connector.source.SourceReader;
import org.apache.flink.api.connector.source.SourceReaderContext;
import org.apache.flink.api.connector.source.SourceSplit;
import org.apache.flink.api.connector.source.SplitEnumerator;
import org.apache.flink.api.connector.source.SplitEnumeratorContext;
import org.apache.flink.core.io.InputStatus;
import org.apache.flink.core.io.SimpleVersionedSerializer;

/**
 * Counts from 0 to its end, as far as its gate allows. A number is its own timestamp, and follows
 * the watermark of the hundred before it, after a restore too. Run it at parallelism 1.
 */
record GatedSource(String name, int end)
    implements Source<Integer, GatedSource.Position, GatedSource.Position> {
  static final int ENDLESS = Integer.MAX_VALUE;

  private static final Map<String, Gate> GATES = new ConcurrentHashMap<>();

  /** What the check and the reader share. */
  static final class Gate {
    final List<Integer> starts = new CopyOnWriteArrayList<>();
    volatile int limit;
    volatile int idleAt = -1;
    volatile boolean isIdle;
    volatile int checkpointed = -1;
  }

  record Position(int next) implements SourceSplit {
    @Override
    public String splitId() {
      return "all";
    }
  }

  Gate gate() {
    return GATES.computeIfAbsent(name, unused -> new Gate());
  }

  @Override
  public Boundedness getBoundedness() {
    return end == ENDLESS ? Boundedness.CONTINUOUS_UNBOUNDED : Boundedness.BOUNDED;
  }

  @Override
  public SourceReader<Integer, Position> createReader(SourceReaderContext context) {
    return new SourceReader<>() {
      private final Map<Long, Integer> snapshots = new HashMap<>();
      private int next;

      @Override
      public void start() {
        gate().starts.add(next);
      }

      @Override
      public InputStatus pollNext(ReaderOutput<Integer> output) {
        if (next >= gate().limit) {
          if (next == gate().idleAt) {
            output.markIdle();
            gate().isIdle = true;
          }
          return InputStatus.NOTHING_AVAILABLE;
        } else if (next == end) {
          return InputStatus.END_OF_INPUT;
        }
        output.markActive();
        output.emitWatermark(new Watermark(next / 100 * 100 - 1));
        output.collect(next, next);
        next++;
        return InputStatus.MORE_AVAILABLE;
      }

      @Override
      public CompletableFuture<Void> isAvailable() {
        return new CompletableFuture<Void>().completeOnTimeout(null, 20, TimeUnit.MILLISECONDS);
      }

      @Override
      public List<Position> snapshotState(long checkpoint) {
        snapshots.put(checkpoint, next);
        return new ArrayList<>(List.of(new Position(next)));
      }

      @Override
      public void notifyCheckpointComplete(long checkpoint) {
        gate().checkpointed = snapshots.getOrDefault(checkpoint, -1);
      }

      @Override
      public void addSplits(List<Position> restored) {
        next = restored.get(0).next();
      }

      @Override
      public void notifyNoMoreSplits() {}

      @Override
      public void close() {}
    };
  }

  /** The reader needs no split to start, and keeps its position itself. */
  @Override
  public SplitEnumerator<Position, Position> createEnumerator(
      SplitEnumeratorContext<Position> context) {
    return new SplitEnumerator<>() {
      @Override
      public Position snapshotState(long checkpoint) {
        return new Position(0);
      }

      @Override
      public void start() {}

      @Override
      public void handleSplitRequest(int subtask, String host) {}

      @Override
      public void addSplitsBack(List<Position> splits, int subtask) {}

      @Override
      public void addReader(int subtask) {}

      @Override
      public void close() {}
    };
  }

  @Override
  public SplitEnumerator<Position, Position> restoreEnumerator(
      SplitEnumeratorContext<Position> context, Position unused) {
    return createEnumerator(context);
  }

  @Override
  public SimpleVersionedSerializer<Position> getSplitSerializer() {
    return new SimpleVersionedSerializer<>() {
      @Override
      public int getVersion() {
        return 1;
      }

      @Override
      public byte[] serialize(Position position) {
        return ByteBuffer.allocate(Integer.BYTES).putInt(position.next()).array();
      }

      @Override
      public Position deserialize(int version, byte[] bytes) {
        return new Position(ByteBuffer.wrap(bytes).getInt());
      }
    };
  }

  @Override
  public SimpleVersionedSerializer<Position> getEnumeratorCheckpointSerializer() {
    return getSplitSerializer();
  }
}
