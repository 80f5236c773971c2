package dev.ellzero.flink.internal.parse;

import dev.ellzero.flink.internal.options.Settings;
import dev.ellzero.flink.internal.parse.SourceOptions.Format;
import dev.ellzero.sketch.SketchSpec;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import org.apache.avro.Schema;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.header.Header;
import org.jspecify.annotations.Nullable;

/** Turns the records of one topic into updates. One thread uses it. */
public final class TopicParser {
  private final SourceSpec source;
  private final Field[] fields;
  private final Mapper mapper;
  private final @Nullable OwnUpdates own;
  private final Framing valueFraming;
  private final Framing keyFraming;
  private final @Nullable Schema readerSchema;
  private final @Nullable CsvColumns csv;
  private final boolean readsPayload;
  private final AvroInput avro = new AvroInput();
  private @Nullable Schema knownAsOwn;

  private TopicParser(SourceSpec source, SketchSpec sketch) {
    Settings settings = source.settings();
    Mapping mapping = new Mapping(settings);
    List<Schema> schemas = SchemaFiles.parse(settings);
    SchemaRegistry registry = SchemaRegistry.from(settings).orElse(null);
    Format format = settings.find(SourceOptions.FORMAT).orElse(null);
    char delimiter = CsvDialect.givenDelimiter(settings).orElse(',');
    this.source = source;
    this.fields = mapping.fields().toArray(new Field[0]);
    this.mapper = new Mapper(source, sketch, mapping, new Survey(null, mapping), delimiter);
    this.own = settings.has(SourceOptions.ID) ? null : new OwnUpdates(source, sketch);
    this.valueFraming = new Framing(schemas, registry, format);
    this.keyFraming = new Framing(List.of(), registry, null);
    this.readerSchema = schemas.isEmpty() ? null : schemas.get(schemas.size() - 1);
    this.csv = source.isDelimited() ? CsvColumns.ofTopic(source, delimiter) : null;
    this.readsPayload = mapping.readsPayload() || format == Format.DEBEZIUM_JSON;
  }

  public static TopicParser create(SourceSpec source, SketchSpec sketch) {
    return new TopicParser(source, sketch);
  }

  /**
   * Appends the record's updates, or none if it throws. It waits for a registry that is down.
   *
   * @throws BadSourceException if the registry refuses the client
   */
  public void parse(ConsumerRecord<byte[], byte[]> record, UpdateBatch into)
      throws BadRecordException, InterruptedException {
    byte[] value = record.value();
    if (value == null) {
      return;
    }
    long time = record.timestamp() < 0 ? Update.NO_TIME : record.timestamp();
    int before = into.size();
    try {
      if (value.length > Limits.RECORD_BYTES) {
        throw new BadRecordException(Limits.TOO_LARGE);
      }
      if (own == null) {
        mapped(record, value, time, into);
      } else if (Framing.isSingleObject(value)
          && Framing.fingerprint(value) == OwnUpdates.FINGERPRINT) {
        own.parse(value, Framing.SINGLE_OBJECT_HEADER, time, into);
      } else {
        own.parse(value, ownOffset(value), time, into);
      }
    } catch (BadRecordException e) {
      into.truncate(before);
      throw e;
    } catch (BadSourceException e) {
      throw new BadSourceException(source.location() + ": " + e.getMessage());
    }
  }

  /** Finds an UpdateRecord that is bare or in the wire format. */
  @SuppressWarnings("ReferenceEquality") // Schemas are cached, and comparing them is slow.
  private int ownOffset(byte[] value) throws BadRecordException, InterruptedException {
    Framing.Frame frame = valueFraming.of(value);
    Schema schema = frame.schema();
    if (schema == null || (schema != knownAsOwn && !OwnUpdates.isOwn(schema))) {
      throw new BadRecordException(
          "the record is not an UpdateRecord; "
              + OwnUpdates.NEEDS_ID
              + "; the fields found are "
              + Text.names(Field.paths(decode(frame, value))));
    }
    knownAsOwn = schema;
    return frame.offset();
  }

  @SuppressWarnings("ReferenceEquality") // As above; an equal copy only takes the longer way.
  private void mapped(
      ConsumerRecord<byte[], byte[]> record, byte[] value, long time, UpdateBatch into)
      throws BadRecordException, InterruptedException {
    for (int i = 0; i < fields.length; i++) {
      if (fields[i].origin() != Field.Origin.RECORD) {
        mapper.values[i] = fromKafka(fields[i], record);
      }
    }
    if (!readsPayload) {
      mapper.emit(1, time, into);
      return;
    }
    if (csv != null) {
      mapper.record(csv.parse(value), time, into);
      return;
    }
    Framing.Frame frame = valueFraming.of(value);
    Schema writer = frame.schema();
    if (writer == null) {
      mapper.json(value, frame.offset(), value.length - frame.offset(), time, into);
      return;
    }
    Object decoded = decode(frame, value);
    if (readerSchema != null && readerSchema != writer) {
      decoded = SchemaEvolution.conform(decoded, writer, readerSchema);
    }
    mapper.record(decoded, time, into);
  }

  private @Nullable Object decode(Framing.Frame frame, byte[] bytes) throws BadRecordException {
    Schema schema = frame.schema();
    if (schema == null) {
      return Json.read(bytes, frame.offset(), bytes.length - frame.offset());
    }
    try {
      Object value = new AvroReader(avro.reset(bytes, frame.offset(), bytes.length)).read(schema);
      avro.requireEnd();
      return value;
    } catch (BadRecordException e) {
      String advice = frame.offset() == 0 ? Framing.advice(bytes) : "";
      throw advice.isEmpty() ? e : new BadRecordException(e.getMessage() + "; " + advice);
    }
  }

  private @Nullable Object fromKafka(Field field, ConsumerRecord<byte[], byte[]> record)
      throws BadRecordException, InterruptedException {
    return switch (field.origin()) {
      case RECORD, KAFKA_VALUE -> record.value();
      case KAFKA_KEY ->
          field.path().isEmpty() || record.key() == null
              ? record.key()
              : inKey(field, record.key());
      case KAFKA_HEADER -> header(field, record);
      case KAFKA_TIMESTAMP ->
          record.timestamp() < 0 ? null : Instant.ofEpochMilli(record.timestamp());
      case KAFKA_PARTITION -> (long) record.partition();
      case KAFKA_OFFSET -> record.offset();
    };
  }

  private @Nullable Object inKey(Field field, byte[] key)
      throws BadRecordException, InterruptedException {
    Object decoded;
    try {
      if (key.length > Limits.RECORD_BYTES) {
        throw new BadRecordException(Limits.TOO_LARGE);
      }
      decoded = ConnectJson.unwrap(decode(keyFraming.of(key), key));
    } catch (BadRecordException e) {
      throw new BadRecordException("in the Kafka key: " + e.getMessage());
    }
    Object value = field.path().equals("*") ? decoded : field.in(decoded);
    if (value == Field.MISSING) {
      throw new BadRecordException(field.notFound(Field.paths(decoded)));
    }
    return value;
  }

  private static byte @Nullable [] header(Field field, ConsumerRecord<byte[], byte[]> record)
      throws BadRecordException {
    Header header = record.headers().lastHeader(field.path());
    if (header == null) {
      List<String> names = Arrays.stream(record.headers().toArray()).map(Header::key).toList();
      throw new BadRecordException(
          "there is no header "
              + Text.quote(field.path())
              + " for "
              + field.option()
              + "; the headers found are "
              + Text.names(names));
    }
    return header.value();
  }
}
