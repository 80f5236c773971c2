package dev.ellzero.flink.internal.state;

import dev.ellzero.flink.Caveat;
import dev.ellzero.flink.internal.caveat.Notice;
import dev.ellzero.flink.internal.fold.CountedSketch;
import dev.ellzero.flink.internal.request.PendingRequest;
import dev.ellzero.formats.internal.time.Triggers;
import dev.ellzero.formats.internal.time.Windows;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Finds the sketch that a request asks for, in the current key's state. */
record RequestResponder(Triggers triggers, KeyedSketches state, CaveatResolver caveats) {

  FiredSketch to(PendingRequest pending, long watermark) throws Exception {
    Long start = pending.windowStart();
    Windows windows = triggers.windows();
    String refusal = refusal(start, watermark);
    if (refusal != null) {
      return new FiredSketch(
          pending.key(),
          start,
          null,
          0,
          false,
          state.empty(),
          List.of(),
          pending.requestId(),
          refusal);
    }
    Long end = null;
    CountedSketch counted;
    List<Caveat> found;
    if (start == null || windows == null) {
      counted = state.total();
      found = caveats.ofTotal(counted, pending.lag());
    } else {
      end = start + windows.size();
      counted = Objects.requireNonNullElseGet(state.window(windows, end), state::empty);
      List<Notice.Fault> lag = windows.isRevisable(end, watermark) ? pending.lag() : List.of();
      found = new ArrayList<>(caveats.ofWindow(windows, end, counted, state.lateNote(end), lag));
      boolean open = watermark < end - 1;
      if (open || windows.settle() > 0) {
        // A step after the decode takes this off an answer that has no ids.
        String why =
            open
                ? "The window has not closed"
                : "An answer holds its window's own sums and is not settled";
        found.add(
            new Caveat(
                Caveat.Kind.UNSETTLED, "", 0, why + ", so these ids may only be in flight."));
      }
    }
    long revision = state.reports(end == null ? KeyedSketches.TOTAL : end);
    return new FiredSketch(
        pending.key(),
        start,
        end,
        revision,
        end == null,
        counted,
        found,
        pending.requestId(),
        null);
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
