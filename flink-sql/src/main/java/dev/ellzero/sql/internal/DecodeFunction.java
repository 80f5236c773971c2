package dev.ellzero.sql.internal;

import dev.ellzero.sketch.Decoded;
import dev.ellzero.sketch.Entry;
import dev.ellzero.sketch.FixedPoint;
import dev.ellzero.sketch.Sketch;
import dev.ellzero.sketch.Status;
import org.apache.flink.table.api.DataTypes;
import org.apache.flink.table.catalog.DataTypeFactory;
import org.apache.flink.table.functions.TableFunction;
import org.apache.flink.table.types.DataType;
import org.apache.flink.table.types.inference.InputTypeStrategies;
import org.apache.flink.table.types.inference.TypeInference;
import org.apache.flink.table.types.inference.TypeStrategies;
import org.apache.flink.types.Row;
import org.jspecify.annotations.Nullable;

/**
 * {@code ELLZERO_DECODE(sketch)}: a row for each entry. It always gives a row, so that a join with
 * it cannot drop a sketch that is PARTIAL or FAILED.
 */
public final class DecodeFunction extends TableFunction<Row> {
  static final String NAME = "ELLZERO_DECODE";
  private static final long serialVersionUID = 1L;

  DecodeFunction() {}

  @Override
  public TypeInference getTypeInference(DataTypeFactory typeFactory) {
    // Holds every value of every scale, which is not known until a sketch is read.
    DataType amount = DataTypes.DECIMAL(38, FixedPoint.MAX_SCALE);
    return TypeInference.newBuilder()
        .inputTypeStrategy(InputTypeStrategies.explicitSequence(DataTypes.BYTES()))
        .outputTypeStrategy(
            TypeStrategies.explicit(
                DataTypes.ROW(
                    DataTypes.FIELD("status", DataTypes.STRING()),
                    DataTypes.FIELD("id", DataTypes.STRING()),
                    DataTypes.FIELD("amount", amount),
                    DataTypes.FIELD("error", amount),
                    DataTypes.FIELD("estimated_support", DataTypes.BIGINT()))))
        .build();
  }

  /** Emits the rows of a sketch. */
  public void eval(byte @Nullable [] sketch) {
    if (sketch == null) {
      collect(Row.of(Status.FAILED.name(), null, null, null, null));
      return;
    }
    Decoded decoded = decode(sketch);
    String status = decoded.status().name();
    long support = decoded.estimatedSupport();
    if (decoded.entries().isEmpty()) {
      collect(Row.of(status, null, null, null, support));
    }
    for (Entry entry : decoded.entries()) {
      collect(Row.of(status, entry.id(), entry.value(), entry.error(), support));
    }
  }

  private static Decoded decode(byte[] sketch) {
    try {
      return Sketch.fromBytes(sketch).decode();
    } catch (IllegalArgumentException e) {
      throw Failures.in(NAME, e);
    }
  }
}
