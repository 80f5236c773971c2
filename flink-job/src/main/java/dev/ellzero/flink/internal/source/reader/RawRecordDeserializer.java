package dev.ellzero.flink.internal.source.reader;

import dev.ellzero.flink.internal.wire.ChainedCodec;
import org.apache.flink.api.common.typeinfo.TypeInformation;
import org.apache.flink.connector.kafka.source.reader.deserializer.KafkaRecordDeserializationSchema;
import org.apache.flink.util.Collector;
import org.apache.kafka.clients.consumer.ConsumerRecord;

/** Hands records on unread: an exception in a deserializer would restart the job for ever. */
final class RawRecordDeserializer
    implements KafkaRecordDeserializationSchema<ConsumerRecord<byte[], byte[]>> {
  private static final long serialVersionUID = 1L;

  @Override
  public void deserialize(
      ConsumerRecord<byte[], byte[]> record, Collector<ConsumerRecord<byte[], byte[]>> out) {
    out.collect(record);
  }

  @Override
  @SuppressWarnings("unchecked") // A class literal cannot carry type arguments.
  public TypeInformation<ConsumerRecord<byte[], byte[]>> getProducedType() {
    return ChainedCodec.type(
        (Class<ConsumerRecord<byte[], byte[]>>) (Class<?>) ConsumerRecord.class);
  }
}
