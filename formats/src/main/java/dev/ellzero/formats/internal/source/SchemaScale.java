package dev.ellzero.formats.internal.source;

import dev.ellzero.formats.internal.avro.AvroContainerReader;
import dev.ellzero.formats.internal.avro.AvroLogicalTypes;
import dev.ellzero.formats.internal.avro.SchemaEvolution;
import dev.ellzero.formats.internal.avro.SchemaFiles;
import dev.ellzero.formats.internal.file.FileStreams;
import dev.ellzero.formats.internal.json.JsonFileReader;
import dev.ellzero.formats.internal.mapping.Field;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.registry.SchemaRegistry;
import dev.ellzero.formats.internal.spi.RecordReader;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.update.BadSourceException;
import dev.ellzero.formats.internal.value.ConnectEnvelope;
import dev.ellzero.formats.internal.value.InputText;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import org.apache.avro.LogicalType;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/** Finds the scale that a source's schema gives to the value's field. */
final class SchemaScale {
  private static final int MAX_FILES = 100;
  private static final int MAX_DEPTH = 6;
  private static final int MAX_EVENTS = 100;

  private SchemaScale() {}

  static OptionalInt of(SourceSpec source) {
    if (!source.settings().has(SourceOptions.VALUE)) {
      return OptionalInt.empty();
    }
    Field value =
        Field.parse(SourceOptions.VALUE, source.settings().get(SourceOptions.VALUE).strip());
    List<Integer> scales = new ArrayList<>();
    source
        .settings()
        .find(SourceOptions.DEBEZIUM_DECIMALS)
        .filter(scale -> scale != SourceOptions.TEXT_DECIMALS)
        .ifPresent(scales::add);
    try {
      if (source.isTopic()) {
        for (Schema schema : topicSchemas(source)) {
          add(value, decimals(schema, value, MAX_DEPTH), scales);
        }
      }
      for (String path : source.files().stream().limit(MAX_FILES).toList()) {
        if (!path.equals("-") && Files.isRegularFile(Path.of(path))) {
          addFile(path, source, value, scales);
        }
      }
    } catch (IOException | BadRecordException e) {
      // The job reports this with its place when it reads the source.
      return OptionalInt.empty();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new BadSourceException(
          source.location() + ": interrupted while waiting for the registry");
    }
    return scales.stream().mapToInt(scale -> Math.max(0, scale)).max();
  }

  private static List<Schema> topicSchemas(SourceSpec source)
      throws InterruptedException, BadRecordException {
    List<Schema> given = SchemaFiles.parse(source.settings());
    Optional<SchemaRegistry> registry = SchemaRegistry.from(source.settings());
    if (!given.isEmpty() || registry.isEmpty()) {
      return given;
    }
    return registry.get().latest(source.topic() + "-value").stream().toList();
  }

  private static void addFile(String path, SourceSpec source, Field value, List<Integer> scales)
      throws IOException, BadRecordException {
    try (RecordReader records = RecordReader.open(FileStreams.open(path), path, source)) {
      if (records instanceof AvroContainerReader avro) {
        add(value, decimals(avro.schema(), value, MAX_DEPTH), scales);
      }
      for (int n = 0; records instanceof JsonFileReader && n < MAX_EVENTS && records.next(); n++) {
        Object record = records.record();
        Object payload = ConnectEnvelope.unwrap(record);
        if (payload == record) {
          return;
        }
        add(value, declared(Field.find(record, "schema")), scales);
      }
    }
  }

  private static void add(Field value, @Nullable Object decimals, List<Integer> scales)
      throws BadRecordException {
    for (String prefix : List.of("", "after.")) {
      if (Field.find(decimals, prefix + value.path()) instanceof Integer scale) {
        scales.add(scale);
        return;
      }
    }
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
      if (("after." + InputText.fold(value.path())).contains(InputText.fold(field.name()))) {
        members.put(field.name(), decimals(field.schema(), value, depth - 1));
      }
    }
    return members;
  }

  /** The same for a schema of Kafka Connect. */
  private static @Nullable Object declared(@Nullable Object schema) throws BadRecordException {
    if (!(Field.find(schema, "fields") instanceof List<?> fields)) {
      String scale = String.valueOf(Field.find(schema, "parameters.scale"));
      return scale.matches("\\d{1,4}") ? Integer.valueOf(scale) : null;
    }
    Map<String, @Nullable Object> members = new HashMap<>();
    for (Object field : fields) {
      members.put(String.valueOf(Field.find(field, "field")), declared(field));
    }
    return members;
  }
}
