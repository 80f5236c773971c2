package dev.ellzero.flink.internal.sink;

import dev.ellzero.avro.RejectedRecord;
import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.flink.internal.state.FlinkKeys;
import dev.ellzero.flink.internal.wire.FieldCodecs;
import dev.ellzero.flink.internal.wire.Rejections;
import dev.ellzero.formats.internal.report.ReportSchemas;
import java.util.Objects;
import org.apache.flink.api.common.functions.FlatMapFunction;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.streaming.api.datastream.DataStream;

/**
 * Writes reports, answers and rejected records to topics.
 *
 * @param partBytes the most that a part of a report, or a rejected record's bytes, may take
 */
public record TopicSinks(KafkaSinks sinks, int partBytes) {
  private static final int REJECTED_KEY_BYTES = 64 << 10;

  /** Writes reports exactly once. */
  public void reports(
      DataStream<ReportRecord> reports,
      String topic,
      TopicEncoding encoding,
      long lateness,
      EarlierReports earlier) {
    RevisionOffset.apply(reports, "report", earlier.nextRevision())
        .keyBy(report -> FlinkKeys.of(report.getKey()), Types.STRING)
        .process(new ReportPartFunction(encoding, partBytes, lateness, earlier), OutputRecord.TYPE)
        .name("report parts")
        .uid("ellzero-report-parts")
        .sinkTo(sinks.transactional(topic, "reports"))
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
              return new OutputRecord(
                  record.getSource() + "/" + key,
                  FieldCodecs.bytesOf(fitting.toByteBuffer()),
                  Objects.hash(record.getSource(), record.getPartition()));
            },
            OutputRecord.TYPE)
        .name("encode rejected")
        .uid("ellzero-rejected-encode")
        .sinkTo(sinks.transactional(topic, "rejected"))
        .name("kafka:" + topic)
        .uid("ellzero-rejected-topic");
  }

  /** Writes answers at once: in a transaction they would show only after the next checkpoint. */
  public void answers(DataStream<ReportRecord> answers, String topic, String job) {
    int limit = partBytes;
    TopicEncoding encoding = new TopicEncoding.SingleObject(TopicEncoding.Version.FIRST);
    FlatMapFunction<ReportRecord, OutputRecord> split =
        (answer, out) -> {
          String id = Objects.requireNonNull(answer.getRequestId());
          ReportRecord whole = ReportSchemas.copy(answer);
          whole.setJob(job);
          for (ReportRecord part : encoding.split(whole, id, limit)) {
            out.collect(
                new OutputRecord(id, encoding.encode(part), encoding.header(part), id.hashCode()));
          }
        };
    answers
        .flatMap(split, OutputRecord.TYPE)
        .name("answer parts")
        .uid("ellzero-answer-parts")
        .sinkTo(sinks.atLeastOnce(topic))
        .name("kafka:" + topic)
        .uid("ellzero-answer-topic");
  }
}
