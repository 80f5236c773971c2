package dev.ellzero.benchmarks.heavy;

import it.unimi.dsi.fastutil.HashCommon;
import it.unimi.dsi.fastutil.longs.Long2IntOpenHashMap;
import it.unimi.dsi.fastutil.longs.LongHeapIndirectPriorityQueue;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;

/**
 * Count-min, and a heap of the ids whose estimates were largest when they were last updated. Where
 * sums can be negative it takes the median of the rows, as the minimum means nothing there.
 */
final class CountMinFinder implements Finder {
  private static final int ROWS = 5;
  private static final int CANDIDATES = 1000;
  private static final int CANDIDATE_BYTES = 48;

  private final boolean signed;
  private final int width;
  private final long[] counters;
  private final long[] readings = new long[ROWS];
  private final long[] ids = new long[CANDIDATES];
  private final long[] magnitudes = new long[CANDIDATES];
  private final Long2IntOpenHashMap places = new Long2IntOpenHashMap(CANDIDATES);
  private final LongHeapIndirectPriorityQueue heap = new LongHeapIndirectPriorityQueue(magnitudes);

  CountMinFinder(long bytes, boolean signed) {
    this.signed = signed;
    width = (int) ((bytes - CANDIDATES * CANDIDATE_BYTES) / Long.BYTES / ROWS);
    counters = new long[ROWS * width];
  }

  @Override
  public String name() {
    return "count-min and heap";
  }

  @Override
  public long bytes() {
    return (long) Long.BYTES * counters.length + CANDIDATES * CANDIDATE_BYTES;
  }

  @Override
  public void add(long id, long value) {
    long magnitude = Math.abs(addAndEstimate(id, value));
    int place = places.getOrDefault(id, -1);
    if (place >= 0) {
      magnitudes[place] = magnitude;
      heap.changed(place);
      return;
    }
    if (heap.size() < CANDIDATES) {
      place = heap.size();
    } else if (magnitude > magnitudes[heap.first()]) {
      place = heap.dequeue();
      places.remove(ids[place]);
    } else {
      return;
    }
    ids[place] = id;
    magnitudes[place] = magnitude;
    places.put(id, place);
    heap.enqueue(place);
  }

  @Override
  public Map<Long, Long> candidates() {
    Map<Long, Long> found = new HashMap<>();
    for (long id : places.keySet().toLongArray()) {
      found.put(id, addAndEstimate(id, 0));
    }
    return found;
  }

  private long addAndEstimate(long id, long value) {
    long least = Long.MAX_VALUE;
    for (int row = 0; row < ROWS; row++) {
      int at = row * width + (int) (((HashCommon.murmurHash3(id + row) >>> 32) * width) >>> 32);
      counters[at] += value;
      readings[row] = counters[at];
      least = Math.min(least, counters[at]);
    }
    if (!signed) {
      return least;
    }
    Arrays.sort(readings);
    return readings[ROWS / 2];
  }
}
