package dev.ellzero.flink.internal.fold;

import dev.ellzero.sketch.Id;
import dev.ellzero.sketch.SketchSpec;
import java.util.ArrayList;
import java.util.List;

/** Tallies as a pre-fold makes them. */
public final class TestTallies {
  private TestTallies() {}

  /** Returns the tally of one update from the first source. */
  public static Tally ofOneUpdate(SketchSpec spec) {
    KeySums sums = new KeySums(spec, 1, new Queues(0));
    sums.add(0, null, 0, new Id().setLong(7), 1);
    List<Tally> sent = new ArrayList<>();
    sums.sendAll((key, tally) -> sent.add(tally));
    return sent.get(0);
  }
}
