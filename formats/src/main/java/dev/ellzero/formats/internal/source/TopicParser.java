package dev.ellzero.formats.internal.source;

import dev.ellzero.formats.internal.avro.AvroInput;
import dev.ellzero.formats.internal.avro.AvroValueReader;
import dev.ellzero.formats.internal.avro.Framing;
import dev.ellzero.formats.internal.avro.SchemaEvolution;
import dev.ellzero.formats.internal.avro.SchemaFiles;
import dev.ellzero.formats.internal.avro.UpdateRecordParser;
import dev.ellzero.formats.internal.changestream.ChangeEvent;
import dev.ellzero.formats.internal.changestream.ChangeEventSniffer;
import dev.ellzero.formats.internal.changestream.ChangeHistory;
import dev.ellzero.formats.internal.csv.CsvColumns;
import dev.ellzero.formats.internal.csv.CsvDialect;
import dev.ellzero.formats.internal.json.JsonValueReader;
import dev.ellzero.formats.internal.mapping.AmbiguityResolver;
import dev.ellzero.formats.internal.mapping.Field;
import dev.ellzero.formats.internal.mapping.FieldMapping;
import dev.ellzero.formats.internal.mapping.FieldRoles;
import dev.ellzero.formats.internal.mapping.RecordMapper;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.options.SourceOptions.Format;
import dev.ellzero.formats.internal.registry.SchemaRegistry;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.update.BadSourceException;
import dev.ellzero.formats.internal.update.Placement;
import dev.ellzero.formats.internal.update.Update;
import dev.ellzero.formats.internal.update.UpdateBatch;
import dev.ellzero.formats.internal.value.ConnectEnvelope;
import dev.ellzero.formats.internal.value.IdText;
import dev.ellzero.formats.internal.value.InputLimits;
import dev.ellzero.formats.internal.value.InputText;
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
  private final RecordMapper mapper;
  private final @Nullable UpdateRecordParser own;
  private final Framing valueFraming;
  private final Framing keyFraming;
  private final @Nullable Schema readerSchema;
  private final @Nullable CsvColumns csv;
  private final boolean readsPayload;
  private final boolean looksForChanges;
  private final boolean countsTombstones;
  private final boolean timeIsKafkas;
  private final int idEnd;
  private final ChangeHistory unwatched = new ChangeHistory();
  private final AvroInput avro = new AvroInput();
  private @Nullable Schema knownAsOwn;

  private TopicParser(SourceSpec source, SketchSpec sketch) {
    Settings settings = source.settings();
    FieldMapping mapping = new FieldMapping(settings);
    List<Schema> schemas = SchemaFiles.parse(settings);
    Format format = settings.find(SourceOptions.FORMAT).orElse(null);
    char delimiter = CsvDialect.givenDelimiter(settings).orElse(',');
    this.source = source;
    this.fields = mapping.fields().toArray(new Field[0]);
    this.mapper = new RecordMapper(source, sketch, mapping, new AmbiguityResolver(null, mapping), delimiter);
    this.own = settings.has(SourceOptions.ID) ? null : new UpdateRecordParser(source, sketch);
    this.valueFraming = new Framing(schemas, registry(source, "-value"), format);
    this.keyFraming = new Framing(List.of(), registry(source, "-key"), null);
    this.readerSchema = schemas.isEmpty() ? null : schemas.get(schemas.size() - 1);
    this.csv = source.isDelimited() ? CsvColumns.ofTopic(source, delimiter) : null;
    this.readsPayload = mapping.readsPayload() || format == Format.DEBEZIUM_JSON;
    this.looksForChanges = csv == null && FieldRoles.namesRowsWithoutColumns(mapping);
    this.countsTombstones = source.countsTombstones();
    this.timeIsKafkas =
        mapping.time < 0 || fields[mapping.time].origin() == Field.Origin.KAFKA_TIMESTAMP;
    this.idEnd = mapping.idEnd;
  }

  private static @Nullable SchemaRegistry registry(SourceSpec source, String subjectSuffix) {
    return SchemaRegistry.from(source.settings())
        .map(registry -> registry.forSubject(source.topic() + subjectSuffix))
        .orElse(null);
  }

  public static TopicParser create(SourceSpec source, SketchSpec sketch) {
    return new TopicParser(source, sketch);
  }

  /** Parses a record for a caller that does not look at findings. */
  public void parse(ConsumerRecord<byte[], byte[]> record, UpdateBatch into)
      throws BadRecordException, InterruptedException {
    parse(record, into, unwatched);
  }

  /**
   * Appends the updates of a record or tombstone, or none if it throws. It waits for a registry
   * that is down.
   *
   * @param history that of the earlier records of the record's partition
   * @throws BadSourceException if the registry refuses the client
   */
  public void parse(ConsumerRecord<byte[], byte[]> record, UpdateBatch into, ChangeHistory history)
      throws BadRecordException, InterruptedException {
    long time = record.timestamp() < 0 ? Update.NO_TIME : record.timestamp();
    int before = into.size();
    try {
      try {
        read(record, time, into, history);
      } catch (BadRecordException e) {
        into.truncate(before);
        throw e.at(own == null ? placeMapped(record, time) : placeOwn(own, record.value(), time));
      }
    } catch (BadSourceException e) {
      throw new BadSourceException(source.location() + ": " + e.getMessage());
    }
  }

  /**
   * Returns whether the event time of the last record that gave updates or was rejected was its
   * Kafka timestamp.
   */
  public boolean usedKafkaTimestamp() {
    return own == null ? timeIsKafkas : own.usedRecordTime();
  }

  private void read(
      ConsumerRecord<byte[], byte[]> record, long time, UpdateBatch into, ChangeHistory history)
      throws BadRecordException, InterruptedException {
    byte[] value = record.value();
    if (value == null) {
      if (countsTombstones && !history.isChangeStream()) {
        tombstone(record, time, into);
      }
    } else if (value.length > InputLimits.RECORD_BYTES) {
      throw new BadRecordException(InputLimits.TOO_LARGE);
    } else if (own == null) {
      mapped(record, value, time, into, history);
    } else if (Framing.isSingleObject(value)
        && Framing.fingerprint(value) == UpdateRecordParser.FINGERPRINT) {
      own.parse(value, Framing.SINGLE_OBJECT_HEADER, time, into);
    } else {
      own.parse(value, ownOffset(value), time, into);
    }
  }

  private void tombstone(ConsumerRecord<byte[], byte[]> record, long time, UpdateBatch into)
      throws BadRecordException, InterruptedException {
    for (int i = 0; i < fields.length; i++) {
      Field field = fields[i];
      if (field.origin() == Field.Origin.RECORD) {
        throw new BadRecordException(
            "the record is a tombstone, which this --id counts, but it has no field "
                + InputText.quote(field.name())
                + " for "
                + field.option()
                + "; take that from Kafka's key, headers or timestamp");
      }
      boolean isPayloadInId = i < idEnd && field.origin() == Field.Origin.KAFKA_VALUE;
      mapper.values[i] = isPayloadInId ? IdText.TOMBSTONE : fromKafka(field, record);
    }
    mapper.emit(1, time, into);
  }

  private Placement placeOwn(UpdateRecordParser updates, byte[] value, long time)
      throws InterruptedException {
    try {
      return value.length > InputLimits.RECORD_BYTES
          ? updates.placeUnreadable()
          : updates.place(value, ownOffset(value), time);
    } catch (BadRecordException e) {
      return updates.placeUnreadable();
    }
  }

  /** Reads a rejected record again, going on past each part that cannot be read. */
  private Placement placeMapped(ConsumerRecord<byte[], byte[]> record, long time)
      throws InterruptedException {
    for (int i = 0; i < fields.length; i++) {
      try {
        mapper.values[i] = fromKafka(fields[i], record);
      } catch (BadRecordException e) {
        mapper.values[i] = Field.MISSING;
      }
    }
    byte[] value = record.value();
    boolean readable = value != null && value.length <= InputLimits.RECORD_BYTES;
    if (!readable || !mapper.placesByPayload() || !(readsPayload || looksForChanges)) {
      return mapper.placeUnreadable(time);
    }
    try {
      return mapper.place(
          csv != null ? csv.parseWhole(value) : payload(valueFraming.of(value), value), time);
    } catch (BadRecordException e) {
      return mapper.placeUnreadable(time);
    }
  }

  /** Finds an UpdateRecord that is bare or in the wire format. */
  @SuppressWarnings("ReferenceEquality") // Schemas are cached, and comparing them is slow.
  private int ownOffset(byte[] value) throws BadRecordException, InterruptedException {
    Framing.Frame frame = valueFraming.of(value);
    Schema schema = frame.schema();
    if (schema == null || (schema != knownAsOwn && !UpdateRecordParser.isOwn(schema))) {
      throw new BadRecordException(
          "the record is not an UpdateRecord; "
              + UpdateRecordParser.NEEDS_ID
              + "; the fields found are "
              + InputText.names(Field.paths(decode(frame, value))));
    }
    knownAsOwn = schema;
    return frame.offset();
  }

  private void mapped(
      ConsumerRecord<byte[], byte[]> record,
      byte[] value,
      long time,
      UpdateBatch into,
      ChangeHistory history)
      throws BadRecordException, InterruptedException {
    for (int i = 0; i < fields.length; i++) {
      if (fields[i].origin() != Field.Origin.RECORD) {
        mapper.values[i] = fromKafka(fields[i], record);
      }
    }
    if (!readsPayload) {
      if (looksForChanges && isInChangeStream(value, history)) {
        mapper.record(payload(valueFraming.of(value), value), time, into, history);
      } else {
        mapper.emit(1, time, into);
      }
      return;
    }
    if (csv != null) {
      mapper.record(csv.parse(value), time, into, history);
      return;
    }
    Framing.Frame frame = valueFraming.of(value);
    if (frame.schema() == null) {
      mapper.json(value, frame.offset(), value.length - frame.offset(), time, into, history);
    } else {
      mapper.record(payload(frame, value), time, into, history);
    }
  }

  /**
   * Returns whether to decode a payload of which no field is named. Outside a change stream such a
   * payload may be in any format, so one that cannot be decoded is no fault.
   */
  private boolean isInChangeStream(byte[] value, ChangeHistory history)
      throws InterruptedException {
    if (history.isChangeStream() || ChangeEventSniffer.startsAsEvent(value)) {
      return true;
    }
    try {
      if (!valueFraming.hasSchemas() && !ChangeEventSniffer.inJson(value, 0, value.length)) {
        return false;
      }
      Framing.Frame frame = valueFraming.of(value);
      Schema schema = frame.schema();
      return schema != null
          ? ChangeEventSniffer.inSchema(schema)
          : ChangeEventSniffer.inJson(value, 0, value.length)
              && ChangeEvent.isOne(ConnectEnvelope.payload(decode(frame, value)));
    } catch (BadRecordException e) {
      return false;
    }
  }

  @SuppressWarnings("ReferenceEquality") // As above; an equal copy only takes the longer way.
  private @Nullable Object payload(Framing.Frame frame, byte[] value) throws BadRecordException {
    Object decoded = decode(frame, value);
    Schema writer = frame.schema();
    return writer != null && readerSchema != null && readerSchema != writer
        ? SchemaEvolution.conform(decoded, writer, readerSchema)
        : decoded;
  }

  private @Nullable Object decode(Framing.Frame frame, byte[] bytes) throws BadRecordException {
    Schema schema = frame.schema();
    if (schema == null) {
      return JsonValueReader.read(bytes, frame.offset(), bytes.length - frame.offset());
    }
    try {
      Object value = new AvroValueReader(avro.reset(bytes, frame.offset(), bytes.length)).read(schema);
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
      if (key.length > InputLimits.RECORD_BYTES) {
        throw new BadRecordException(InputLimits.TOO_LARGE);
      }
      decoded = ConnectEnvelope.unwrap(decode(keyFraming.of(key), key));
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
              + InputText.quote(field.path())
              + " for "
              + field.option()
              + "; the headers found are "
              + InputText.names(names));
    }
    return header.value();
  }
}
