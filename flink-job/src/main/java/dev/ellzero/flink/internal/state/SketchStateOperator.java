package dev.ellzero.flink.internal.state;

import dev.ellzero.avro.RejectionCause;
import dev.ellzero.flink.internal.caveat.SourceName;
import dev.ellzero.flink.internal.fold.CountedSketch;
import dev.ellzero.flink.internal.fold.PreFoldOutput;
import dev.ellzero.flink.internal.request.PendingRequest;
import dev.ellzero.flink.internal.wire.RejectedCodec;
import dev.ellzero.flink.internal.wire.Rejections;
import dev.ellzero.formats.internal.time.Triggers;
import dev.ellzero.formats.internal.time.Windows;
import dev.ellzero.sketch.SketchSpec;
import java.nio.charset.StandardCharsets;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.apache.flink.api.common.TaskInfo;
import org.apache.flink.api.common.accumulators.LongCounter;
import org.apache.flink.api.common.state.ListState;
import org.apache.flink.api.common.state.ListStateDescriptor;
import org.apache.flink.api.common.state.OperatorStateStore;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.metrics.Counter;
import org.apache.flink.metrics.MetricGroup;
import org.apache.flink.runtime.state.KeyGroupRangeAssignment;
import org.apache.flink.runtime.state.StateInitializationContext;
import org.apache.flink.runtime.state.StateSnapshotContext;
import org.apache.flink.runtime.state.VoidNamespace;
import org.apache.flink.runtime.state.VoidNamespaceSerializer;
import org.apache.flink.streaming.api.operators.AbstractStreamOperator;
import org.apache.flink.streaming.api.operators.InternalTimer;
import org.apache.flink.streaming.api.operators.InternalTimerService;
import org.apache.flink.streaming.api.operators.Triggerable;
import org.apache.flink.streaming.api.operators.TwoInputStreamOperator;
import org.apache.flink.streaming.api.watermark.Watermark;
import org.apache.flink.streaming.runtime.streamrecord.StreamRecord;
import org.apache.flink.streaming.runtime.watermarkstatus.WatermarkStatus;
import org.apache.flink.util.OutputTag;
import org.apache.flink.util.function.ThrowingConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Merges partial sketches into keyed state, and emits a sketch when a window closes, when a running
 * total is due and when every pre-fold subtask has flushed a requested key.
 *
 * <p>The first input is keyed. The second broadcasts the notices from which caveats follow. Both
 * carry the same watermarks, so a window closes only when its partials and its notices are in.
 * While the broadcast input trails, a partial that would revise a window waits for it. Otherwise
 * the revisions and their caveats would depend on which input was quicker.
 *
 * <p>What it emits may be the state itself, so the next operator is never chained to this one.
 */
