package dev.ellzero.client.internal;

import dev.ellzero.sketch.internal.sender.StampWriter;
import java.nio.ByteBuffer;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.utils.Bytes;
import org.jspecify.annotations.Nullable;

/** Where a producer finds the id of a message: the setting {@code ellzero.id}. */
sealed interface IdSource {
  /** The stamp repeats the id, and a long one could push a record over Kafka's size limit. */
  int MAX_LENGTH = 1024;

  /** Returns the record's stamp, or null if it has no usable id. */
  byte @Nullable [] stamp(ProducerRecord<?, ?> record, StampWriter writer, long time);

  static IdSource parse(String text) {
    if (text.isEmpty()) {
      return new Generated(new AtomicLong());
    }
    if (text.equals("key")) {
      return new Key();
    }
    if (text.matches("header:.+")) {
      return new NamedHeader(text.substring("header:".length()));
    }
    throw new IllegalArgumentException("expected key or header:NAME");
  }

  private static byte @Nullable [] stampOf(@Nullable Object id, StampWriter writer, long time) {
    if (id instanceof String text) {
      return text.length() > MAX_LENGTH ? null : writer.text(time, text);
    }
    if (id instanceof byte[] bytes) {
      return bytes.length > MAX_LENGTH ? null : writer.bytes(time, bytes);
    }
    if (id instanceof Long || id instanceof Integer || id instanceof Short) {
      return writer.integer(time, ((Number) id).longValue());
    }
    if (id instanceof UUID uuid) {
      return writer.uuid(time, uuid);
    }
    if (id instanceof Bytes bytes) {
      return stampOf(bytes.get(), writer, time);
    }
    if (id instanceof ByteBuffer buffer && buffer.limit() <= MAX_LENGTH) {
      // Kafka's serializer rewinds the buffer too.
      byte[] bytes = new byte[buffer.limit()];
      buffer.get(0, bytes);
      return writer.bytes(time, bytes);
    }
    return id instanceof CharSequence text ? stampOf(text.toString(), writer, time) : null;
  }

  /** A new id for each send. */
  record Generated(AtomicLong counter) implements IdSource {
    @Override
    public byte[] stamp(ProducerRecord<?, ?> record, StampWriter writer, long time) {
      return writer.generated(time, counter.getAndIncrement());
    }
  }

  /** The key, before it is serialized. */
  record Key() implements IdSource {
    @Override
    public byte @Nullable [] stamp(ProducerRecord<?, ?> record, StampWriter writer, long time) {
      return stampOf(record.key(), writer, time);
    }
  }

  /** The value of the last header of a name. */
  record NamedHeader(String name) implements IdSource {
    @Override
    public byte @Nullable [] stamp(ProducerRecord<?, ?> record, StampWriter writer, long time) {
      Header header = record.headers().lastHeader(name);
      return header == null ? null : stampOf(header.value(), writer, time);
    }
  }
}
