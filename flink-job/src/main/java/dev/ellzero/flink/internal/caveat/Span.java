package dev.ellzero.flink.internal.caveat;

import dev.ellzero.formats.internal.time.Windows;
import java.io.Serializable;

/**
 * The event times that a cause can touch, both ends included.
 *
 * @param partition if not negative, the span is open: the next record of this partition will tell
 *     where it ends, and {@code to} is provisional
 */
public record Span(long from, long to, int partition) implements Serializable {
  public static final Span ALL = of(Long.MIN_VALUE, Long.MAX_VALUE);

  /** Lies before the year 1, and so touches totals but no window. */
  public static final Span NONE = of(Long.MIN_VALUE, Long.MIN_VALUE / 2);

  /** Returns a span whose end is known. */
  public static Span of(long from, long to) {
    return new Span(from, to, -1);
  }

  /** Returns the smallest span that holds this one and another. */
  Span union(Span other) {
    return of(Math.min(from, other.from), Math.max(to, other.to));
  }

  /** Moves both ends to the starts of their panes, so that spans in the same panes are equal. */
  Span inPanes(Windows windows) {
    return new Span(
        from == Long.MIN_VALUE ? from : windows.paneOf(from),
        to == Long.MAX_VALUE ? to : windows.paneOf(Math.max(from, to)),
        partition);
  }
}
