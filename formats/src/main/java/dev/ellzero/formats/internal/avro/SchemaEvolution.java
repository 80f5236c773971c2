package dev.ellzero.formats.internal.avro;

import dev.ellzero.formats.internal.update.BadRecordException;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.Map;
import org.apache.avro.AvroRuntimeException;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericData;
import org.apache.avro.generic.GenericDatumWriter;
import org.apache.avro.io.EncoderFactory;
import org.jspecify.annotations.Nullable;

/** Applies the aliases and defaults of a reader's schema to a record of another writer's schema. */
final class SchemaEvolution {
  private SchemaEvolution() {}

  /**
   * Returns the record with the reader's names for renamed fields and its defaults for new ones.
   */
  static @Nullable Object conform(@Nullable Object value, Schema writer, Schema reader)
      throws BadRecordException {
    Schema from = record(writer);
    Schema to = record(reader);
    if (!(value instanceof Map<?, ?> members) || from == null || to == null) {
      return value;
    }
    Map<Object, @Nullable Object> conformed = new LinkedHashMap<>(members);
    for (Schema.Field field : to.getFields()) {
      Schema.Field written = counterpart(field, from, to);
      if (written != null) {
        conformed.remove(written.name());
        conformed.put(
            field.name(), conform(members.get(written.name()), written.schema(), field.schema()));
      } else if (field.hasDefaultValue()) {
        conformed.put(field.name(), defaultOf(field));
      }
    }
    return conformed;
  }

  private static Schema.@Nullable Field counterpart(
      Schema.Field field, Schema writer, Schema reader) {
    Schema.Field same = writer.getField(field.name());
    if (same != null) {
      return same;
    }
    for (Schema.Field other : writer.getFields()) {
      boolean renamed =
          field.aliases().contains(other.name()) || other.aliases().contains(field.name());
      if (renamed && reader.getField(other.name()) == null) {
        return other;
      }
    }
    return null;
  }

  /** Returns the record that a schema is, or is a nullable form of. */
  static @Nullable Schema record(Schema schema) {
    Schema only = withoutNull(schema);
    return only.getType() == Schema.Type.RECORD ? only : null;
  }

  static Schema withoutNull(Schema schema) {
    if (schema.isUnion() && schema.isNullable() && schema.getTypes().size() == 2) {
      return schema.getTypes().get(schema.getTypes().get(0).isNullable() ? 1 : 0);
    }
    return schema;
  }

  private static @Nullable Object defaultOf(Schema.Field field) throws BadRecordException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try {
      new GenericDatumWriter<>(field.schema())
          .write(
              GenericData.get().getDefaultValue(field),
              EncoderFactory.get().directBinaryEncoder(bytes, null));
    } catch (IOException | AvroRuntimeException e) {
      throw new BadRecordException(
          "the default of " + field.name() + " in --schema does not fit its type");
    }
    return new AvroValueReader(new AvroInput().reset(bytes.toByteArray(), 0, bytes.size()))
        .read(field.schema());
  }
}
