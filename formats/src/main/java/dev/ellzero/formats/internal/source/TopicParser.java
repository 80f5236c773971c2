package dev.ellzero.formats.internal.source;

import dev.ellzero.formats.internal.avro.SingleObjectEncoding;
import dev.ellzero.formats.internal.avro.UpdateRecordParser;
import dev.ellzero.formats.internal.changestream.ChangeEventSniffer;
import dev.ellzero.formats.internal.changestream.ChangeHistory;
import dev.ellzero.formats.internal.mapping.AmbiguityResolver;
import dev.ellzero.formats.internal.mapping.Field;
import dev.ellzero.formats.internal.mapping.FieldMapping;
import dev.ellzero.formats.internal.mapping.RecordMapper;
import dev.ellzero.formats.internal.mapping.UpdateValidator;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.sketches.SketchRecords;
import dev.ellzero.formats.internal.sketches.StampParser;
import dev.ellzero.formats.internal.spi.PayloadDecoder;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.update.BadSourceException;
import dev.ellzero.formats.internal.update.Placement;
import dev.ellzero.formats.internal.update.Update;
import dev.ellzero.formats.internal.update.UpdateBatch;
import dev.ellzero.formats.internal.value.FieldPath;
import dev.ellzero.formats.internal.value.IdText;
import dev.ellzero.formats.internal.value.InputLimits;
import dev.ellzero.formats.internal.value.MessageText;
import dev.ellzero.sketch.SketchSpec;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.jspecify.annotations.Nullable;

/** Turns the records of one topic into updates. One thread uses it. */
public final class TopicParser {
  private final SourceSpec source;
  private final Field[] fields;
  private final RecordMapper mapper;
  private final @Nullable UpdateRecordParser updateRecords;
  private final @Nullable StampParser stamps;
  private final PayloadDetector payloads;
  private final KafkaFieldReader kafkaFields;
  private final boolean readsPayload;
  private final boolean looksForChanges;
  private final boolean countsTombstones;
  private final boolean usesKafkaTimestamp;
  private final int idEnd;
  private final ChangeHistory ignoredHistory = new ChangeHistory();

  private TopicParser(SourceSpec source, SketchSpec sketch) {
    Settings settings = source.settings();
    FieldMapping mapping = new FieldMapping(settings);
    UpdateValidator validator = new UpdateValidator(sketch, source.needsTime());
    boolean semicolons = settings.find(SourceOptions.DELIMITER).orElse(',') == ';';
    this.source = source;
    this.fields = mapping.fields().toArray(new Field[0]);
    this.mapper =
        new RecordMapper(
            settings,
            source.sign(),
            validator,
            mapping,
            new AmbiguityResolver(null, mapping),
            semicolons,
            !SourceOptions.declaresCsv(settings),
            Field::path);
    this.updateRecords =
        settings.has(SourceOptions.ID)
            ? null
            : new UpdateRecordParser(settings, source.sign(), validator);
    this.stamps = source.readsStamps() ? new StampParser(validator, source.sign()) : null;
    this.payloads = PayloadDetector.ofValues(source);
    this.kafkaFields = new KafkaFieldReader(source);
    this.readsPayload = mapping.readsPayload() || mapper.requiresChangeEvents();
    this.looksForChanges = mapper.detectsChangeEvents() && !SourceOptions.declaresCsv(settings);
    this.countsTombstones = source.countsTombstones();
    this.usesKafkaTimestamp =
        mapping.time < 0 || fields[mapping.time].origin() == Field.Origin.KAFKA_TIMESTAMP;
    this.idEnd = mapping.idEnd;
  }

  public static TopicParser create(SourceSpec source, SketchSpec sketch) {
    return new TopicParser(source, sketch);
  }

  /** Parses a record for a caller that does not need the change stream's findings. */
  public void parse(ConsumerRecord<byte[], byte[]> record, UpdateBatch into)
      throws BadRecordException, InterruptedException {
    parse(record, into, ignoredHistory);
  }

