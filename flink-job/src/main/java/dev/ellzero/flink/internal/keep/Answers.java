package dev.ellzero.flink.internal.keep;

import dev.ellzero.flink.Caveat;
import dev.ellzero.flink.internal.caveat.Notice;
import dev.ellzero.flink.internal.fold.Tally;
import dev.ellzero.flink.internal.fold.Ticket;
import dev.ellzero.formats.internal.time.Triggers;
import dev.ellzero.formats.internal.time.Windows;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Finds the sketch that a request asks for, in the current key's state. */
record Answers(Triggers triggers, KeyState state, Caveats caveats) {

  Snapshot to(Ticket ticket, long watermark) throws Exception {
    Long start = ticket.windowStart();
    Windows windows = triggers.windows();
    String refusal = refusal(start, watermark);
    if (refusal != null) {
      return new Snapshot(
          ticket.key(), start, null, 0, state.empty(), List.of(), ticket.requestId(), refusal);
    }
    Long end = null;
    Tally tally;
    List<Caveat> found;
    if (start == null || windows == null) {
      tally = state.total();
      found = caveats.ofTotal(tally, ticket.lag());
    } else {
      end = start + windows.size();
      tally = Objects.requireNonNullElseGet(state.window(windows, end), state::empty);
      List<Notice.Fault> lag = windows.isRevisable(end, watermark) ? ticket.lag() : List.of();
      found = caveats.ofWindow(windows, end, tally, state.lateNote(end), lag);
    }
    long revision = state.reports(end == null ? KeyState.TOTAL : end);
    return new Snapshot(ticket.key(), start, end, revision, tally, found, ticket.requestId(), null);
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
