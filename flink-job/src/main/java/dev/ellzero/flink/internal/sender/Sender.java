package dev.ellzero.flink.internal.sender;

import dev.ellzero.avro.ConsumedOffsets;
import dev.ellzero.formats.internal.time.Windows;
import java.util.ArrayList;
import java.util.List;

/**
 * One instance of a client. Of a consumer it keeps earlier heartbeats too, which tell when the
 * group had passed an offset: the first after each window, and a few recent ones.
 */
final class Sender {
  private static final long RECENT_MILLIS = 60_000;
  private static final long SPACING_MILLIS = 6_000;

  /** In order, and never empty. */
  final List<Heartbeat> history = new ArrayList<>();

  /** Whether its records stand in several partitions, where repeats cannot be told. */
  boolean scattered;

  Heartbeat latest() {
    return history.get(history.size() - 1);
  }

  void add(Heartbeat heartbeat, Windows windows) {
    if (!history.isEmpty() && heartbeat.partition != latest().partition) {
      scattered = true;
    } else if (!heartbeat.isConsumer() && !scattered) {
      history.clear();
    }
    history.add(heartbeat);
    for (int i = history.size() - 2; i > 0; i--) {
      Heartbeat kept = history.get(i);
      Heartbeat before = history.get(i - 1);
      boolean old = heartbeat.madeAt - kept.madeAt > RECENT_MILLIS;
      boolean first =
          kept.hasSent(windows.firstEnd(Math.max(0, before.status.getCompleteBefore())));
      if (!first && (old || kept.madeAt - before.madeAt < SPACING_MILLIS)) {
        history.remove(i);
      } else if (heartbeat.madeAt - kept.madeAt > 2 * RECENT_MILLIS) {
        break;
      }
    }
  }

  /** Forgets the heartbeats before a time, but for the latest. */
  void forgetBefore(long time) {
    history.subList(0, history.size() - 1).removeIf(heartbeat -> heartbeat.madeAt < time);
  }

  /** Returns when it had first sent a window's messages up to an offset, or the end of time. */
  long passedAt(Coverage.Partition where, long offset, long end) {
    for (Heartbeat heartbeat : history) {
      ConsumedOffsets position = heartbeat.position(where);
      if (heartbeat.hasSent(end) && position != null && position.getLast() >= offset) {
        return heartbeat.madeAt;
      }
    }
    return Long.MAX_VALUE;
  }
}
