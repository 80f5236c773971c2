package dev.ellzero.flink.internal.state;

import dev.ellzero.flink.internal.caveat.Cause;
import dev.ellzero.flink.internal.caveat.FaultSet;
import dev.ellzero.flink.internal.caveat.Notice;
import dev.ellzero.flink.internal.caveat.Span;
import dev.ellzero.flink.internal.wire.CodecSerializer;
import dev.ellzero.formats.internal.time.Windows;
import java.util.ArrayList;
import java.util.List;
import org.apache.flink.api.common.state.ListState;
import org.apache.flink.api.common.state.ListStateDescriptor;
import org.apache.flink.api.common.state.OperatorStateStore;
import org.jspecify.annotations.Nullable;

/**
 * The faults that concern every key. They are broadcast, so each subtask has the same ledger. A
 * fault is kept while a window that it touches is, and for the totals only as a count by cause.
 */
public final class CaveatLedger {
  private final @Nullable Windows windows;
  private final FaultSet inSpans;
  private final FaultSet inTotals = new FaultSet(null);

  /** Writes a ledger to the state that it was restored from. */
  @FunctionalInterface
  public interface Snapshots {
    /** Every subtask restores what all have stored, so one alone stores its copy. */
    void take(boolean stores) throws Exception;
  }

  public CaveatLedger(@Nullable Windows windows) {
    this.windows = windows;
    inSpans = new FaultSet(windows);
  }

  /** Enters the faults that an operator's state has, and returns what stores them there again. */
  public Snapshots keepIn(OperatorStateStore store) throws Exception {
    ListState<Notice> storedInSpans = restore(store, "faults in spans", inSpans);
    ListState<Notice> storedInTotals = restore(store, "faults in totals", inTotals);
    return stores -> {
      storedInSpans.update(new ArrayList<>(inSpans.select(all -> stores)));
      storedInTotals.update(new ArrayList<>(inTotals.select(all -> stores)));
    };
  }

  private static ListState<Notice> restore(OperatorStateStore store, String name, FaultSet into)
      throws Exception {
    ListState<Notice> state =
        store.getUnionListState(
            new ListStateDescriptor<>(name, new CodecSerializer<>(new Notice.Bytes())));
    state.get().forEach(notice -> into.add((Notice.Fault) notice));
    return state;
  }

  public void add(Notice notice) {
    if (notice instanceof Notice.Bound bound) {
      inSpans.apply(bound);
    } else if (notice instanceof Notice.Fault fault) {
      if (fault.cause().inTotals()) {
        inTotals.add(new Notice.Fault(fault.cause(), Span.ALL, fault.count()));
      }
      if (windows != null || !fault.cause().inTotals()) {
        inSpans.add(fault);
      }
    }
  }

  /** Returns the faults of every running total. */
  List<Notice.Fault> ofTotals() {
    return inTotals.select(fault -> fault.count() >= fault.cause().threshold());
  }

  /** Returns the faults that touch the times from one up to another, both included. */
  public List<Notice.Fault> between(long from, long to) {
    return inSpans.select(
        fault -> fault.span().from() <= to && fault.span().to() >= from && holds(fault.cause()));
  }

  private boolean holds(Cause cause) {
    return cause.threshold() == 0
        || ofTotals().stream().anyMatch(fault -> fault.cause().equals(cause));
  }

  /** Forgets the faults that touch nothing which is still kept at a watermark. */
  public void expire(long watermark) {
    inSpans.take(
        fault -> {
          long to = fault.span().to();
          return to != Long.MAX_VALUE
              && (windows == null
                  ? to < watermark
                  : windows.expiry(windows.lastReportEnd(to)) <= watermark);
        });
  }
}