public final class SketchStateOperator extends AbstractStreamOperator<FiredSketch>
    implements TwoInputStreamOperator<PreFoldOutput, PreFoldOutput, FiredSketch> {
  private static final long serialVersionUID = 1L;

  /** The side output for the sketches that requests asked for. */
  public static final OutputTag<FiredSketch> ANSWERS = new OutputTag<>("answers", FiredSketch.TYPE);

  /** The accumulator that sums each subtask's peak of sketch bytes. */
  public static final String PEAK_BYTES = "ellzero.peakStateBytes";

  /** The accumulator that counts the subtasks whose totals may have changed since their reports. */
  public static final String UNREPORTED = "ellzero.subtasksWithUnreportedTotals";

  /** A partial that arrived when the keyed input had this watermark. */
  private record Waiting(long watermark, PreFoldOutput.Partial partial) {}

  private final SketchSpec spec;
  private final Triggers triggers;
  private final ArrayList<SourceName> sources;
  private final TreeMap<String, String> settings;
  private transient CaveatLedger ledger;
  private transient CaveatLedger.Snapshots ledgerSnapshots;
  private transient @Nullable SenderCaveats senders;
  private transient ReportTrigger trigger;
  private transient RequestResponder answers;
  private transient FlushTracker flushes;
  private transient PairedWatermarks inputs;
  private transient Deque<Waiting> waiting;
  private transient ListState<Long> storedClock;
  private transient ListState<Long> storedBytes;
  private transient Counter lateUpdates;
  private transient LongCounter peakBytes;
  private transient LongCounter unreported;
  private transient long bytes;
  private long restoredClock = Long.MIN_VALUE;
  private long watermark = Long.MIN_VALUE;

  /** {@code settings} are those that the state must not be restored without. */
  public SketchStateOperator(
      SketchSpec spec, Triggers triggers, List<SourceName> sources, Map<String, String> settings) {
    this.spec = spec;
    this.triggers = triggers;
    this.sources = new ArrayList<>(sources);
    this.settings = new TreeMap<>(settings);
  }

  @Override
  public void initializeState(StateInitializationContext context) throws Exception {
    OperatorStateStore store = context.getOperatorStateStore();
    SettingsGuard.apply(store, settings);
    ledger = new CaveatLedger(triggers.windows());
    ledgerSnapshots = ledger.keepIn(store);
    Windows windows = triggers.windows();
    if (windows != null && sources.stream().anyMatch(SourceName::holdsSketches)) {
      senders =
          new SenderCaveats(
              windows, spec, sources, () -> FlinkKeys.userKey((String) getCurrentKey()), context);
    }
    storedClock = store.getUnionListState(new ListStateDescriptor<>("clock", Types.LONG));
    storedBytes = store.getListState(new ListStateDescriptor<>("bytes", Types.LONG));
    storedClock.get().forEach(time -> restoredClock = Math.max(restoredClock, time));
    storedBytes.get().forEach(share -> bytes += share);
  }

  @Override
  public void prepareSnapshotPreBarrier(long checkpointId) throws Exception {
    addAllWaiting();
    trigger.beforeCheckpoint();
  }

  @Override
  public void snapshotState(StateSnapshotContext context) throws Exception {
    boolean first = getRuntimeContext().getTaskInfo().getIndexOfThisSubtask() == 0;
    ledgerSnapshots.take(first);
    if (senders != null) {
      senders.snapshot(first);
    }
    storedClock.update(
        List.of(trigger instanceof WindowTrigger windows ? windows.clock() : Long.MIN_VALUE));
    storedBytes.update(List.of(bytes));
  }

  @Override
  public void open() {
    KeyedSketches state =
        new KeyedSketches(getKeyedStateBackend(), getKeyedStateStore(), spec, this::grow);
    CaveatResolver caveats = new CaveatResolver(sources, ledger, senders);
    trigger =
        triggers.windows() == null
            ? new RunningTotalTrigger(
                triggers, state, getKeyedStateStore(), caveats, this::timers, output::collect)
            : new WindowTrigger(
                triggers, restoredClock, state, caveats, this::timers, output::collect);
    answers = new RequestResponder(triggers, state, caveats);
    flushes = new FlushTracker();
    inputs = new PairedWatermarks();
    waiting = new ArrayDeque<>();
    peakBytes = getRuntimeContext().getLongCounter(PEAK_BYTES);
    unreported = getRuntimeContext().getLongCounter(UNREPORTED);
    setUnreported(true);
    MetricGroup group = getMetricGroup().addGroup("ellzero");
    lateUpdates = group.counter("lateRecords");
    group.gauge("stateBytes", () -> bytes);
  }

  private InternalTimerService<VoidNamespace> timers(
      String name, ThrowingConsumer<Long, Exception> action) {
    return getInternalTimerService(
        name,
        VoidNamespaceSerializer.INSTANCE,
        new Triggerable<String, VoidNamespace>() {
          @Override
          public void onEventTime(InternalTimer<String, VoidNamespace> timer) throws Exception {
            action.accept(timer.getTimestamp());
          }

          @Override
          public void onProcessingTime(InternalTimer<String, VoidNamespace> timer)
              throws Exception {
            action.accept(timer.getTimestamp());
          }
        });
  }

  private void setUnreported(boolean changed) {
    unreported.resetLocal();
    unreported.add(changed && triggers.windows() == null ? 1L : 0L);
  }

  private void grow(long change) {
    bytes += change;
    peakBytes.add(Math.max(0, bytes - peakBytes.getLocalValuePrimitive()));
  }

  @Override
  public void processElement1(StreamRecord<PreFoldOutput> element) throws Exception {
    if (element.getValue() instanceof PreFoldOutput.Flushed mark) {
      answerIfComplete(mark, false);
    } else if (element.getValue() instanceof PreFoldOutput.Partial partial) {
      if (mustWait(partial)) {
        waiting.add(new Waiting(inputs.keyed(), partial));
      } else {
        add(partial);
      }
    }
  }

  /** After a restore, the notices about the restored splits precede the first watermark. */
  private boolean mustWait(PreFoldOutput.Partial partial) {
    Windows windows = triggers.windows();
    return windows != null
        && (watermark < inputs.keyed() || watermark == Long.MIN_VALUE)
        && windows.firstEnd(partial.pane()) - 1 <= Math.max(inputs.keyed(), restoredClock);
  }

  private void addAllWaiting() throws Exception {
    while (!waiting.isEmpty()) {
      add(waiting.remove().partial());
    }
  }

  private void add(PreFoldOutput.Partial partial) throws Exception {
    Windows windows = triggers.windows();
    setCurrentKey(FlinkKeys.of(partial.key()));
    setUnreported(true);
    trigger.add(
        windows != null
                && partial.counted().updates() > 0
                && windows.isLate(partial.pane(), trigger.watermark())
            ? reject(partial, windows)
            : partial);
  }

  @Override
  public void processElement2(StreamRecord<PreFoldOutput> element) throws Exception {
    if (element.getValue() instanceof PreFoldOutput.Broadcast broadcast) {
      trigger.add(broadcast.notice());
    } else if (element.getValue() instanceof PreFoldOutput.Heard heard && senders != null) {
      senders.add(heard);
    } else if (element.getValue() instanceof PreFoldOutput.Flushed mark && keeps(mark.key())) {
      answerIfComplete(mark, true);
    }
  }

  private boolean keeps(@Nullable String key) {
    TaskInfo task = getRuntimeContext().getTaskInfo();
    return task.getIndexOfThisSubtask()
        == KeyGroupRangeAssignment.assignKeyToParallelOperator(
            FlinkKeys.of(key),
            task.getMaxNumberOfParallelSubtasks(),
            task.getNumberOfParallelSubtasks());
  }

  private void answerIfComplete(PreFoldOutput.Flushed mark, boolean isCopy) throws Exception {
    PendingRequest pending = flushes.completedBy(mark, isCopy);
    if (pending != null) {
      addAllWaiting();
      setCurrentKey(FlinkKeys.of(mark.key()));
      output.collect(ANSWERS, new StreamRecord<>(answers.to(pending, trigger.watermark())));
    }
  }

  /**
   * Returns a partial that counts these updates as rejected. Only a subtask that was idle or has
   * restarted can send what is already too late here.
   */
  private PreFoldOutput.Partial reject(PreFoldOutput.Partial partial, Windows windows) {
    CountedSketch counted = partial.counted();
    lateUpdates.inc(counted.updates());
    String reason =
        windows.lateReason(partial.pane())
            + "; the bytes list the sums of "
            + counted.updates()
            + " such updates of the key "
            + partial.key();
    // Not the sketch's own bytes: they hold the seed, which may be secret.
    byte[] sums = counted.sketch(spec).decode().toString().getBytes(StandardCharsets.UTF_8);
    output.collect(
        RejectedCodec.SIDE_OUTPUT,
        new StreamRecord<>(Rejections.of(RejectionCause.LATE, reason, "fold", -1, sums)));
    return new PreFoldOutput.Partial(
        partial.key(),
        partial.pane(),
        new CountedSketch(spec.newSketch(), 0, counted.bySource().allRejected()),
        true);
  }

  @Override
  public void processWatermark1(Watermark mark) throws Exception {
    inputs.setKeyed(mark.getTimestamp());
    advance();
  }

  @Override
  public void processWatermark2(Watermark mark) throws Exception {
    inputs.setBroadcast(mark.getTimestamp());
    advance();
  }

  /** Flink 1.20 never calls this; see {@link PairedWatermarks#setIdle}. */
  @Override
  protected void processWatermarkStatus(WatermarkStatus status, int index) throws Exception {
    boolean changed = inputs.setIdle(index, status.isIdle());
    advance();
    if (changed) {
      output.emitWatermarkStatus(status);
    }
  }

  private void advance() throws Exception {
    long both = inputs.combined();
    while (both > Long.MIN_VALUE && !waiting.isEmpty() && waiting.element().watermark() <= both) {
      advanceTo(waiting.element().watermark());
      add(waiting.remove().partial());
    }
    advanceTo(both);
  }

  private void advanceTo(long time) throws Exception {
    if (time > watermark) {
      watermark = time;
      trigger.beforeWatermark(time);
      processWatermark(new Watermark(time));
      if (triggers.reportEvery() > 0 || time == Long.MAX_VALUE) {
        setUnreported(false);
      }
      ledger.expire(time);
    }
  }
}
