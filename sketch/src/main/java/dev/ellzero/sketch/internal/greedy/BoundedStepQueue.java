package dev.ellzero.sketch.internal.greedy;

import java.util.List;
import java.util.PriorityQueue;
import org.jspecify.annotations.Nullable;

/**
 * A queue of steps, best first, whose memory does not grow with n. It holds every step offered that
 * is better than a floor, and raises the floor when it is full.
 */
final class BoundedStepQueue {
  private final int keep;
  private final PriorityQueue<Step> queue = new PriorityQueue<>();
  private @Nullable Step floor;

  /** Keeps at least that many of the best steps, and at most twice as many. */
  BoundedStepQueue(int keep) {
    this.keep = keep;
  }

  void offer(@Nullable Step step) {
    if (step == null || (floor != null && step.compareTo(floor) > 0)) {
      return;
    }
    queue.add(step);
    if (queue.size() > 2L * keep) {
      List<Step> best = best(keep);
      floor = best.size() == keep ? best.get(keep - 1) : floor;
      queue.clear();
      queue.addAll(best);
    }
  }

  @Nullable Step poll() {
    return queue.poll();
  }

  /** Returns the best different steps, leaving them in the queue. */
  List<Step> best(int count) {
    return queue.stream().sorted().distinct().limit(count).toList();
  }

  /** Returns whether steps were dropped, so that an empty queue does not mean that none is left. */
  boolean hasDropped() {
    return floor != null;
  }
}
