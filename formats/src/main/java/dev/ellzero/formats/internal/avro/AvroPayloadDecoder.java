package dev.ellzero.formats.internal.avro;

import dev.ellzero.avro.UpdateRecord;
import dev.ellzero.formats.internal.changestream.ChangeHistory;
import dev.ellzero.formats.internal.mapping.RecordMapper;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.registry.RegisteredPayload;
import dev.ellzero.formats.internal.registry.RegisteredSchema;
import dev.ellzero.formats.internal.registry.WireFormat;
import dev.ellzero.formats.internal.spi.PayloadDecoder;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.update.UpdateBatch;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.avro.Schema;
import org.apache.avro.SchemaNormalization;
import org.jspecify.annotations.Nullable;

/** Decodes Avro in the Confluent wire format, in single-object encoding, or with no header. */
final class AvroPayloadDecoder implements PayloadDecoder {
  private static final int MAX_PROJECTIONS = 1_000;
  private static final Schema UPDATE_RECORD = UpdateRecord.getClassSchema();

  private final Map<Long, Schema> byFingerprint = new HashMap<>();

  private final @Nullable Schema bareSchema;
  private final @Nullable Schema readerSchema;
  private final AvroInput in = new AvroInput();

  private final IdentityHashMap<Schema, Optional<AvroProjection>> projections =
      new IdentityHashMap<>();
  private @Nullable Schema projected;
  private Optional<AvroProjection> projection = Optional.empty();
  private byte[] payload = {};
  private int offset;
  private Schema writerSchema = UPDATE_RECORD;

  /** The last schema that was found to be UpdateRecord's, since comparing schemas is slow. */
  private Schema knownUpdateSchema = UPDATE_RECORD;

  AvroPayloadDecoder(Settings settings) {
    List<Schema> schemas = SchemaFiles.parse(settings);

    bareSchema =
        schemas.size() == 1 && !settings.has(SourceOptions.REGISTRY) ? schemas.get(0) : null;
    // Without --id no field is looked up, and messages list the fields as the writer named them.
    boolean evolves = !schemas.isEmpty() && settings.has(SourceOptions.ID);
    readerSchema = evolves ? schemas.get(schemas.size() - 1) : null;
    byFingerprint.put(UpdateRecordParser.FINGERPRINT, UPDATE_RECORD);
    for (Schema schema : schemas) {
      byFingerprint.put(SchemaNormalization.parsingFingerprint64(schema), schema);
    }
  }

  @Override
  public boolean accept(RegisteredPayload registered) throws BadRecordException {
    return registered.schema().type() == RegisteredSchema.Type.AVRO
        && select(registered.bytes(), registered.start(), registered.schema().avro());
  }

  @Override
  public boolean accept(byte[] bytes) {
    if (SingleObjectEncoding.matches(bytes)) {
      Schema known = byFingerprint.get(SingleObjectEncoding.fingerprint(bytes));
      if (known != null) {
        return select(bytes, SingleObjectEncoding.HEADER_BYTES, known);
      }
    }
    // Bare Avro may start with any bytes, even those of a header.
    return select(bytes, 0, bareSchema);
  }

  @SuppressWarnings("ReferenceEquality") // Storing a reference costs a garbage collector's barrier.
  private boolean select(byte[] bytes, int start, @Nullable Schema schema) {
    if (schema == null) {
      return false;
    }
    payload = bytes;
    offset = start;
    if (writerSchema != schema) {
      writerSchema = schema;
    }
    return true;
  }

  @Override
  @SuppressWarnings("ReferenceEquality") // Schemas are cached; an equal copy is only slower.
  public @Nullable Object decode() throws BadRecordException {
    Object record = decodeAsWritten();
    return readerSchema != null && readerSchema != writerSchema
        ? SchemaEvolution.conform(record, writerSchema, readerSchema)
        : record;
  }

  @SuppressWarnings("ReferenceEquality") // A schema from the registry is never the bare one.
  private @Nullable Object decodeAsWritten() throws BadRecordException {
    try {
      Object record =
          new AvroValueReader(in.reset(payload, offset, payload.length)).read(writerSchema);
      in.requireEnd();
      return record;
    } catch (BadRecordException e) {
      String advice = writerSchema == bareSchema && offset == 0 ? advice(payload) : "";
      throw advice.isEmpty() ? e : new BadRecordException(e.getMessage() + "; " + advice);
    }
  }

  /** Decodes only the named fields where that is enough. Every call passes the same mapper. */
  @Override
  @SuppressWarnings("ReferenceEquality") // Schemas are cached; an equal copy is only slower.
  public void map(RecordMapper mapper, long time, UpdateBatch into, ChangeHistory history)
      throws BadRecordException {
    if (projected != writerSchema) {
      if (projections.size() >= MAX_PROJECTIONS) {
        projections.clear();
      }
      projection =
          readerSchema == null || readerSchema == writerSchema
              ? projections.computeIfAbsent(
                  writerSchema, schema -> AvroProjection.of(schema, mapper))
              : Optional.empty();
      projected = writerSchema;
    }
    if (projection.isPresent() && projection.get().fetch(payload, offset, !into.keepsCells())) {
      mapper.emitPlain(time, into, history);
    } else {
      mapper.record(decode(), time, into, history);
    }
  }

  @Override
  public boolean isChangeEvent() {
    Schema record = SchemaEvolution.record(writerSchema);
    return record != null && record.getField("op") != null;
  }

  @Override
  @SuppressWarnings("ReferenceEquality") // Schemas are cached; an equal copy is only slower.
  public int updateRecordOffset() {
    if (writerSchema != knownUpdateSchema && !UpdateRecordParser.isUpdateRecord(writerSchema)) {
      return -1;
    }
    knownUpdateSchema = writerSchema;
    return offset;
  }

  @Override
  public String advice(byte[] bytes) {
    if (SingleObjectEncoding.matches(bytes)) {
      return "the record is in Avro's single-object encoding, with a schema of the unknown fingerprint "
          + HexFormat.of().toHexDigits(SingleObjectEncoding.fingerprint(bytes))
          + "; add its writer's schema to --schema";
    }
    if (WireFormat.matches(bytes)) {
      return "the record starts as the Confluent wire format does, with schema id "
          + WireFormat.schemaId(bytes)
          + "; give the registry's URL with --registry";
    }
    return "";
  }
}
