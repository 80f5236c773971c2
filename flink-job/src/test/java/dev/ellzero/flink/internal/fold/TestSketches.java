package dev.ellzero.flink.internal.fold;

import dev.ellzero.sketch.Id;
import dev.ellzero.sketch.SketchSpec;
import java.util.ArrayList;
import java.util.List;

/** Tallies as a pre-fold makes them. */
public final class TestSketches {
  private TestSketches() {}

  /** Returns the sketch of one update from the first source. */
  public static CountedSketch ofOneUpdate(SketchSpec spec) {
    PaneBuffer sums = new PaneBuffer(spec, 1, new FoldBudget(spec, 1));
    sums.add(0, null, 0, new Id().setLong(7), 1);
    List<CountedSketch> sent = new ArrayList<>();
    sums.sendAll(false, (key, counted) -> sent.add(counted));
    return sent.get(0);
  }
}
