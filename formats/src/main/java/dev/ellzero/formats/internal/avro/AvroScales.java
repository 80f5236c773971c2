package dev.ellzero.formats.internal.avro;

import dev.ellzero.formats.internal.mapping.Field;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.value.InputText;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import org.apache.avro.LogicalType;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/** Finds the scale that an Avro schema gives to a decimal field. */
final class AvroScales {
  private static final int MAX_DEPTH = 6;

  private AvroScales() {}

  static Optional<Integer> of(Field field, Schema schema) throws BadRecordException {
    return field.scaleIn(decimals(schema, field, MAX_DEPTH));
  }

  /** Returns a record of an Avro schema's shape, with each decimal's scale as its value. */
  private static @Nullable Object decimals(Schema nullable, Field value, int depth)
      throws BadRecordException {
    Schema schema = SchemaEvolution.withoutNull(nullable);
    if (schema.getType() != Schema.Type.RECORD || depth == 0) {
      return "decimal".equals(schema.getProp(LogicalType.LOGICAL_TYPE_PROP))
          ? AvroLogicalTypes.scale(schema)
          : null;
    }
    Map<String, @Nullable Object> members = new HashMap<>();
    for (Schema.Field field : schema.getFields()) {
      if (("after." + InputText.foldCase(value.path()))
          .contains(InputText.foldCase(field.name()))) {
        members.put(field.name(), decimals(field.schema(), value, depth - 1));
      }
    }
    return members;
  }
}
