package dev.ellzero.formats.internal.scan;

import dev.ellzero.formats.internal.update.UpdateBatch;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.jspecify.annotations.Nullable;

/** A record that a {@link Scan} has read. It is valid only until the visitor returns. */
public interface ScannedRecord {
  /** Returns the record's updates, with the source's sign. A readable one has some. */
  UpdateBatch updates();

  /** Returns the offset in a partition, or the line or record number in a file. */
  long position();

  /** Returns what {@link #position} counts: "offset", "line" or "record". */
  String positionUnit();

  /**
   * Returns a file's record or a Kafka record's value for people to read; null for a tombstone. A
   * text that is longer than {@code enough} chars may be incomplete.
   */
  @Nullable String text(int enough);

  /** Returns the bytes of a file's record or of a Kafka record's value; none for a tombstone. */
  byte[] original();

  /** Returns the Kafka key in the same way, or null if there is none. */
  @Nullable String keyText(int enough);

  /** Returns the record as Kafka gave it, or null in a file. */
  @Nullable ConsumerRecord<byte[], byte[]> kafkaRecord();
}
