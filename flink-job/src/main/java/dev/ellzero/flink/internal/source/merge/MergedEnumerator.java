package dev.ellzero.flink.internal.source.merge;

import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.function.BiConsumer;
import org.apache.flink.api.connector.source.ReaderInfo;
import org.apache.flink.api.connector.source.Source;
import org.apache.flink.api.connector.source.SourceEvent;
import org.apache.flink.api.connector.source.SourceSplit;
import org.apache.flink.api.connector.source.SplitEnumerator;
import org.apache.flink.api.connector.source.SplitEnumeratorContext;
import org.apache.flink.api.connector.source.SplitsAssignment;
import org.apache.flink.metrics.groups.SplitEnumeratorMetricGroup;
import org.apache.flink.util.IOUtils;
import org.jspecify.annotations.Nullable;

/** Runs each member's enumerator, and tags its splits and events with the member. */
final class MergedEnumerator implements SplitEnumerator<SerializedSplit, List<SerializedSplit>> {
  private final SplitEnumeratorContext<SerializedSplit> context;
  private final List<Member<?, ?>> members = new ArrayList<>();

  MergedEnumerator(
      Map<String, Source<?, ?, ?>> sources,
      SplitEnumeratorContext<SerializedSplit> context,
      List<SerializedSplit> states)
      throws Exception {
    this.context = context;
    for (Map.Entry<String, Source<?, ?, ?>> source : sources.entrySet()) {
      String name = source.getKey();
      Optional<SerializedSplit> state =
          states.stream().filter(s -> s.member().equals(name)).findFirst();
      members.add(new Member<>(members.size(), name, source.getValue(), state));
    }
  }

  @Override
  public void start() {
    members.forEach(member -> member.enumerator.start());
  }

  @Override
  public void addReader(int subtask) {
    members.forEach(member -> member.enumerator.addReader(subtask));
  }

  @Override
  public void addSplitsBack(List<SerializedSplit> splits, int subtask) {
    members.forEach(member -> member.takeBack(splits, subtask));
  }

  @Override
  public void handleSourceEvent(int subtask, SourceEvent event) {
    MemberEvent marked = (MemberEvent) event;
    SplitEnumerator<?, ?> enumerator = members.get(marked.member()).enumerator;
    if (marked.event() == MemberEvent.Splits.WANTED) {
      enumerator.handleSplitRequest(subtask, null);
    } else {
      enumerator.handleSourceEvent(subtask, marked.event());
    }
  }

  @Override
  public void handleSplitRequest(int subtask, @Nullable String host) {
    throw new UnsupportedOperationException("a member asks for a split with a signal");
  }

  @Override
  public List<SerializedSplit> snapshotState(long checkpoint) throws Exception {
    List<SerializedSplit> states = new ArrayList<>();
    for (Member<?, ?> member : members) {
      states.add(member.snapshot(checkpoint));
    }
    return states;
  }

  @Override
  public void notifyCheckpointComplete(long checkpoint) throws Exception {
    for (Member<?, ?> member : members) {
      member.enumerator.notifyCheckpointComplete(checkpoint);
    }
  }

  @Override
  public void close() throws IOException {
    try {
      IOUtils.closeAll(members.stream().map(member -> member.enumerator).toList());
    } catch (Exception e) {
      throw new IOException(e);
    }
  }

  /** One member's enumerator, and the context that it sees. */
  private final class Member<S extends SourceSplit, C> implements SplitEnumeratorContext<S> {
    final SplitEnumerator<S, C> enumerator;
    private final int index;
    private final String name;
    private final Source<?, S, C> source;

    Member(int index, String name, Source<?, S, C> source, Optional<SerializedSplit> state)
        throws Exception {
      this.index = index;
      this.name = name;
      this.source = source;
      enumerator =
          state.isEmpty()
              ? source.createEnumerator(this)
              : source.restoreEnumerator(
                  this, state.get().open(source.getEnumeratorCheckpointSerializer()));
    }

    SerializedSplit snapshot(long checkpoint) throws Exception {
      C state = enumerator.snapshotState(checkpoint);
      return SerializedSplit.of(name, "", state, source.getEnumeratorCheckpointSerializer());
    }

    void takeBack(List<SerializedSplit> splits, int subtask) {
      enumerator.addSplitsBack(
          splits.stream()
              .filter(split -> split.member().equals(name))
              .map(split -> split.open(source.getSplitSerializer()))
              .toList(),
          subtask);
    }

    @Override
    public void assignSplits(SplitsAssignment<S> assignment) {
      Map<Integer, List<SerializedSplit>> serializedSplits = new HashMap<>();
      assignment
          .assignment()
          .forEach(
              (subtask, splits) ->
                  serializedSplits.put(subtask, splits.stream().map(this::pack).toList()));
      context.assignSplits(new SplitsAssignment<>(serializedSplits));
    }

    private SerializedSplit pack(S split) {
      return SerializedSplit.of(name, split.splitId(), split, source.getSplitSerializer());
    }

    @Override
    public void signalNoMoreSplits(int subtask) {
      sendEventToSourceReader(subtask, MemberEvent.Splits.NO_MORE);
    }

    @Override
    public void sendEventToSourceReader(int subtask, SourceEvent event) {
      context.sendEventToSourceReader(subtask, new MemberEvent(index, event));
    }

    @Override
    public SplitEnumeratorMetricGroup metricGroup() {
      return context.metricGroup();
    }

    @Override
    public int currentParallelism() {
      return context.currentParallelism();
    }

    @Override
    public Map<Integer, ReaderInfo> registeredReaders() {
      return context.registeredReaders();
    }

    @Override
    public <T> void callAsync(Callable<T> call, BiConsumer<T, Throwable> handler) {
      context.callAsync(call, handler);
    }

    @Override
    public <T> void callAsync(
        Callable<T> call, BiConsumer<T, Throwable> handler, long delay, long period) {
      context.callAsync(call, handler, delay, period);
    }

    @Override
    public void runInCoordinatorThread(Runnable action) {
      context.runInCoordinatorThread(action);
    }
  }
}
