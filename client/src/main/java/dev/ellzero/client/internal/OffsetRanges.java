package dev.ellzero.client.internal;

import dev.ellzero.sketch.internal.sender.SketchBody;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** The lowest and highest offset in each partition of one topic. */
final class OffsetRanges {
  /** Stands for a first offset that is not known. */
  static final long UNKNOWN = -1;

  // By partition, the first offset and the one after the last. An end of 0 marks no messages.
  private long[] bounds = new long[0];

  void add(int partition, long first, long last) {
    int at = 2 * partition;
    if (at >= bounds.length) {
      bounds = Arrays.copyOf(bounds, at + 2);
    }
    bounds[at] = bounds[at + 1] == 0 ? first : Math.min(bounds[at], first);
    bounds[at + 1] = Math.max(bounds[at + 1], last + 1);
  }

  List<SketchBody.Acknowledged> toList() {
    List<SketchBody.Acknowledged> ranges = new ArrayList<>();
    for (int at = 0; at < bounds.length; at += 2) {
      if (bounds[at + 1] != 0) {
        ranges.add(new SketchBody.Acknowledged(at / 2, bounds[at], bounds[at + 1] - 1));
      }
    }
    return ranges;
  }

  long heapBytes() {
    return (long) Long.BYTES * bounds.length;
  }
}
