package dev.ellzero.flink.internal.state;

import dev.ellzero.flink.internal.caveat.Notice;
import dev.ellzero.flink.internal.fold.PreFoldOutput;
import dev.ellzero.flink.internal.request.PendingRequest;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Requests that some pre-fold subtasks have flushed for and others not yet. They are not
 * checkpointed: a restart loses them, and the client asks again.
 */
final class FlushTracker {
  private static final class Count {
    final int[] heard;
    final List<Notice.Fault> lag = new ArrayList<>();
    int inputsDone;

    Count(int inputs) {
      heard = new int[inputs];
    }
  }

  private final Map<Long, Count> counts = new HashMap<>();

  /**
   * Takes a subtask's mark from the keyed channel, or its copy from the broadcast one.
   *
   * @return the request with the lag of all subtasks, if this was the last mark that it waited for
   */
  @Nullable PendingRequest completedBy(PreFoldOutput.Flushed mark, boolean isCopy) {
    long serial = mark.pending().serial();
    Count count = counts.computeIfAbsent(serial, key -> new Count(mark.inputs()));
    if (!isCopy) {
      count.lag.addAll(mark.pending().lag());
    }
    if (++count.heard[mark.input()] == 2 * mark.senders() && ++count.inputsDone == mark.inputs()) {
      counts.remove(serial);
      return mark.pending().withLag(count.lag);
    }
    return null;
  }
}
