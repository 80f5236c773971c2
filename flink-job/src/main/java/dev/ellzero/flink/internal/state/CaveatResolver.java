package dev.ellzero.flink.internal.state;

import dev.ellzero.flink.Caveat;
import dev.ellzero.flink.internal.caveat.Cause;
import dev.ellzero.flink.internal.caveat.CaveatList;
import dev.ellzero.flink.internal.caveat.Notice;
import dev.ellzero.flink.internal.caveat.SourceName;
import dev.ellzero.flink.internal.fold.CountedSketch;
import dev.ellzero.flink.internal.fold.SourceCounts;
import dev.ellzero.formats.internal.time.Windows;
import java.util.List;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * Works out a report's caveats, from its own rejected records, from the ledger and, with sources of
 * sketches, from their senders.
 */
record CaveatResolver(
    List<SourceName> sources, CaveatLedger ledger, @Nullable SenderCaveats senders) {

  /** {@code lag} tells of the sources that have not been read far enough. */
  List<Caveat> ofTotal(CountedSketch total, List<Notice.Fault> lag) {
    return of(total, ledger.ofTotals(), lag).toList();
  }

  List<Caveat> ofWindow(
      Windows windows,
      long end,
      CountedSketch window,
      @Nullable LateRecordNote note,
      List<Notice.Fault> lag)
      throws Exception {
    CaveatList list = of(window, ledger.between(end - windows.span(), end - 1), lag);
    if (senders != null) {
      senders.doubts(end, window).forEach(list::add);
    }
    if (note != null) {
      addRejected(
          note.counts(),
          source -> Cause.tooLate(source, windows, note.firstPane(), note.lastPane()),
          list);
    }
    return list.toList();
  }

  private CaveatList of(CountedSketch counted, List<Notice.Fault> faults, List<Notice.Fault> lag) {
    CaveatList list = new CaveatList(sources);
    addRejected(
        counted.bySource(),
        source ->
            Cause.lasting(
                Caveat.Kind.REJECTED,
                source,
                "A record of this report was rejected, so it is not in the sums."),
        list);
    faults.forEach(fault -> list.add(fault.cause(), fault.count()));
    lag.forEach(fault -> list.add(fault.cause(), fault.count()));
    return list;
  }

  private static void addRejected(SourceCounts counts, IntFunction<Cause> cause, CaveatList list) {
    for (int source = 0; source < counts.size(); source++) {
      if (counts.rejected(source) > 0) {
        list.add(cause.apply(source), counts.rejected(source));
      }
    }
  }
}
