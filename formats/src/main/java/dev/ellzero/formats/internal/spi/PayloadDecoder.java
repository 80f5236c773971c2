package dev.ellzero.formats.internal.spi;

import dev.ellzero.formats.internal.changestream.ChangeEvent;
import dev.ellzero.formats.internal.changestream.ChangeHistory;
import dev.ellzero.formats.internal.mapping.RecordMapper;
import dev.ellzero.formats.internal.registry.RegisteredPayload;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.update.UpdateBatch;
import dev.ellzero.formats.internal.value.ConnectEnvelope;
import org.jspecify.annotations.Nullable;

/**
 * Decodes the keys or the values of one topic in one format. It is a cursor, so that choosing a
 * format allocates nothing: {@link #accept} sets the payload that the other methods read. One
 * thread uses it.
 */
public interface PayloadDecoder {
  /** Makes a payload the current one and returns true, if it is in this format. */
  boolean accept(byte[] payload);

  /**
   * Makes a payload the current one and returns true, if its registered schema is of this format.
   *
   * @throws BadRecordException if the schema cannot be used
   */
  default boolean accept(RegisteredPayload payload) throws BadRecordException {
    return false;
  }

  /** Decodes the current payload. */
  @Nullable Object decode() throws BadRecordException;

  /** Decodes a rejected payload to find its key and time; throws if they cannot be trusted. */
  default @Nullable Object decodeRejected() throws BadRecordException {
    return decode();
  }

  /** Appends the current payload's updates. The time is the Kafka record's timestamp. */
  default void map(RecordMapper mapper, long time, UpdateBatch into, ChangeHistory history)
      throws BadRecordException {
    mapper.record(decode(), time, into, history);
  }

  /** Returns whether the current payload is a Debezium change event. */
  default boolean isChangeEvent() throws BadRecordException {
    return ChangeEvent.isOne(ConnectEnvelope.payload(decode()));
  }

  /** Returns where a bare Avro UpdateRecord starts in the current payload; -1 if it is not one. */
  default int updateRecordOffset() {
    return -1;
  }

  /** Returns which option would let this format read a payload that none accepted; else empty. */
  default String advice(byte[] payload) {
    return "";
  }
}
