package dev.ellzero.flink.internal.state;

import dev.ellzero.flink.Caveat;
import dev.ellzero.flink.internal.caveat.Cause;
import dev.ellzero.flink.internal.caveat.Notice;
import dev.ellzero.flink.internal.caveat.SourceName;
import dev.ellzero.flink.internal.caveat.Span;
import dev.ellzero.flink.internal.fold.CountedSketch;
import dev.ellzero.flink.internal.fold.PreFoldOutput;
import dev.ellzero.formats.internal.time.Triggers;
import java.util.List;
import java.util.function.Consumer;
import org.apache.flink.api.common.state.KeyedStateStore;
import org.apache.flink.api.common.state.ValueState;
import org.apache.flink.api.common.state.ValueStateDescriptor;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.runtime.state.VoidNamespace;
import org.apache.flink.streaming.api.operators.InternalTimerService;
import org.apache.flink.streaming.runtime.streamrecord.StreamRecord;

/**
 * Reports a running total at the end of the input, and in each period in which it has changed or a
 * caveat of it has come or gone.
 *
 * <p>In the shipped job a period ends with a watermark of the wall clock, which follows all that a
 * subtask had read by then, and its notices of how far behind it was. A report can therefore say
 * BEHIND exactly when it lacks older input.
 */
final class RunningTotalTrigger implements ReportTrigger {
  /** How much longer than a period its watermark may take to arrive. */
  private static final long TRANSIT_MILLIS = 2_000;

  /** A lag must last this long before the totals that have not changed are reported as BEHIND. */
  private static final long LASTING_LAG_MILLIS = 5_000;

  private final Triggers triggers;
  private final KeyedSketches state;
  private final CaveatResolver caveats;
  private final Consumer<StreamRecord<FiredSketch>> out;
  private final InternalTimerService<VoidNamespace> timers;

  /** The updates that the last report had, if that report was behind. */
  private final ValueState<Long> reportedBehind;

  private long lastCaughtUp = Long.MIN_VALUE;
  private boolean lagIsReported;

  RunningTotalTrigger(
      Triggers triggers,
      KeyedSketches state,
      KeyedStateStore store,
      CaveatResolver caveats,
      TimerServices services,
      Consumer<StreamRecord<FiredSketch>> out) {
    this.triggers = triggers;
    this.state = state;
    this.caveats = caveats;
    this.out = out;
    reportedBehind = store.getState(new ValueStateDescriptor<>("reported behind", Types.LONG));
    timers = services.create(TimerServices.REPORTS, this::onTimer);
  }

  @Override
  public long watermark() {
    return timers.currentWatermark();
  }

  @Override
  public void add(PreFoldOutput.Partial partial) throws Exception {
    if (state.add(KeyedSketches.TOTAL, partial.counted())) {
      timers.registerEventTimeTimer(VoidNamespace.INSTANCE, Long.MAX_VALUE);
    }
    schedule();
  }

  @Override
  public void add(Notice notice) throws Exception {
    CaveatLedger ledger = caveats.ledger();
    List<Notice.Fault> before = ledger.ofTotals();
    ledger.add(notice);
    if (triggers.reportEvery() > 0
        && ledger.ofTotals().stream().anyMatch(fault -> !ReportTrigger.covers(before, fault))) {
      state.forEachKey(this::schedule);
    }
  }

  /** Without this, a source that stops would leave a clean report as the newest of its totals. */
  @Override
  public void beforeWatermark(long watermark) throws Exception {
    if (!triggers.totalsByWatermark()) {
      return;
    }
    if (lastCaughtUp == Long.MIN_VALUE
        || caveats.ledger().between(watermark, watermark).isEmpty()) {
      lastCaughtUp = watermark;
      lagIsReported = false;
    } else if (!lagIsReported && watermark - lastCaughtUp >= LASTING_LAG_MILLIS) {
      lagIsReported = true;
      state.forEachKey(this::schedule);
    }
  }

  private void schedule() {
    long period = triggers.reportEvery();
    if (period > 0 && !triggers.totalsByWatermark()) {
      long now = timers.currentProcessingTime();
      timers.registerProcessingTimeTimer(VoidNamespace.INSTANCE, now - now % period + period);
    } else if (period > 0 && watermark() < Long.MAX_VALUE) {
      timers.registerEventTimeTimer(VoidNamespace.INSTANCE, watermark() + 1);
    }
  }

  private void onTimer(long time) throws Exception {
    if (time == Long.MAX_VALUE || !triggers.totalsByWatermark()) {
      report(List.of());
    } else if (time > watermark()) {
      // A processing-time timer from version 1 of the state.
      schedule();
    } else if (watermark() < Long.MAX_VALUE) {
      endPeriod();
    }
  }

  /** A total that is behind is reported again only once it has changed or has caught up. */
  private void endPeriod() throws Exception {
    List<Notice.Fault> lag = lag();
    if (lag.isEmpty()) {
      reportedBehind.clear();
      report(lag);
      return;
    }
    schedule();
    Long updates = state.total().updates();
    if (!updates.equals(reportedBehind.value())) {
      reportedBehind.update(updates);
      report(lag);
    }
  }

  private List<Notice.Fault> lag() {
    long watermark = watermark();
    List<Notice.Fault> lag = caveats.ledger().between(watermark, watermark);
    if (timers.currentProcessingTime() - watermark > triggers.reportEvery() + TRANSIT_MILLIS) {
      for (SourceName source : caveats.sources()) {
        String message =
            "Updates were waiting inside the job: it is back-pressured, or its machines' clocks differ.";
        lag.add(
            new Notice.Fault(
                Cause.passing(Caveat.Kind.BEHIND, source.index(), message), Span.ALL, 0));
      }
    }
    return lag;
  }

  /** The record has no timestamp: a Kafka sink would stamp its own with the end of time. */
  private void report(List<Notice.Fault> lag) throws Exception {
    CountedSketch total = state.total();
    long revision = state.nextRevision(KeyedSketches.TOTAL);
    out.accept(
        new StreamRecord<>(
            new FiredSketch(
                state.key(),
                null,
                null,
                revision,
                watermark() < Long.MAX_VALUE,
                total,
                caveats.ofTotal(total, lag),
                null,
                null)));
  }
}
