package dev.ellzero.formats.internal.avro;

import dev.ellzero.formats.internal.update.BadRecordException;
import java.util.HashSet;
import java.util.Objects;
import java.util.Set;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/**
 * Compares schemas that have one fingerprint. Avro's canonical form leaves out logical types and
 * scales, so such schemas take the same bytes but may read other values from them.
 */
final class LogicalTypeComparison {
  private static final int UUID_BYTES = 16;

  private LogicalTypeComparison() {}

  /** Returns the path of the first field that the schemas read differently, or null. */
  static @Nullable String difference(Schema one, Schema other) {
    return difference(one, other, one.getName(), new HashSet<>());
  }

  private static @Nullable String difference(
      Schema one, Schema other, String path, Set<String> records) {
    return switch (one.getType()) {
      case RECORD -> records.add(one.getFullName()) ? inFields(one, other, path, records) : null;
      case UNION -> inBranches(one, other, path, records);
      case ARRAY -> difference(one.getElementType(), other.getElementType(), path, records);
      case MAP -> difference(one.getValueType(), other.getValueType(), path, records);
      case INT, LONG ->
          AvroLogicalTypes.numbers(one).apply(1).equals(AvroLogicalTypes.numbers(other).apply(1))
              ? null
              : path;
      case BYTES, FIXED -> Objects.deepEquals(sample(one), sample(other)) ? null : path;
      default -> null;
    };
  }

  private static @Nullable String inFields(
      Schema one, Schema other, String path, Set<String> records) {
    String found = null;
    for (int i = 0; i < one.getFields().size() && found == null; i++) {
      Schema.Field field = one.getFields().get(i);
      found =
          difference(
              field.schema(),
              other.getFields().get(i).schema(),
              path + "." + field.name(),
              records);
    }
    return found;
  }

  private static @Nullable String inBranches(
      Schema one, Schema other, String path, Set<String> records) {
    String found = null;
    for (int i = 0; i < one.getTypes().size() && found == null; i++) {
      found = difference(one.getTypes().get(i), other.getTypes().get(i), path, records);
    }
    return found;
  }

  /**
   * Returns the value that a schema decodes from fixed sample bytes, or null if it rejects them.
   */
  private static @Nullable Object sample(Schema schema) {
    byte[] bytes = new byte[UUID_BYTES];
    bytes[UUID_BYTES - 1] = 1;
    try {
      return AvroLogicalTypes.bytes(schema, bytes);
    } catch (BadRecordException e) {
      return null;
    }
  }
}
