package dev.ellzero.formats.internal.sketches;

import dev.ellzero.formats.internal.mapping.UpdateValidator;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.update.Placement;
import dev.ellzero.formats.internal.update.Update;
import dev.ellzero.formats.internal.update.UpdateBatch;
import dev.ellzero.sketch.FixedPoint;
import dev.ellzero.sketch.internal.sender.Stamp;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.header.Header;

/** Turns a topic's records into the updates that the interceptors make of them. */
public final class StampParser {
  private final UpdateValidator validator;
  private final long units;

  public StampParser(UpdateValidator validator, int sign) {
    this.validator = validator;
    this.units = FixedPoint.units(sign, validator.sketch().scale());
  }

  /** Returns a record's stamp. */
  public static Stamp stampOf(ConsumerRecord<byte[], byte[]> record) {
    Header header = record.headers().lastHeader(Stamp.HEADER);
    if (header == null || header.value() == null) {
      throw new IllegalArgumentException(
          "the record has no stamp: its producer does not run ellzero's interceptor, or its headers"
              + " were dropped");
    }
    return Stamp.read(header.value());
  }

  /** Appends a record's update, or none if it throws. */
  public void parse(ConsumerRecord<byte[], byte[]> record, UpdateBatch into)
      throws BadRecordException {
    Placement place = new Placement(true, record.topic(), record.timestamp());
    int before = into.size();
    try {
      Stamp stamp = stampOf(record);
      place = new Placement(true, stamp.topic(), stamp.time());
      Update update = into.append();
      stamp.id(validator.sketch().idType(), update.id);
      update.units = units;
      update.time = stamp.time();
      update.setKey(UpdateValidator.key(stamp.topic()));
      validator.checkIdAndValue(update);
    } catch (IllegalArgumentException e) {
      into.truncate(before);
      throw new BadRecordException(UpdateValidator.reason(e)).at(place);
    }
  }
}
