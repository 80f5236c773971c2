package dev.ellzero.flink.internal.keep;

import dev.ellzero.avro.RejectionCause;
import dev.ellzero.flink.internal.fold.Shipment;
import dev.ellzero.flink.internal.fold.Tally;
import dev.ellzero.flink.internal.fold.Ticket;
import dev.ellzero.flink.internal.time.Triggers;
import dev.ellzero.flink.internal.time.Windows;
import dev.ellzero.flink.internal.wire.RejectedCodec;
import dev.ellzero.flink.internal.wire.Rejections;
import dev.ellzero.sketch.SketchSpec;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.apache.flink.api.common.accumulators.LongCounter;
import org.apache.flink.api.common.functions.OpenContext;
import org.apache.flink.api.common.state.ListState;
import org.apache.flink.api.common.state.ListStateDescriptor;
import org.apache.flink.api.common.state.OperatorStateStore;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.metrics.Counter;
import org.apache.flink.metrics.MetricGroup;
import org.apache.flink.runtime.state.FunctionInitializationContext;
import org.apache.flink.runtime.state.FunctionSnapshotContext;
import org.apache.flink.streaming.api.checkpoint.CheckpointedFunction;
import org.apache.flink.streaming.api.functions.KeyedProcessFunction;
import org.apache.flink.streaming.api.operators.TimestampedCollector;
import org.apache.flink.util.Collector;
import org.apache.flink.util.OutputTag;
import org.jspecify.annotations.Nullable;

/**
 * Merges partial sketches into keyed state, and hands a sketch on when a window closes, when a
 * running total is due and when a request has been flushed for.
 *
 * <p>What it emits may be the state itself, so the next operator is never chained to this one.
 */
