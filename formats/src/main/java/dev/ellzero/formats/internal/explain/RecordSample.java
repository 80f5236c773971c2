package dev.ellzero.formats.internal.explain;

import dev.ellzero.avro.v2.InputRecord;
import java.util.List;
import java.util.TreeMap;
import java.util.function.Supplier;

/** The first few records of each side of one entry, so that neither side crowds out the other. */
final class RecordSample {
  private final int perSide;
  private final TreeMap<Place, InputRecord> plus = new TreeMap<>();
  private final TreeMap<Place, InputRecord> minus = new TreeMap<>();

  RecordSample(int perSide) {
    this.perSide = perSide;
  }

  /** Takes a record, which is made only if it is among the first of its side so far. */
  void offer(boolean isPlus, Place place, Supplier<InputRecord> record) {
    TreeMap<Place, InputRecord> side = isPlus ? plus : minus;
    if (side.size() < perSide || place.compareTo(side.lastKey()) < 0) {
      side.put(place, record.get());
      if (side.size() > perSide) {
        side.pollLastEntry();
      }
    }
  }

  /** Returns the records kept, in the order of their places. */
  List<InputRecord> records() {
    TreeMap<Place, InputRecord> both = new TreeMap<>(plus);
    both.putAll(minus);
    return List.copyOf(both.values());
  }
}
