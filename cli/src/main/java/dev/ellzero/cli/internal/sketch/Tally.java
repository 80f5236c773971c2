package dev.ellzero.cli.internal.sketch;

import dev.ellzero.sketch.Id;
import dev.ellzero.sketch.Sketch;
import dev.ellzero.sketch.SketchSpec;
import dev.ellzero.sketch.internal.sender.Caveat;
import dev.ellzero.sketch.internal.sender.SketchBody;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.List;

/** One slot's sketch, and the counts that go with it. */
final class Tally {
  private final Sketch sketch;
  private long updates;
  private long rejected;

  /** The sum of the values is this plus {@link #carried}. */
  private long units;

  private BigInteger carried = BigInteger.ZERO;

  Tally(SketchSpec spec) {
    sketch = spec.newSketch();
  }

  void add(Id id, long value) {
    sketch.addUnits(id, value);
    updates++;
    addToSum(value);
  }

  void reject() {
    rejected++;
  }

  void merge(Tally other) {
    sketch.merge(other.sketch);
    updates += other.updates;
    rejected += other.rejected;
    carried = carried.add(other.carried);
    addToSum(other.units);
  }

  private void addToSum(long value) {
    long sum = units + value;
    boolean overflows = ((units ^ sum) & (value ^ sum)) < 0;
    if (overflows) {
      carried = carried.add(BigInteger.valueOf(units));
    }
    units = overflows ? value : sum;
  }

  long heapBytes() {
    return sketch.heapBytes();
  }

  SketchBody body(Slot slot) {
    BigDecimal sum = new BigDecimal(carried.add(BigInteger.valueOf(units)), sketch.spec().scale());
    return SketchBody.of(
        slot.key(),
        slot.pane(),
        updates,
        sum,
        sketch,
        rejected == 0 ? List.of() : List.of(Caveat.rejected(rejected)));
  }
}
