package dev.ellzero.flink.internal.state;

import dev.ellzero.flink.Caveat;
import dev.ellzero.flink.internal.caveat.Notice;
import dev.ellzero.flink.internal.fold.CountedSketch;
import dev.ellzero.flink.internal.fold.PreFoldOutput;
import dev.ellzero.flink.internal.fold.SourceCounts;
import dev.ellzero.flink.internal.sender.Coverage;
import dev.ellzero.formats.internal.time.Triggers;
import dev.ellzero.formats.internal.time.Windows;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import org.apache.flink.runtime.state.VoidNamespace;
import org.apache.flink.streaming.api.operators.InternalTimerService;
import org.apache.flink.streaming.runtime.streamrecord.StreamRecord;
import org.jspecify.annotations.Nullable;

/**
 * Closes windows. It reports a window when the watermark passes its end, and again when a late
 * update or a new caveat reaches it within the allowed lateness. Frees its panes when it expires.
 */
final class WindowTrigger implements ReportTrigger {
  private static final VoidNamespace NONE = VoidNamespace.INSTANCE;

  private final Windows windows;
  private final boolean keepsTotal;
  private final KeyedSketches state;
  private final CaveatResolver caveats;
  private final @Nullable SenderCaveats senders;
  private final Consumer<StreamRecord<FiredSketch>> out;
  private final InternalTimerService<VoidNamespace> timers;
  private final InternalTimerService<VoidNamespace> noteTimers;

  /**
   * The latest timer that has fired. Flink forgets the watermark on a restore; without this, a late
   * update would reopen a freed window and be reported as all of it.
   */
  private long clock;

  WindowTrigger(
      Triggers triggers,
      long restoredWatermark,
      KeyedSketches state,
      CaveatResolver caveats,
      TimerServices services,
      Consumer<StreamRecord<FiredSketch>> out) {
    this.windows = Objects.requireNonNull(triggers.windows());
    this.keepsTotal = triggers.total();
    this.clock = restoredWatermark;
    this.state = state;
    this.caveats = caveats;
    this.senders = caveats.senders();
    this.out = out;
    timers = services.create(TimerServices.REPORTS, this::onTimer);
    noteTimers = services.create("late notes", time -> reportPendingNote());
  }

  @Override
  public long watermark() {
    return Math.max(clock, Math.max(timers.currentWatermark(), noteTimers.currentWatermark()));
  }

  /**
   * Returns the time to be restored as the watermark: that of the latest timer that has fired.
   * Windows settle where no timer fires here, so then it is the watermark itself.
   */
  long clock() {
    return windows.settle() > 0 && watermark() != Long.MAX_VALUE ? watermark() : clock;
  }

  /** A partial whose first window is past the allowed lateness holds rejected records alone. */
  @Override
  public void add(PreFoldOutput.Partial partial) throws Exception {
    long pane = partial.pane();
    long lastEnd = windows.lastReportEnd(pane);
    if (keepsTotal) {
      state.add(KeyedSketches.TOTAL, partial.counted());
    }
    long end = windows.firstEnd(pane);
    // A record can be late by its partition's clock while its window is still revisable here.
    // It goes on the next report all the same, so reports do not depend on this watermark's lag.
    boolean gone = partial.late() ? end - 1 <= watermark() : windows.isLate(pane, watermark());
    Coverage coverage = partial.coverage();
    if (gone && coverage != null) {
      return;
    }
    if (senders != null && coverage != null) {
      senders.cover(pane, coverage);
    }
    if (gone) {
      note(pane, partial.counted().bySource());
      if (windows.expiry(lastEnd) <= watermark()) {
        return;
      }
    }
    boolean isNew = state.add(pane, partial.counted());
    end += gone ? windows.slide() : 0;
    for (; end <= lastEnd && end - 1 <= watermark(); end += windows.slide()) {
      if (windows.isRevisable(end, watermark())) {
        report(end, null);
      }
    }
    if (isNew) {
      if (end <= lastEnd) {
        timers.registerEventTimeTimer(NONE, end - 1);
      }
      timers.registerEventTimeTimer(NONE, windows.expiry(lastEnd));
    }
  }

  @Override
  public void add(Notice notice) throws Exception {
    // A fault without a count, such as compaction, does not concern windows that were read before.
    if (!(notice instanceof Notice.Fault fault) || fault.count() == 0) {
      caveats.ledger().add(notice);
      return;
    }
    List<Long> doubted = revisableWithout(fault);
    caveats.ledger().add(notice);
    doubted.removeIf(end -> !hasCaveat(end, fault));
    if (!doubted.isEmpty()) {
      state.forEachKey(
          () -> {
            for (long end : doubted) {
              report(end, null);
            }
          });
    }
  }

  /** A window's last chance to lose a caveat is just before its lateness has passed. */
  @Override
  public void beforeWatermark(long next) throws Exception {
    if (senders != null) {
      senders.enterBefore(next);
      senders.setTime(Math.min(next, timers.currentProcessingTime()));
      openUntoldPanes(senders, next);
      if (firstRevisable(next) != firstRevisable(watermark())) {
        reviseDoubted(senders);
      }
    }
  }

  /**
   * Gives every key a report of the closing windows in which a producer fell silent. Without one,
   * the reports before them would pass for an all-clear.
   */
  private void openUntoldPanes(SenderCaveats doubts, long next) throws Exception {
    if (watermark() == Long.MAX_VALUE) {
      return;
    }
    for (long pane : doubts.untoldPanes(watermark() + 1)) {
      if (windows.firstEnd(pane) - 1 <= next) {
        state.forEachKey(
            () -> add(new PreFoldOutput.Partial(state.key(), pane, state.empty(), false)));
      }
    }
  }

