package dev.ellzero.flink.internal.sink;

import dev.ellzero.formats.internal.report.DetailsHeader;
import java.nio.charset.StandardCharsets;
import org.apache.flink.connector.kafka.sink.KafkaRecordSerializationSchema;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.jspecify.annotations.Nullable;

/** Leaves the timestamp to the producer: with event time, a replay would expire at once. */
record OutputRecordSerializer(String topic)
    implements KafkaRecordSerializationSchema<OutputRecord> {
  @Override
  public ProducerRecord<byte[], byte[]> serialize(
      OutputRecord record, KafkaSinkContext context, @Nullable Long timestamp) {
    int[] partitions = context.getPartitionsForTopic(topic);
    ProducerRecord<byte[], byte[]> produced =
        new ProducerRecord<>(
            topic,
            partitions[Math.floorMod(record.route(), partitions.length)],
            record.key().getBytes(StandardCharsets.UTF_8),
            record.value());
    if (record.details() != null) {
      produced.headers().add(DetailsHeader.NAME, record.details());
    }
    return produced;
  }
}
