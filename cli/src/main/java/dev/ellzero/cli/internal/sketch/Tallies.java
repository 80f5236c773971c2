package dev.ellzero.cli.internal.sketch;

import dev.ellzero.sketch.Id;
import dev.ellzero.sketch.SketchSpec;
import java.util.HashMap;
import java.util.Map;

/** Tallies by slot, with a running estimate of the heap that they take. */
final class Tallies {
  /** About what a slot, its tally and the map's entry take, without the key's text. */
  private static final int ENTRY_BYTES = 200;

  private final SketchSpec spec;
  private Map<Slot, Tally> bySlot = new HashMap<>();
  private long heapBytes;

  Tallies(SketchSpec spec) {
    this.spec = spec;
  }

  void add(Slot slot, Id id, long units) {
    Tally tally = of(slot);
    long before = tally.heapBytes();
    tally.add(id, units);
    heapBytes += tally.heapBytes() - before;
  }

  void reject(Slot slot) {
    of(slot).reject();
  }

  /** Takes over the tallies of another, which is empty afterwards. */
  void takeFrom(Tallies other) {
    other
        .drain()
        .forEach(
            (slot, theirs) -> {
              Tally ours = bySlot.get(slot);
              if (ours == null) {
                put(slot, theirs);
              } else {
                long before = ours.heapBytes();
                ours.merge(theirs);
                heapBytes += ours.heapBytes() - before;
              }
            });
  }

  private Tally of(Slot slot) {
    Tally tally = bySlot.get(slot);
    return tally == null ? put(slot, new Tally(spec)) : tally;
  }

  private Tally put(Slot slot, Tally tally) {
    bySlot.put(slot, tally);
    heapBytes +=
        ENTRY_BYTES + (slot.key() == null ? 0 : 2L * slot.key().length()) + tally.heapBytes();
    return tally;
  }

  long heapBytes() {
    return heapBytes;
  }

  /** Removes and returns all the tallies. */
  Map<Slot, Tally> drain() {
    Map<Slot, Tally> all = bySlot;
    bySlot = new HashMap<>();
    heapBytes = 0;
    return all;
  }
}