  /**
   * Appends the updates of a record or tombstone, or none if it throws. It waits for a registry
   * that is down.
   *
   * @param history the change events seen so far in the record's partition
   * @throws BadSourceException if the registry refuses the client
   */
  public void parse(ConsumerRecord<byte[], byte[]> record, UpdateBatch into, ChangeHistory history)
      throws BadRecordException, InterruptedException {
    long time = record.timestamp() < 0 ? Update.NO_TIME : record.timestamp();
    int before = into.size();
    if (stamps != null) {
      stamps.parse(record, into);
      return;
    }
    try {
      try {
        read(record, time, into, history);
      } catch (BadRecordException e) {
        into.truncate(before);
        if (SketchRecords.isOne(record.value())) {
          throw new BadRecordException(
              "the record is a sketch record, but the job was not started on sketches; start it again, without its state, with --with format=sketch after this topic");
        }
        throw e.at(
            updateRecords == null
                ? placeMapped(record, time)
                : placeUpdateRecord(updateRecords, record, time));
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
    return stamps == null
        && (updateRecords == null ? usesKafkaTimestamp : updateRecords.usedRecordTime());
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
    } else if (updateRecords == null) {
      mapped(record, value, time, into, history);
    } else if (UpdateRecordParser.isSingleObject(value)) {
      updateRecords.parse(value, SingleObjectEncoding.HEADER_BYTES, time, into);
    } else {
      updateRecords.parse(value, updateRecordOffset(record), time, into);
    }
  }

  private void tombstone(ConsumerRecord<byte[], byte[]> record, long time, UpdateBatch into)
      throws BadRecordException, InterruptedException {
    for (int i = 0; i < fields.length; i++) {
      Field field = fields[i];
      boolean isCompared = i >= mapper.mapping().compareStart;
      if (field.origin() == Field.Origin.RECORD && !isCompared) {
        throw new BadRecordException(
            "the record is a tombstone, which this --id counts, but it has no field "
                + MessageText.quote(field.name())
                + " for "
                + field.option()
                + "; take that from Kafka's key, headers or timestamp");
      }
      boolean isPayload =
          field.origin() == Field.Origin.KAFKA_VALUE || field.origin() == Field.Origin.RECORD;
      mapper.values[i] =
          isPayload && (i < idEnd || isCompared)
              ? IdText.TOMBSTONE
              : kafkaFields.read(field, record);
    }
    mapper.emit(1, time, into);
  }

  private Placement placeUpdateRecord(
      UpdateRecordParser updates, ConsumerRecord<byte[], byte[]> record, long time)
      throws InterruptedException {
    byte[] value = record.value();
    try {
      return value.length > InputLimits.RECORD_BYTES
          ? updates.placeUnreadable()
          : updates.place(value, updateRecordOffset(record), time);
    } catch (BadRecordException e) {
      return updates.placeUnreadable();
    }
  }

  /** Reads a rejected record again for its key and time, skipping the parts that cannot be read. */
  private Placement placeMapped(ConsumerRecord<byte[], byte[]> record, long time)
      throws InterruptedException {
    for (int i = 0; i < fields.length; i++) {
      try {
        mapper.values[i] = kafkaFields.read(fields[i], record);
      } catch (BadRecordException e) {
        mapper.values[i] = FieldPath.MISSING;
      }
    }
    byte[] value = record.value();
    boolean readable = value != null && value.length <= InputLimits.RECORD_BYTES;
    if (!readable || !mapper.placesByPayload() || !(readsPayload || looksForChanges)) {
      return mapper.placeUnreadable(time);
    }
    try {
      return mapper.place(payloads.require(value, record.headers()).decodeRejected(), time);
    } catch (BadRecordException e) {
      return mapper.placeUnreadable(time);
    }
  }

  /** Finds an UpdateRecord that is bare or in the wire format. */
  private int updateRecordOffset(ConsumerRecord<byte[], byte[]> record)
      throws BadRecordException, InterruptedException {
    PayloadDecoder decoder = payloads.require(record.value(), record.headers());
    int offset = decoder.updateRecordOffset();
    if (offset < 0) {
      throw new BadRecordException(
          "the record is not an UpdateRecord; "
              + UpdateRecordParser.NEEDS_ID
              + "; the fields found are "
              + MessageText.names(FieldPath.paths(decoder.decode())));
    }
    return offset;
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
        mapper.values[i] = kafkaFields.read(fields[i], record);
      }
    }
    if (readsPayload) {
      payloads.require(value, record.headers()).map(mapper, time, into, history);
    } else if (looksForChanges && isInChangeStream(record, history)) {
      mapper.record(payloads.require(value, record.headers()).decode(), time, into, history);
    } else {
      mapper.emit(1, time, into);
    }
  }

  /**
   * Returns whether to decode a payload although no field of it is mapped. Outside a change stream
   * such a payload may be in any format, so a failure to decode it rejects nothing.
   */
  private boolean isInChangeStream(ConsumerRecord<byte[], byte[]> record, ChangeHistory history)
      throws InterruptedException {
    byte[] value = record.value();
    if (history.isChangeStream() || ChangeEventSniffer.startsAsEvent(value)) {
      return true;
    }
    try {
      PayloadDecoder decoder = payloads.find(value, record.headers());
      return decoder != null && decoder.isChangeEvent();
    } catch (BadRecordException e) {
      return false;
    }
  }
}
