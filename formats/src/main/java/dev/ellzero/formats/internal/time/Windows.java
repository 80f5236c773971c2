package dev.ellzero.formats.internal.time;

import dev.ellzero.formats.internal.options.Values;
import java.io.Serializable;
import java.math.BigInteger;
import java.time.Duration;
import java.time.Instant;

/**
 * The arithmetic of event-time windows, in epoch milliseconds.
 *
 * <p>Windows start at multiples of the slide. A pane is the longest stretch that no window boundary
 * cuts: an update is folded into its one pane, and a window is the sum of its panes. Panes are
 * named by their start and windows by their end. A window closes when the watermark reaches {@code
 * end - 1}.
 */
public final class Windows implements Serializable {
  private static final long serialVersionUID = 1L;

  private static final long MAX_PANES = 10_000;
  private static final Duration LONGEST = Duration.ofDays(366L * 1_000);
  private static final long FIRST_TIME = Instant.parse("0001-01-01T00:00:00Z").toEpochMilli();
  private static final long LAST_TIME = Instant.parse("9999-12-31T23:59:59.999Z").toEpochMilli();

  private final long size;
  private final long slide;
  private final long pane;
  private final boolean changes;
  private final long lateness;
  private final long retention;
  private final long settle;

  /**
   * Checks the durations against each other.
   *
   * @param changes whether a report is of a window minus the one before
   * @param lateness how long after a window closes an update may still change it
   * @param retain how long after it closes a request may still name it, if longer than that
   */
  public Windows(
      Duration size, Duration slide, boolean changes, Duration lateness, Duration retain) {
    this.size = millis("window", size, 1);
    this.slide = millis("slide", slide, 1);
    this.changes = changes;
    this.lateness = millis("lateness", lateness, 0);
    this.retention = Math.max(this.lateness, millis("retain", retain, 0));
    this.settle = 0;
    this.pane = BigInteger.valueOf(this.size).gcd(BigInteger.valueOf(this.slide)).longValue();
    if (this.slide > this.size) {
      throw new IllegalArgumentException(
          "the slide is longer than the window, so some updates would be in no window");
    }
    if (this.size / pane > MAX_PANES) {
      throw new IllegalArgumentException(
          "this window and slide make "
              + this.size / pane
              + " panes a window, and the limit is "
              + MAX_PANES
              + "; use a longer slide that divides the window");
    }
  }

  private Windows(Windows windows, long settle) {
    this.size = windows.size;
    this.slide = windows.slide;
    this.pane = windows.pane;
    this.changes = windows.changes;
    this.lateness = windows.lateness;
    this.retention = windows.retention;
    this.settle = settle;
  }

  /** Returns these windows with reports that wait this long for later windows to cancel entries. */
  public Windows settling(Duration time) {
    if (slide != size) {
      throw new IllegalArgumentException(
          "with a slide an update is in several windows, so it cannot settle; use tumbling windows");
    }
    if (changes) {
      throw new IllegalArgumentException(
          "only a window's own sums can settle, and not their changes; leave one of the two out");
    }
    return new Windows(this, millis("settle", time, 1));
  }

  private static long millis(String name, Duration duration, long least) {
    if (duration.compareTo(LONGEST) > 0 || duration.compareTo(Duration.ofMillis(least)) < 0) {
      throw new IllegalArgumentException(
          name + " must be from " + least + " ms to 1,000 years, not " + duration);
    }
    return duration.toMillis();
  }

  /** Returns whether a time is in the years 1 to 9999, where window arithmetic cannot overflow. */
  public static boolean isInRange(long time) {
    return time >= FIRST_TIME && time <= LAST_TIME;
  }

  /** Refuses a time that has no window. */
  public static void check(long time) {
    if (time == Long.MIN_VALUE) {
      throw new IllegalArgumentException("the record has no time, and windows need one");
    }
    if (!isInRange(time)) {
      throw new IllegalArgumentException(
          "the time " + time + " ms is outside the years 1 to 9999; is its unit right?");
    }
  }

  public long size() {
    return size;
  }

  public long slide() {
    return slide;
  }

  public long pane() {
    return pane;
  }

  public boolean changes() {
    return changes;
  }

  public long lateness() {
    return lateness;
  }

  /** Returns how long a window is kept after it closes. */
  public long retention() {
    return retention;
  }

  /** Returns the settle time as it was given; 0 if reports are not settled. */
  public long settle() {
    return settle;
  }

  /**
   * Returns how long after its window's end a report is held. That is the settle time rounded up to
   * whole windows, since a sketch does not tell when in its window an update came.
   */
  public long settleSpan() {
    return (settle + size - 1) / size * size;
  }

  /** Returns the pane that holds a time. */
  public long paneOf(long time) {
    return time - Math.floorMod(time, pane);
  }

  /** Returns whether a window ends at this time. */
  public boolean isEnd(long time) {
    return Math.floorMod(time - size, slide) == 0;
  }

  /** Returns the end of the first window that holds a time. */
  public long firstEnd(long time) {
    return time - Math.floorMod(time - size, slide) + slide;
  }

  /** Returns the end of the last window that holds a time. */
  public long lastEnd(long time) {
    return time - Math.floorMod(time, slide) + size;
  }

  /** Returns how far before a window's end the panes of its report begin. */
  public long span() {
    return changes ? size + slide : size;
  }

  /**
   * Returns how a time in a window's {@link #span} counts in its report: 1, or with changes also -1
   * if it is only in the window before, and 0 if it is in both.
   */
  public int weight(long time, long end) {
    return (time >= end - size ? 1 : 0) - (changes && time < end - slide ? 1 : 0);
  }

  /** Returns the end of the last window whose report a time counts in. */
  public long lastReportEnd(long time) {
    return lastEnd(time) + span() - size;
  }

  /** Returns the watermark at which a window's state is freed. */
  public long expiry(long end) {
    return end - 1 + retention;
  }

  /**
   * Returns whether an update comes too late. It does once the first of its windows is past the
   * allowed lateness, so an update is either in all of its windows or rejected.
   */
  public boolean isLate(long time, long watermark) {
    return time <= watermark && firstEnd(time) - 1 + lateness <= watermark;
  }

  /** Returns the time from which no update is late at a watermark, wherever its window ends. */
  public long earliestOnTime(long watermark) {
    return watermark < FIRST_TIME ? Long.MIN_VALUE : Math.min(watermark, LAST_TIME) + 1 - lateness;
  }

  /** Returns whether a window that has closed can still be reported again. */
  public boolean isRevisable(long end, long watermark) {
    return watermark < end - 1 + lateness;
  }

  /** Returns why an update is late. */
  public String lateReason(long time) {
    return "late: its time "
        + Instant.ofEpochMilli(time)
        + " is in a window that ended at "
        + Instant.ofEpochMilli(firstEnd(time))
        + " and has closed, and the allowed lateness of "
        + Values.spelling(Duration.ofMillis(lateness))
        + " has passed";
  }
}
