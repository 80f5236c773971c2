package dev.ellzero.flink.internal.source.reader;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A partition's end offsets over time, as far as its reader has yet to reach them. Immutable. */
record EndOffsetHistory(List<End> unreached, @Nullable End last) {
  static final EndOffsetHistory EMPTY = new EndOffsetHistory(List.of(), null);

  /** Returned for a lag that the broker has not told. */
  static final long UNKNOWN = -1;

  /** An answer of the broker's is trusted for this long. After that the broker may be down. */
  static final long FRESH_NANOS = 3_000_000_000L;

  /** Records that could be fetched and have waited this long are a backlog, and not in flight. */
  private static final long BACKLOG_NANOS = 2_000_000_000L;

  private static final int MAX_ENDS = 64;

  /**
   * The ends of a partition at one moment.
   *
   * @param offset the high watermark
   * @param stableOffset the last stable offset, which an open transaction holds back
   */
  record End(long offset, long stableOffset, long nanos, long wallMillis) {
    private End seenAt(long earlier) {
      return new End(offset, stableOffset, earlier, wallMillis);
    }
  }

  /** Returns the history with one more end, given the offset up to which all has been read. */
  EndOffsetHistory and(End end, long readTo) {
    List<End> kept = new ArrayList<>(unreached);
    if (last == null) {
      // What was there before the job started is a backlog from the first moment.
      kept.add(end.seenAt(end.nanos() - BACKLOG_NANOS));
    } else if (end.offset() > last.offset() || end.stableOffset() > last.stableOffset()) {
      // After a time without an answer from the broker, the new records may be as old as that time.
      kept.add(end.nanos() - last.nanos() > FRESH_NANOS ? end.seenAt(last.nanos()) : end);
    }
    kept.removeIf(old -> old.offset() <= readTo);
    // Two ends become the later offsets at the earlier time, which errs towards being behind.
    for (int i = 0; unreached.size() >= MAX_ENDS && i + 1 < kept.size(); i++) {
      kept.set(i, kept.remove(i + 1).seenAt(kept.get(i).nanos()));
    }
    return new EndOffsetHistory(kept, end);
  }

  /** Returns how many offsets are unread that were there a period ago, or {@link #UNKNOWN}. */
  long lag(long readTo, long nowNanos, long periodNanos) {
    if (last == null || nowNanos - last.nanos() > Math.max(FRESH_NANOS, periodNanos)) {
      return UNKNOWN;
    }
    long due = readTo;
    for (End end : unreached) {
      long age = nowNanos - end.nanos();
      if (age >= periodNanos) {
        due = Math.max(due, end.offset());
      } else if (age >= BACKLOG_NANOS) {
        due = Math.max(due, end.stableOffset());
      }
    }
    return due - readTo;
  }
}
