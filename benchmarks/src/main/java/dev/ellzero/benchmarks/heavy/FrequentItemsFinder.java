package dev.ellzero.benchmarks.heavy;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.datasketches.frequencies.ErrorType;
import org.apache.datasketches.frequencies.LongsSketch;

/**
 * DataSketches frequent items. It refuses negative values, so a deleting stream gets two sketches
 * of half the size, one for each sign, and their difference.
 */
final class FrequentItemsFinder implements Finder {
  private static final int SLOT_BYTES = 18;

  private final int slots;
  private final LongsSketch added;
  private final LongsSketch removed;

  /** The sketch's size must be a power of two, so it gets the next one above the budget. */
  FrequentItemsFinder(long bytes, boolean deletes) {
    slots = 2 * Integer.highestOneBit((int) (bytes / SLOT_BYTES));
    added = new LongsSketch(deletes ? slots / 2 : slots);
    removed = new LongsSketch(slots / 2);
  }

  @Override
  public String name() {
    return "frequent items";
  }

  @Override
  public long bytes() {
    return (long) SLOT_BYTES * slots;
  }

  @Override
  public void add(long id, long value) {
    (value > 0 ? added : removed).update(id, Math.abs(value));
  }

  @Override
  public Map<Long, Long> candidates() {
    Map<Long, Long> found = new HashMap<>();
    for (LongsSketch side : List.of(added, removed)) {
      for (LongsSketch.Row row : side.getFrequentItems(ErrorType.NO_FALSE_NEGATIVES)) {
        long id = row.getItem();
        found.put(id, added.getEstimate(id) - removed.getEstimate(id));
      }
    }
    return found;
  }
}
