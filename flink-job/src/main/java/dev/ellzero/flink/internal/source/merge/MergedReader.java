package dev.ellzero.flink.internal.source.merge;

import dev.ellzero.flink.internal.wire.NonRecoverable;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import org.apache.flink.api.connector.source.ReaderOutput;
import org.apache.flink.api.connector.source.Source;
import org.apache.flink.api.connector.source.SourceEvent;
import org.apache.flink.api.connector.source.SourceReader;
import org.apache.flink.api.connector.source.SourceReaderContext;
import org.apache.flink.api.connector.source.SourceSplit;
import org.apache.flink.core.io.InputStatus;
import org.apache.flink.core.io.SimpleVersionedSerializer;
import org.apache.flink.metrics.Gauge;
import org.apache.flink.util.IOUtils;

/** Polls the members' readers in turn, so that a busy one starves no other. */
@SuppressWarnings("try") // Flink's interface declares that close may be interrupted.
final class MergedReader implements SourceReader<MemberOutput, SerializedSplit> {
  private final List<Member<?, ?>> members = new ArrayList<>();
  private volatile CompletableFuture<Void> available = new CompletableFuture<>();
  private int turn;

  MergedReader(Map<String, Source<?, ?, ?>> sources, SourceReaderContext context) throws Exception {
    List<Gauge<Long>> backlogs = new CopyOnWriteArrayList<>();
    for (Map.Entry<String, Source<?, ?, ?>> source : sources.entrySet()) {
      int index = members.size();
      MemberReaderContext own = new MemberReaderContext(context, index, backlogs);
      members.add(new Member<>(index, source.getKey(), source.getValue(), own));
    }
    context
        .metricGroup()
        .setPendingRecordsGauge(() -> backlogs.stream().mapToLong(Gauge::getValue).sum());
  }

  @Override
  public void start() {
    members.forEach(member -> member.reader.start());
  }

  @Override
  public InputStatus pollNext(ReaderOutput<MemberOutput> output) throws Exception {
    // Renewed before the members are looked at, so that one which wakes meanwhile is not missed.
    if (available.isDone()) {
      available = new CompletableFuture<>();
    }
    boolean ended = true;
    for (int tried = 0; tried < members.size(); tried++) {
      turn = (turn + 1) % members.size();
      Member<?, ?> member = members.get(turn);
      if (!member.ended && member.ready.isDone()) {
        member.poll(output);
        return InputStatus.MORE_AVAILABLE;
      }
      ended &= member.ended;
    }
    return ended ? InputStatus.END_OF_INPUT : InputStatus.NOTHING_AVAILABLE;
  }

  /**
   * Flink also asks after a poll that returned MORE_AVAILABLE, if its output was full in between.
   * Nothing completes {@link #available} for a member that is ready all along.
   */
  @Override
  public CompletableFuture<Void> isAvailable() {
    boolean allEnded = true;
    for (Member<?, ?> member : members) {
      if (!member.ended && member.ready.isDone()) {
        return member.ready;
      }
      allEnded &= member.ended;
    }
    return allEnded ? CompletableFuture.completedFuture(null) : available;
  }

  @Override
  public void addSplits(List<SerializedSplit> splits) {
    for (SerializedSplit split : splits) {
      if (members.stream().noneMatch(member -> member.name.equals(split.member()))) {
        throw NonRecoverable.because(
            "the saved state has other settings: the sources differ, for this job does not read "
                + split.member()
                + ". It is left as it was; use its settings, or start without it");
      }
    }
    members.forEach(member -> member.add(splits));
  }

  @Override
  public void handleSourceEvents(SourceEvent event) {
    MemberEvent marked = (MemberEvent) event;
    SourceReader<?, ?> reader = members.get(marked.member()).reader;
    if (marked.event() == MemberEvent.Splits.NO_MORE) {
      reader.notifyNoMoreSplits();
    } else {
      reader.handleSourceEvents(marked.event());
    }
  }

  @Override
  public void notifyNoMoreSplits() {
    throw new UnsupportedOperationException("each member is told with a signal");
  }

  @Override
  public List<SerializedSplit> snapshotState(long checkpoint) {
    List<SerializedSplit> splits = new ArrayList<>();
    members.forEach(member -> member.snapshot(checkpoint, splits));
    return splits;
  }

  @Override
  public void notifyCheckpointComplete(long checkpoint) throws Exception {
    for (Member<?, ?> member : members) {
      member.reader.notifyCheckpointComplete(checkpoint);
    }
  }

  @Override
  public void close() throws Exception {
    IOUtils.closeAll(members.stream().map(member -> member.reader).toList());
  }

  private final class Member<T, S extends SourceSplit> {
    final String name;
    final SourceReader<T, S> reader;
    CompletableFuture<Void> ready = CompletableFuture.completedFuture(null);
    boolean ended;
    private final int index;
    private final SimpleVersionedSerializer<S> format;

    Member(int index, String name, Source<T, S, ?> source, SourceReaderContext context)
        throws Exception {
      this.index = index;
      this.name = name;
      reader = source.createReader(context);
      format = source.getSplitSerializer();
    }

    @SuppressWarnings("FutureReturnValueIgnored") // Waking cannot fail.
    void poll(ReaderOutput<MemberOutput> output) throws Exception {
      InputStatus status =
          reader.pollNext(
              new CollectingReaderOutput<>(
                  value -> output.collect(new MemberOutput(index, value)), split -> {}));
      if (status == InputStatus.END_OF_INPUT) {
        ended = true;
        output.collect(new MemberOutput(index, null));
      } else if (status == InputStatus.NOTHING_AVAILABLE) {
        ready = reader.isAvailable();
        ready.whenComplete((done, failure) -> available.complete(null));
      }
    }

    void add(List<SerializedSplit> splits) {
      List<S> own =
          splits.stream().filter(s -> s.member().equals(name)).map(s -> s.open(format)).toList();
      if (!own.isEmpty()) {
        reader.addSplits(own);
      }
    }

    void snapshot(long checkpoint, List<SerializedSplit> into) {
      for (S split : reader.snapshotState(checkpoint)) {
        into.add(SerializedSplit.of(name, split.splitId(), split, format));
      }
    }
  }
}
