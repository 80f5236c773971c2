package dev.ellzero.sql.internal;

import org.apache.flink.table.api.DataTypes;
import org.apache.flink.table.catalog.DataTypeFactory;
import org.apache.flink.table.functions.AggregateFunction;
import org.apache.flink.table.types.inference.InputTypeStrategy;
import org.apache.flink.table.types.inference.TypeInference;
import org.apache.flink.table.types.inference.TypeStrategies;
import org.jspecify.annotations.Nullable;

/**
 * An aggregate whose result is a sketch. Flink's generated code calls {@code accumulate}, {@code
 * retract}, {@code merge} and {@code resetAccumulator} by name.
 */
public abstract class SketchAggregate extends AggregateFunction<byte[], SketchAccumulator> {
  private static final long serialVersionUID = 1L;

  private final String name;

  SketchAggregate(String name) {
    this.name = name;
  }

  abstract InputTypeStrategy arguments();

  @Override
  public TypeInference getTypeInference(DataTypeFactory typeFactory) {
    return TypeInference.newBuilder()
        .inputTypeStrategy(arguments())
        .accumulatorTypeStrategy(
            TypeStrategies.explicit(
                DataTypes.RAW(SketchAccumulator.class, new AccumulatorSerializer())))
        .outputTypeStrategy(TypeStrategies.explicit(DataTypes.BYTES()))
        .build();
  }

  @Override
  public SketchAccumulator createAccumulator() {
    return new SketchAccumulator();
  }

  /** Adds the accumulators of other subtasks, or of a window's slices. */
  public void merge(SketchAccumulator accumulator, Iterable<SketchAccumulator> others) {
    try {
      others.forEach(accumulator::merge);
    } catch (IllegalArgumentException e) {
      throw Failures.in(name, e);
    }
  }

  /** Empties an accumulator. */
  public void resetAccumulator(SketchAccumulator accumulator) {
    accumulator.reset();
  }

  @Override
  public byte @Nullable [] getValue(SketchAccumulator accumulator) {
    return accumulator.value();
  }
}
