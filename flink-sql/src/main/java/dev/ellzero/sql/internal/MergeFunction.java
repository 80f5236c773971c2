package dev.ellzero.sql.internal;

import org.apache.flink.table.api.DataTypes;
import org.apache.flink.table.types.inference.InputTypeStrategies;
import org.apache.flink.table.types.inference.InputTypeStrategy;
import org.jspecify.annotations.Nullable;

/** {@code ELLZERO_MERGE(sketch)}: the sum of a group's sketches. */
public final class MergeFunction extends SketchAggregate {
  static final String NAME = "ELLZERO_MERGE";
  private static final long serialVersionUID = 1L;

  MergeFunction() {
    super(NAME);
  }

  @Override
  InputTypeStrategy arguments() {
    return InputTypeStrategies.explicitSequence(DataTypes.BYTES());
  }

  /** Adds a sketch. */
  public void accumulate(SketchAccumulator accumulator, byte @Nullable [] sketch) {
    update(accumulator, sketch, false);
  }

  /** Takes a sketch out again. */
  public void retract(SketchAccumulator accumulator, byte @Nullable [] sketch) {
    update(accumulator, sketch, true);
  }

  private static void update(
      SketchAccumulator accumulator, byte @Nullable [] sketch, boolean retract) {
    try {
      accumulator.update(sketch, retract);
    } catch (IllegalArgumentException e) {
      throw Failures.in(NAME, e);
    }
  }
}
