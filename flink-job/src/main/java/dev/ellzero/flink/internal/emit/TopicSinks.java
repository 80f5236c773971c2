package dev.ellzero.flink.internal.emit;

import dev.ellzero.avro.RejectedRecord;
import dev.ellzero.avro.ReportRecord;
import dev.ellzero.flink.Report;
import dev.ellzero.flink.internal.decode.Reports;
import dev.ellzero.flink.internal.kafka.KafkaAccess;
import dev.ellzero.flink.internal.keep.FlinkKeys;
import dev.ellzero.flink.internal.wire.Fields;
import dev.ellzero.flink.internal.wire.Rejections;
import java.nio.charset.StandardCharsets;
import java.util.Objects;
import java.util.Properties;
import org.apache.flink.api.common.functions.FlatMapFunction;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.connector.base.DeliveryGuarantee;
import org.apache.flink.connector.kafka.sink.KafkaRecordSerializationSchema;
import org.apache.flink.connector.kafka.sink.KafkaSink;
import org.apache.flink.connector.kafka.sink.KafkaSinkBuilder;
import org.apache.flink.streaming.api.datastream.DataStream;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.jspecify.annotations.Nullable;

/**
 * Writes reports, answers and rejected records to topics.
 *
 * @param transactionPrefix the same across restarts of one job, and no other job's
 * @param partBytes the most that a record's entries, or a rejected record's bytes, may take
 * @param acceptLoss whether to go on when a transaction can no longer be committed
 */
public record TopicSinks(
    KafkaAccess kafka, String transactionPrefix, int partBytes, boolean acceptLoss) {
  /** Below the 15 minutes that a broker allows by default; the connector's hour is refused. */
  private static final String TRANSACTION_TIMEOUT_MS = "840000";

  private static final int REJECTED_KEY_BYTES = 64 << 10;

  /** Writes reports exactly once. */
  public void reports(
      DataStream<Report> reports, String topic, TopicEncoding encoding, long lateness) {
    reports
        .keyBy(report -> FlinkKeys.of(report.key()), Types.STRING)
        .process(new ReportParts(encoding, partBytes, lateness), Outgoing.TYPE)
        .name("report parts")
        .uid("ellzero-report-parts")
        .sinkTo(transactional(topic, "reports"))
        .name("kafka:" + topic)
        .uid("ellzero-report-topic");
  }

  /** Writes rejected records exactly once. */
  public void rejected(DataStream<RejectedRecord> rejected, String topic) {
    int keyLimit = REJECTED_KEY_BYTES;
    int limit = partBytes;
    rejected
        .map(
            record -> {
              String key = record.getPartition() + "/" + record.getPosition();
              RejectedRecord fitting = Rejections.cut(record, keyLimit, limit);
              return new Outgoing(
                  record.getSource() + "/" + key,
                  Fields.bytesOf(fitting.toByteBuffer()),
                  Objects.hash(record.getSource(), record.getPartition()));
            },
            Outgoing.TYPE)
        .name("encode rejected")
        .uid("ellzero-rejected-encode")
        .sinkTo(transactional(topic, "rejected"))
        .name("kafka:" + topic)
        .uid("ellzero-rejected-topic");
  }

  /** Writes answers at once: in a transaction they would show only after the next checkpoint. */
  public void answers(DataStream<Report> answers, String topic, String job) {
    int limit = partBytes;
    FlatMapFunction<Report, Outgoing> split =
        (answer, out) -> {
          String id = Objects.requireNonNull(answer.requestId());
          for (ReportRecord part : Reports.parts(answer, limit)) {
            part.setJob(job);
            out.collect(new Outgoing(id, Fields.bytesOf(part.toByteBuffer()), id.hashCode()));
          }
        };
    answers
        .flatMap(split, Outgoing.TYPE)
        .name("answer parts")
        .uid("ellzero-answer-parts")
        .sinkTo(builder(topic).setDeliveryGuarantee(DeliveryGuarantee.AT_LEAST_ONCE).build())
        .name("kafka:" + topic)
        .uid("ellzero-answer-topic");
  }

  private CheckedSink transactional(String topic, String role) {
    return new CheckedSink(
        builder(topic)
            .setDeliveryGuarantee(DeliveryGuarantee.EXACTLY_ONCE)
            .setTransactionalIdPrefix(transactionPrefix + "-" + role)
            .build(),
        new CheckedCommitter.Rules(kafka, topic, acceptLoss));
  }

  private KafkaSinkBuilder<Outgoing> builder(String topic) {
    Properties properties = kafka.properties();
    properties.putIfAbsent("transaction.timeout.ms", TRANSACTION_TIMEOUT_MS);
    return KafkaSink.<Outgoing>builder()
        .setKafkaProducerConfig(properties)
        .setRecordSerializer(new ToTopic(topic));
  }

  /** Leaves the timestamp to the producer: with event time, a replay would expire at once. */
  private record ToTopic(String topic) implements KafkaRecordSerializationSchema<Outgoing> {
    @Override
    public ProducerRecord<byte[], byte[]> serialize(
        Outgoing record, KafkaSinkContext context, @Nullable Long timestamp) {
      int[] partitions = context.getPartitionsForTopic(topic);
      return new ProducerRecord<>(
          topic,
          partitions[Math.floorMod(record.route(), partitions.length)],
          record.key().getBytes(StandardCharsets.UTF_8),
          record.value());
    }
  }
}
