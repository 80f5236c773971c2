package dev.ellzero.flink.internal.sender;

import java.util.function.BooleanSupplier;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;

/**
 * One key's window, as far as the judgement of its senders needs it.
 *
 * @param revisableUntil when the allowed lateness has passed
 * @param now the watermark, or the wall clock if that is earlier
 * @param hasUpdatesOf whether a source has given it any update
 * @param isZero whether everything in it has cancelled
 */
public record AuditedWindow(
    @Nullable String key,
    long start,
    long end,
    long revisableUntil,
    long now,
    Coverage coverage,
    IntPredicate hasUpdatesOf,
    BooleanSupplier isZero) {

  /** Returns whether a sender may have been alive in this window or after it. */
  boolean mayConcern(Heartbeat last) {
    return start <= last.madeAt + SenderTable.AFTERLIFE_MILLIS;
  }
}
