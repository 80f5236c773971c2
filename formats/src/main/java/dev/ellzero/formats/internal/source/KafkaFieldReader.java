package dev.ellzero.formats.internal.source;

import dev.ellzero.formats.internal.mapping.Field;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.value.ConnectEnvelope;
import dev.ellzero.formats.internal.value.FieldPath;
import dev.ellzero.formats.internal.value.InputLimits;
import dev.ellzero.formats.internal.value.MessageText;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.header.Headers;
import org.jspecify.annotations.Nullable;

/** Reads the fields named {@code kafka:...}: a record's key, raw value, headers and metadata. */
final class KafkaFieldReader {
  private final PayloadDetector keys;

  KafkaFieldReader(SourceSpec source) {
    keys = PayloadDetector.ofKeys(source);
  }

  @Nullable Object read(Field field, ConsumerRecord<byte[], byte[]> record)
      throws BadRecordException, InterruptedException {
    return switch (field.origin()) {
      case RECORD, KAFKA_VALUE -> record.value();
      case KAFKA_KEY ->
          field.path().isEmpty() || record.key() == null
              ? record.key()
              : inKey(field, record.key(), record.headers());
      case KAFKA_HEADER -> header(field, record);
      case KAFKA_TIMESTAMP ->
          record.timestamp() < 0 ? null : Instant.ofEpochMilli(record.timestamp());
      case KAFKA_PARTITION -> (long) record.partition();
      case KAFKA_OFFSET -> record.offset();
    };
  }

  private @Nullable Object inKey(Field field, byte[] key, Headers headers)
      throws BadRecordException, InterruptedException {
    Object decoded;
    try {
      if (key.length > InputLimits.RECORD_BYTES) {
        throw new BadRecordException(InputLimits.TOO_LARGE);
      }
      decoded = ConnectEnvelope.unwrap(keys.require(key, headers).decode());
    } catch (BadRecordException e) {
      throw new BadRecordException("in the Kafka key: " + e.getMessage());
    }
    Object value = field.path().equals("*") ? decoded : field.in(decoded);
    if (value == FieldPath.MISSING) {
      throw new BadRecordException(field.notFound(FieldPath.paths(decoded)));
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
              + MessageText.quote(field.path())
              + " for "
              + field.option()
              + "; the headers found are "
              + MessageText.names(names));
    }
    return header.value();
  }
}