public final class Keep extends KeyedProcessFunction<String, Shipment, Snapshot>
    implements CheckpointedFunction {
  private static final long serialVersionUID = 1L;

  /** The side output for the sketches that requests asked for. */
  public static final OutputTag<Snapshot> ANSWERS = new OutputTag<>("answers", Snapshot.TYPE);

  /** The accumulator that sums each subtask's peak of sketch bytes. */
  public static final String PEAK_BYTES = "ellzero.peakStateBytes";

  private final SketchSpec spec;
  private final Triggers triggers;
  private final TreeMap<String, String> settings;

  private transient KeyState state;
  private transient PendingRequests pending;
  private transient ListState<Long> storedClock;
  private transient ListState<Long> storedBytes;
  private transient Counter lateUpdates;
  private transient LongCounter peakBytes;
  private transient long bytes;

  /**
   * The latest timer that has fired. Flink forgets the watermark on a restore; without this, a late
   * update would reopen a freed window and be reported as all of it.
   */
  private transient long clock;

  /** {@code settings} are those that the state must not be restored without. */
  public Keep(SketchSpec spec, Triggers triggers, Map<String, String> settings) {
    this.spec = spec;
    this.triggers = triggers;
    this.settings = new TreeMap<>(settings);
  }

  @Override
  public void initializeState(FunctionInitializationContext context) throws Exception {
    OperatorStateStore store = context.getOperatorStateStore();
    SettingsGuard.apply(store, settings);
    storedClock = store.getUnionListState(new ListStateDescriptor<>("clock", Types.LONG));
    storedBytes = store.getListState(new ListStateDescriptor<>("bytes", Types.LONG));
    clock = Long.MIN_VALUE;
    storedClock.get().forEach(time -> clock = Math.max(clock, time));
    storedBytes.get().forEach(share -> bytes += share);
  }

  @Override
  public void snapshotState(FunctionSnapshotContext context) throws Exception {
    storedClock.update(List.of(clock));
    storedBytes.update(List.of(bytes));
  }

  @Override
  public void open(OpenContext context) {
    state = new KeyState(getRuntimeContext(), spec, this::grow);
    pending = new PendingRequests();
    peakBytes = getRuntimeContext().getLongCounter(PEAK_BYTES);
    MetricGroup group = getRuntimeContext().getMetricGroup().addGroup("ellzero");
    lateUpdates = group.counter("lateRecords");
    group.gauge("stateBytes", () -> bytes);
  }

  private void grow(long change) {
    bytes += change;
    peakBytes.add(Math.max(0, bytes - peakBytes.getLocalValuePrimitive()));
  }

  @Override
  public void processElement(Shipment shipment, Context context, Collector<Snapshot> out)
      throws Exception {
    Windows windows = triggers.windows();
    if (shipment instanceof Shipment.Flushed mark && pending.completedBy(mark)) {
      context.output(ANSWERS, answer(mark.ticket(), watermark(context)));
    } else if (shipment instanceof Shipment.Partial partial) {
      if (windows == null) {
        addToTotal(partial.tally(), context);
      } else if (windows.isLate(partial.pane(), watermark(context))) {
        reject(partial, windows, context);
      } else {
        addToPane(partial, windows, context, out);
      }
    }
  }

  private long watermark(Context context) {
    return Math.max(clock, context.timerService().currentWatermark());
  }

  private void addToTotal(Tally partial, Context context) throws Exception {
    if (state.add(KeyState.TOTAL, partial)) {
      context.timerService().registerEventTimeTimer(Long.MAX_VALUE);
    }
    long period = triggers.reportEvery();
    if (period > 0) {
      long now = context.timerService().currentProcessingTime();
      context.timerService().registerProcessingTimeTimer(now - now % period + period);
    }
  }

  private void addToPane(
      Shipment.Partial partial, Windows windows, Context context, Collector<Snapshot> out)
      throws Exception {
    long pane = partial.pane();
    boolean isNew = state.add(pane, partial.tally());
    if (triggers.total()) {
      state.add(KeyState.TOTAL, partial.tally());
    }
    long lastEnd = windows.lastReportEnd(pane);
    long end = windows.firstEnd(pane);
    for (; end <= lastEnd && end - 1 <= watermark(context); end += windows.slide()) {
      report(windows, end, context, out);
    }
    if (isNew) {
      if (end <= lastEnd) {
        context.timerService().registerEventTimeTimer(end - 1);
      }
      context.timerService().registerEventTimeTimer(windows.expiry(lastEnd));
    }
  }

  /** Only a subtask that was idle or has restarted can send what is already too late here. */
  private void reject(Shipment.Partial partial, Windows windows, Context context) {
    lateUpdates.inc(partial.tally().updates());
    String reason =
        windows.lateReason(partial.pane())
            + "; the bytes list the sums of "
            + partial.tally().updates()
            + " such updates of the key "
            + partial.key();
    // Not the sketch's own bytes: they hold the seed, which may be secret.
    byte[] sums = partial.tally().sketch(spec).decode().toString().getBytes(StandardCharsets.UTF_8);
    context.output(
        RejectedCodec.SIDE_OUTPUT, Rejections.of(RejectionCause.LATE, reason, "fold", -1, sums));
  }

  @Override
  public void onTimer(long time, OnTimerContext context, Collector<Snapshot> out) throws Exception {
    Windows windows = triggers.windows();
    if (windows == null) {
      long revision = state.nextRevision(KeyState.TOTAL);
      String key = FlinkKeys.userKey(context.getCurrentKey());
      // The last timer's time is the end of time, and a Kafka sink would stamp its record with it.
      ((TimestampedCollector<Snapshot>) out).eraseTimestamp();
      out.collect(new Snapshot(key, null, null, revision, state.total(), null, null));
      return;
    }
    clock = Math.max(clock, time);
    // One timer may stand for a window that closes, for one that expires, or for both.
    long end = time + 1;
    if (windows.isEnd(end) && state.reports(end) == 0 && report(windows, end, context, out)) {
      long next = end + windows.slide();
      if (state.any(windows, next - windows.span(), end)) {
        context.timerService().registerEventTimeTimer(next - 1);
      }
    }
    long expired = end - windows.retention();
    if (windows.isEnd(expired)) {
      state.forgetRevision(expired);
      long first = expired - windows.span();
      for (long pane = first; pane < first + windows.slide(); pane += windows.pane()) {
        state.removePane(pane);
      }
    }
  }

  /** Reports a window unless it has no updates, and returns whether it did. */
  private boolean report(Windows windows, long end, Context context, Collector<Snapshot> out)
      throws Exception {
    Tally tally = state.window(windows, end);
    if (tally == null) {
      return false;
    }
    long revision = 0;
    if (windows.retention() > 0) {
      revision = state.nextRevision(end);
      context.timerService().registerEventTimeTimer(windows.expiry(end));
    }
    String key = FlinkKeys.userKey(context.getCurrentKey());
    out.collect(new Snapshot(key, end - windows.size(), end, revision, tally, null, null));
    return true;
  }

  private Snapshot answer(Ticket ticket, long watermark) throws Exception {
    Long start = ticket.windowStart();
    Windows windows = triggers.windows();
    String refusal = refusal(start, watermark);
    Tally tally = null;
    Long end = null;
    if (refusal == null && start != null && windows != null) {
      end = start + windows.size();
      tally = state.window(windows, end);
    } else if (refusal == null) {
      tally = state.total();
    }
    long revision = refusal == null ? state.reports(end == null ? KeyState.TOTAL : end) : 0;
    tally = tally == null ? state.empty() : tally;
    return new Snapshot(ticket.key(), start, end, revision, tally, ticket.requestId(), refusal);
  }

  private @Nullable String refusal(@Nullable Long start, long watermark) {
    Windows windows = triggers.windows();
    if (start == null) {
      return triggers.total() ? null : "this job keeps no running total; name a window";
    }
    if (windows == null) {
      return "this job has no windows; ask for the running total";
    }
    try {
      Windows.check(start);
    } catch (IllegalArgumentException e) {
      return e.getMessage();
    }
    if (!windows.isEnd(start + windows.size())) {
      return "no window starts at "
          + Instant.ofEpochMilli(start)
          + "; the one before starts at "
          + Instant.ofEpochMilli(windows.lastEnd(start) - windows.size());
    }
    return windows.expiry(start + windows.size()) <= watermark
        ? "this window has closed and its state is freed; --retain keeps windows longer"
        : null;
  }
}
