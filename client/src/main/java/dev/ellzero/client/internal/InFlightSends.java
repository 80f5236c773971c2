package dev.ellzero.client.internal;

import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Gives sends their origin times, and counts by window those whose outcome is still to come. Sends
 * begin under this object's lock, so that none can enter a window that was declared complete. They
 * end without it, so Kafka's I/O thread never waits for the application's threads.
 */
final class InFlightSends {
  /** Beyond Kafka's own timeouts, for a busy I/O thread. */
  private static final long PATIENCE_MILLIS = 30_000;

  /** The sends that began in one window. */
  static final class Window {
    final long start;
    final Set<String> topics = ConcurrentHashMap.newKeySet();
    private final AtomicLong begun = new AtomicLong();
    private final AtomicLong ended = new AtomicLong();

    private Window(long start) {
      this.start = start;
    }

    long inFlight() {
      return begun.get() - ended.get();
    }
  }

  /**
   * The windows at one moment.
   *
   * @param windows those that start before {@code completeBefore} are listed for the last time
   */
  record Progress(long completeBefore, List<Window> windows) {}

  private final AuditSettings settings;
  private final NavigableMap<Long, Window> windows = new ConcurrentSkipListMap<>();
  private volatile @Nullable Window lastEnded;
  private @Nullable Window current;
  private long time;

  InFlightSends(AuditSettings settings, long startedAt) {
    this.settings = settings;
    time = startedAt;
  }

  /** Counts a send, and returns its origin time, which never falls. */
  synchronized long begin(String topic, long now) {
    time = Math.max(time, now);
    if (current == null || time - current.start >= settings.windowMillis) {
      current = new Window(settings.windowStart(time));
      windows.put(current.start, current);
    }
    // An add alone may take a lock.
    if (!current.topics.contains(topic)) {
      current.topics.add(topic);
    }
    current.begun.lazySet(current.begun.get() + 1);
    return time;
  }

  /** Ends a send of an origin time. */
  void end(long originTime) {
    Window window = windowOf(originTime);
    if (window != null) {
      window.ended.incrementAndGet();
    }
  }

  /** Ends a send of a time if its window has one in flight, and otherwise the oldest send. */
  void endNearest(long likelyTime) {
    Window window = windowOf(likelyTime);
    if (window == null || window.inFlight() <= 0) {
      window = oldestInFlight();
    }
    if (window != null) {
      window.ended.incrementAndGet();
    }
  }

  @Nullable Window oldestInFlight() {
    for (Window window : windows.values()) {
      if (window.inFlight() > 0) {
        return window;
      }
    }
    return null;
  }

  private @Nullable Window windowOf(long originTime) {
    Window window = lastEnded;
    if (window == null
        || originTime < window.start
        || originTime - window.start >= settings.windowMillis) {
      window = windows.get(settings.windowStart(originTime));
      lastEnded = window;
    }
    return window;
  }

  /**
   * Completes the windows that are over and have nothing in flight. It also gives up on those whose
   * sends are overdue, since Kafka does not report a send that an Error or a callback cut short.
   */
  synchronized Progress advance(long now, boolean closing) {
    time = Math.max(time, now);
    List<Window> all = new ArrayList<>(windows.values());
    long completeBefore =
        closing
            ? settings.windowStart(time) + settings.windowMillis
            : settings.windowStart(time - Audit.GRACE_MILLIS);
    long overdue = time - settings.sendTimeoutMillis - PATIENCE_MILLIS - settings.windowMillis;
    for (Window window : all) {
      if (!closing && window.inFlight() > 0 && window.start > overdue) {
        completeBefore = Math.min(completeBefore, window.start);
      }
    }
    windows.headMap(completeBefore).clear();
    return new Progress(completeBefore, all);
  }
}
