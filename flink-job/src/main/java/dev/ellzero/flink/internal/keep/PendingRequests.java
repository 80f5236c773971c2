package dev.ellzero.flink.internal.keep;

import dev.ellzero.flink.internal.fold.Shipment;
import java.util.HashMap;
import java.util.Map;

/**
 * Requests that some pre-fold subtasks have flushed for and others not yet. They are not
 * checkpointed: a restart loses them, and the asker asks again.
 */
final class PendingRequests {
  private static final class Count {
    final int[] heard;
    int inputsDone;

    Count(int inputs) {
      heard = new int[inputs];
    }
  }

  private final Map<Long, Count> counts = new HashMap<>();

  /** Returns whether this was the last subtask that the request waited for. */
  boolean completedBy(Shipment.Flushed mark) {
    long serial = mark.ticket().serial();
    Count count = counts.computeIfAbsent(serial, key -> new Count(mark.inputs()));
    if (++count.heard[mark.input()] == mark.senders() && ++count.inputsDone == mark.inputs()) {
      counts.remove(serial);
      return true;
    }
    return false;
  }
}
