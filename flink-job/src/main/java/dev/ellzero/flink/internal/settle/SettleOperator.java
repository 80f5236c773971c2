package dev.ellzero.flink.internal.settle;

import dev.ellzero.flink.Caveat;
import dev.ellzero.flink.Report;
import dev.ellzero.flink.internal.caveat.CaveatList;
import dev.ellzero.flink.internal.caveat.SourceName;
import dev.ellzero.flink.internal.fold.PreFoldOutput;
import dev.ellzero.flink.internal.state.CaveatLedger;
import dev.ellzero.flink.internal.state.PairedWatermarks;
import dev.ellzero.formats.internal.time.Windows;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import org.apache.flink.api.common.state.ListState;
import org.apache.flink.api.common.state.ListStateDescriptor;
import org.apache.flink.api.common.state.OperatorStateStore;
import org.apache.flink.api.common.typeinfo.Types;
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

/**
 * Holds each window's report until the watermark has passed its settle time, and emits what later
 * windows did not cancel. A replay upstream holds the watermark back, so settling waits for it.
 *
 * <p>The first input is the reports, by key. The second is the pre-fold's broadcast, which tells of
 * what a key's own reports cannot: faults in windows where the key has no update, and the event
 * time at which bounded input ended.
 */
public final class SettleOperator extends AbstractStreamOperator<Report>
    implements TwoInputStreamOperator<Report, PreFoldOutput, Report>,
        Triggerable<String, VoidNamespace> {
  private static final long serialVersionUID = 1L;
  private static final VoidNamespace NONE = VoidNamespace.INSTANCE;

  /** A late update comes with no watermark. Those of one such period are settled anew together. */
  static final long REVISE_MILLIS = 500;

  private final SettleRules rules;
  private final ArrayList<SourceName> sources;
  private transient KeyedSettleState state;
  private transient CaveatLedger ledger;
  private transient CaveatLedger.Snapshots ledgerSnapshots;
  private transient InternalTimerService<VoidNamespace> timers;
  private transient ListState<Long> storedWatermark;
  private transient InputProgress progress;

  /** The keys that the present watermark has advanced: a key's first timer does the work of all. */
  private transient Set<String> advanced;

  private transient PairedWatermarks inputs;

  /** Flink forgets the watermark on a restore. This is the last before the end of the input. */
  private long lastWatermark = Long.MIN_VALUE;

  public SettleOperator(SettleRules rules, List<SourceName> sources) {
    this.rules = rules;
    this.sources = new ArrayList<>(sources);
  }

  @Override
  public void initializeState(StateInitializationContext context) throws Exception {
    OperatorStateStore store = context.getOperatorStateStore();
    ledger = new CaveatLedger(rules.windows());
    ledgerSnapshots = ledger.keepIn(store);
    storedWatermark = store.getUnionListState(new ListStateDescriptor<>("watermark", Types.LONG));
    progress = new InputProgress(sources, store);
    storedWatermark.get().forEach(time -> lastWatermark = Math.max(lastWatermark, time));
  }

  @Override
  public void snapshotState(StateSnapshotContext context) throws Exception {
    ledgerSnapshots.take(getRuntimeContext().getTaskInfo().getIndexOfThisSubtask() == 0);
    storedWatermark.update(List.of(lastWatermark));
    progress.snapshot();
  }

  @Override
  public void open() {
    state = new KeyedSettleState(rules, getKeyedStateStore());
    timers = getInternalTimerService("settle", VoidNamespaceSerializer.INSTANCE, this);
    advanced = new HashSet<>();
    inputs = new PairedWatermarks();
  }

  private long watermark() {
    return Math.max(lastWatermark, timers.currentWatermark());
  }

  @Override
  public void processElement1(StreamRecord<Report> element) throws Exception {
    Report report = element.getValue();
    Windows windows = rules.windows();
    long end = SettleTable.endOf(report);
    if (!windows.isRevisable(end, watermark())) {
      // Only a job that resumes after it was drained can report a window this late.
      output.collect(element.replace(Unsettled.mark(report, List.of(Unsettled.AFTER_NEIGHBOURS))));
      return;
    }
    state.receive(report);
    for (long time : new long[] {end - 1, end - 1 + windows.settleSpan()}) {
      timers.registerEventTimeTimer(NONE, time);
      timers.registerEventTimeTimer(NONE, time + windows.lateness());
    }
    if (end - 1 <= watermark()) {
      state.discardProvisional();
      long now = timers.currentProcessingTime();
      timers.registerProcessingTimeTimer(NONE, now - now % REVISE_MILLIS + REVISE_MILLIS);
    }
  }

  @Override
  public void processElement2(StreamRecord<PreFoldOutput> element) {
    if (element.getValue() instanceof PreFoldOutput.Broadcast broadcast) {
      ledger.add(broadcast.notice());
    } else if (element.getValue() instanceof PreFoldOutput.LatestUpdate latest) {
      progress.add(latest);
    }
  }

  @Override
  public void onEventTime(InternalTimer<String, VoidNamespace> timer) throws Exception {
    if (advanced.add(timer.getKey())) {
      advanceKey(report -> output.collect(new StreamRecord<>(report, timer.getTimestamp())));
    }
  }

  @Override
  public void onProcessingTime(InternalTimer<String, VoidNamespace> timer) throws Exception {
    advanceKey(report -> output.collect(new StreamRecord<>(report)));
  }

  private void advanceKey(Consumer<Report> out) throws Exception {
    long reached = Math.max(progress.reached(), lastWatermark);
    state.advanceTo(watermark(), new SettleTable.Input(reached, this::faultsAround), out);
  }

  private List<Caveat> faultsAround(long end) {
    long span = rules.windows().settleSpan();
    CaveatList faults = new CaveatList(sources);
    ledger
        .between(end - rules.windows().size() - span, end - 1 + span)
        .forEach(fault -> faults.add(fault.cause(), fault.count()));
    return faults.toList();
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
    long time = inputs.combined();
    if (rules.bounded() && time != Long.MAX_VALUE) {
      // A partition that has ended no longer holds the watermark back, although its side lacks the
      // rest.
      time = Math.min(time, progress.reached());
    }
    if (time <= timers.currentWatermark()) {
      return;
    }
    if (time != Long.MAX_VALUE) {
      lastWatermark = Math.max(lastWatermark, time);
    }
    processWatermark(new Watermark(time));
    advanced = new HashSet<>();
    if (Windows.isInRange(time)) {
      // A fault touches windows up to one settle time after it, and those wait for another.
      ledger.expire(time - 2 * rules.windows().settleSpan());
    }
  }
}
