package dev.ellzero.flink.internal.source.merge;

import static org.assertj.core.api.Assertions.assertThat;

import java.lang.reflect.Proxy;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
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
import org.apache.flink.metrics.groups.UnregisteredMetricsGroup;
import org.junit.jupiter.api.Test;

class MergedReaderTest {
  private final Queued first = new Queued();
  private final Queued second = new Queued();
  private final List<MemberOutput> outputs = new ArrayList<>();
  private final ReaderOutput<MemberOutput> output =
      new CollectingReaderOutput<>(outputs::add, split -> {});

  private MergedReader reader() throws Exception {
    Map<String, Source<?, ?, ?>> members = new LinkedHashMap<>();
    members.put("first", first);
    members.put("second", second);
    SourceReaderContext context =
        (SourceReaderContext)
            Proxy.newProxyInstance(
                getClass().getClassLoader(),
                new Class<?>[] {SourceReaderContext.class},
                (proxy, method, arguments) ->
                    UnregisteredMetricsGroup.createSourceReaderMetricGroup());
    return new MergedReader(members, context);
  }

  /** Under back-pressure Flink asks for the future at any time, not only after an empty poll. */
  @Test
  void wheneverTheFutureIsNotDoneThereIsNothingToReadAndNewsCompletesIt() throws Exception {
    MergedReader reader = reader();
    Random random = new Random(1);
    int sent = 0;
    int waits = 0;
    for (int step = 0; step < 20_000; step++) {
      CompletableFuture<Void> future = reader.isAvailable();
      if (!future.isDone()) {
        waits++;
        assertThat(outputs).hasSize(sent);
      }
      if (!future.isDone() || random.nextInt(4) == 0) {
        (random.nextBoolean() ? first : second).add(sent++);
        assertThat(future).isDone();
      } else {
        reader.pollNext(output);
      }
    }
    assertThat(waits).isGreaterThan(100);
  }

  @Test
  void theEndOfTheLastMemberIsNotWaitedFor() throws Exception {
    MergedReader reader = reader();
    first.ended = true;
    second.ended = true;
    reader.pollNext(output);
    reader.pollNext(output);

    assertThat(outputs)
        .containsExactlyInAnyOrder(new MemberOutput(0, null), new MemberOutput(1, null));
    assertThat(reader.isAvailable()).isDone();
    assertThat(reader.pollNext(output)).isEqualTo(InputStatus.END_OF_INPUT);
  }

  /** A source that is its own reader, and gives one queued number for each poll. */
  private static final class Queued
      implements Source<Integer, SourceSplit, Void>, SourceReader<Integer, SourceSplit> {
    private final Deque<Integer> queue = new ArrayDeque<>();
    private CompletableFuture<Void> available = new CompletableFuture<>();
    boolean ended;

    void add(int number) {
      queue.add(number);
      available.complete(null);
    }

    @Override
    public InputStatus pollNext(ReaderOutput<Integer> output) {
      if (!queue.isEmpty()) {
        output.collect(queue.remove());
        return InputStatus.MORE_AVAILABLE;
      }
      available = new CompletableFuture<>();
      return ended ? InputStatus.END_OF_INPUT : InputStatus.NOTHING_AVAILABLE;
    }

    @Override
    public CompletableFuture<Void> isAvailable() {
      return available;
    }

    @Override
    public SourceReader<Integer, SourceSplit> createReader(SourceReaderContext context) {
      return this;
    }

    @Override
    public Boundedness getBoundedness() {
      return Boundedness.BOUNDED;
    }

    @Override
    public SplitEnumerator<SourceSplit, Void> createEnumerator(
        SplitEnumeratorContext<SourceSplit> context) {
      throw new UnsupportedOperationException();
    }

    @Override
    public SplitEnumerator<SourceSplit, Void> restoreEnumerator(
        SplitEnumeratorContext<SourceSplit> context, Void state) {
      throw new UnsupportedOperationException();
    }

    @Override
    public SimpleVersionedSerializer<SourceSplit> getSplitSerializer() {
      return null;
    }

    @Override
    public SimpleVersionedSerializer<Void> getEnumeratorCheckpointSerializer() {
      return null;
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
