package dev.ellzero.formats.internal.scan;

import dev.ellzero.formats.internal.update.UpdateBatch;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.jspecify.annotations.Nullable;

/** A record that a {@link Scan} has read. It is valid only until the visitor returns. */
public interface ScannedRecord {
  /** Returns the record's updates, with the source's sign. There is at least one. */
  UpdateBatch updates();

  /** Returns the offset in a partition, or the line or record number in a file. */
  long position();

  /**
   * Returns a file's record as it stands there, or a Kafka record's value; null for a tombstone.
   */
  byte @Nullable [] original();

  /** Returns the record as Kafka gave it, or null in a file. */
  @Nullable ConsumerRecord<byte[], byte[]> kafkaRecord();
}
