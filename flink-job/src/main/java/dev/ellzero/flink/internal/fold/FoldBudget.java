package dev.ellzero.flink.internal.fold;

import dev.ellzero.sketch.SketchSpec;

/** The memory that the panes of one subtask share. */
final class FoldBudget {
  /** It holds 1,000 busy keys with text ids, given the heap. */
  private static final long MAX_BYTES = 128L << 20;

  final UpdateQueues queues;
  private final long limit;
  private long bytes;

  /** {@code slots} is how many budgets may share the heap. */
  FoldBudget(SketchSpec spec, int slots) {
    long share = Runtime.getRuntime().maxMemory() / 4 / Math.max(2, slots);
    // A limit below a few full sketches would flush each one as soon as it filled.
    limit = Math.max(Math.min(MAX_BYTES, share), 4 * spec.maxBytes());
    queues = new UpdateQueues(Math.min(limit, MAX_BYTES) / 2);
  }

  /** Returns about how much heap the keys and sketches take. The queues come on top. */
  long bytes() {
    return bytes;
  }

  void add(long change) {
    bytes += change;
  }

  /** Returns whether the keys and sketches take more than their limit. */
  boolean isExceeded() {
    return bytes > limit;
  }

  /** Returns whether room must be made before the next update. */
  boolean isFull() {
    return isExceeded() || queues.isFull();
  }
}