  private long firstRevisable(long watermark) {
    return Windows.isInRange(watermark)
        ? windows.firstEnd(windows.earliestOnTime(watermark))
        : watermark;
  }

  @Override
  public void beforeCheckpoint() throws Exception {
    if (senders != null) {
      senders.enterBefore(Long.MAX_VALUE);
      senders.setTime(Math.min(watermark(), timers.currentProcessingTime()));
      reviseDoubted(senders);
      senders.expire(watermark());
    }
  }

  /** Reports again the windows whose senders have been heard from, or have fallen silent. */
  private void reviseDoubted(SenderCaveats doubts) throws Exception {
    state.forEachKey(
        () -> {
          for (long end : doubts.doubted()) {
            CountedSketch counted =
                windows.isRevisable(end, watermark()) ? state.window(windows, end) : null;
            if (counted != null && doubts.differFromReport(end, counted)) {
              emit(end, counted, null);
            }
          }
        });
  }

  /** Returns the closed windows in a fault's span that can be revised, and lack its caveat. */
  private List<Long> revisableWithout(Notice.Fault fault) {
    List<Long> ends = new ArrayList<>();
    long watermark = watermark();
    if (windows.lateness() > 0 && watermark != Long.MIN_VALUE && watermark != Long.MAX_VALUE) {
      long from = Math.max(fault.span().from(), windows.earliestOnTime(watermark));
      for (long end = windows.firstEnd(from);
          end - 1 <= watermark && end - windows.span() <= fault.span().to();
          end += windows.slide()) {
        if (!hasCaveat(end, fault)) {
          ends.add(end);
        }
      }
    }
    return ends;
  }

  private boolean hasCaveat(long end, Notice.Fault fault) {
    return ReportTrigger.covers(caveats.ledger().between(end - windows.span(), end - 1), fault);
  }

  private void note(long pane, SourceCounts rejected) throws Exception {
    long dueEnd = windows.firstEnd(windows.earliestOnTime(watermark()) + windows.lateness());
    LateRecordNote earlier = state.lateNote(KeyedSketches.PENDING);
    state.putLateNote(
        KeyedSketches.PENDING,
        new LateRecordNote(pane, pane, dueEnd, rejected.copy()).and(earlier));
    if (windows.settle() > 0) {
      // The windows that wait for these records must hear of them before they settle.
      add(new PreFoldOutput.Partial(state.key(), dueEnd - windows.size(), state.empty(), false));
    } else {
      // Without keys, the records that advance the watermark also bring a next report.
      noteTimers.registerEventTimeTimer(NONE, state.key() == null ? Long.MAX_VALUE : dueEnd - 1);
    }
  }

  /** Emits an empty report for the note of late records, if the key has no upcoming window. */
  private void reportPendingNote() throws Exception {
    LateRecordNote note = state.lateNote(KeyedSketches.PENDING);
    if (note != null
        && note.dueEnd() - 1 <= watermark()
        && !state.anyFrom(note.dueEnd() - windows.span())) {
      emit(note.dueEnd(), state.empty(), note.dueEnd() - 1);
    }
  }

  private void onTimer(long time) throws Exception {
    clock = Math.max(clock, time);
    // One timer may stand for a window that closes, for one that expires, or for both.
    long end = time + 1;
    if (windows.isEnd(end) && state.reports(end) == 0 && report(end, time)) {
      long next = end + windows.slide();
      if (state.any(windows, next - windows.span(), end)) {
        timers.registerEventTimeTimer(NONE, next - 1);
      }
    }
    long expired = end - windows.retention();
    if (windows.isEnd(expired)) {
      state.forgetReports(expired);
      long first = expired - windows.span();
      for (long pane = first; pane < first + windows.slide(); pane += windows.pane()) {
        state.removePane(pane);
        if (senders != null) {
          senders.forget(expired, pane);
        }
      }
    }
  }

  /** Reports a window unless the key has nothing in it, and returns whether it did. */
  private boolean report(long end, @Nullable Long timestamp) throws Exception {
    if (senders != null) {
      // Senders' sketches are large, and are kept for long in case one comes late.
      state.shrinkIfZero(end - windows.pane());
    }
    CountedSketch counted = state.window(windows, end);
    if (counted != null) {
      emit(end, counted, timestamp);
    }
    return counted != null;
  }

  private void emit(long end, CountedSketch counted, @Nullable Long timestamp) throws Exception {
    boolean kept = windows.retention() > 0;
    LateRecordNote note = kept ? state.lateNote(end) : null;
    LateRecordNote pending = state.lateNote(KeyedSketches.PENDING);
    if (pending != null) {
      state.removeLateNote(KeyedSketches.PENDING);
      note = pending.and(note);
      if (kept) {
        // A later revision replaces this one, so it must tell the same.
        state.putLateNote(end, note);
      }
    }
    long revision = 0;
    if (kept) {
      revision = state.nextRevision(end);
      // If that time has passed, the timer fires with the next watermark.
      timers.registerEventTimeTimer(NONE, windows.expiry(end));
    }
    List<Caveat> found = caveats.ofWindow(windows, end, counted, note, List.of());
    if (senders != null) {
      senders.noteReport(end, counted);
    }
    FiredSketch snapshot =
        new FiredSketch(
            state.key(), end - windows.size(), end, revision, false, counted, found, null, null);
    out.accept(
        timestamp == null ? new StreamRecord<>(snapshot) : new StreamRecord<>(snapshot, timestamp));
  }
}
