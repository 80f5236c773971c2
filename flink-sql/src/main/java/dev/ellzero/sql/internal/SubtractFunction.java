package dev.ellzero.sql.internal;

import org.apache.flink.table.api.DataTypes;
import org.apache.flink.table.catalog.DataTypeFactory;
import org.apache.flink.table.functions.ScalarFunction;
import org.apache.flink.table.types.inference.InputTypeStrategies;
import org.apache.flink.table.types.inference.TypeInference;
import org.apache.flink.table.types.inference.TypeStrategies;
import org.jspecify.annotations.Nullable;

/** {@code ELLZERO_SUBTRACT(a, b)}: the sketch of the difference. */
public final class SubtractFunction extends ScalarFunction {
  static final String NAME = "ELLZERO_SUBTRACT";
  private static final long serialVersionUID = 1L;

  SubtractFunction() {}

  @Override
  public TypeInference getTypeInference(DataTypeFactory typeFactory) {
    return TypeInference.newBuilder()
        .inputTypeStrategy(
            InputTypeStrategies.explicitSequence(DataTypes.BYTES(), DataTypes.BYTES()))
        .outputTypeStrategy(TypeStrategies.explicit(DataTypes.BYTES()))
        .build();
  }

  /** Takes a null sketch as empty, and returns null if both are null. */
  public byte @Nullable [] eval(byte @Nullable [] a, byte @Nullable [] b) {
    SketchAccumulator difference = new SketchAccumulator();
    try {
      difference.update(a, false);
      difference.update(b, true);
    } catch (IllegalArgumentException e) {
      throw Failures.in(NAME, e);
    }
    return difference.bytes();
  }
}
