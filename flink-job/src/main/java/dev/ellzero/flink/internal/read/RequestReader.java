package dev.ellzero.flink.internal.read;

import dev.ellzero.avro.RejectionCause;
import dev.ellzero.flink.Request;
import dev.ellzero.flink.internal.kafka.KafkaAccess;
import dev.ellzero.flink.internal.wire.ChainedCodec;
import dev.ellzero.flink.internal.wire.RejectedCodec;
import dev.ellzero.flink.internal.wire.Rejections;
import java.util.Properties;
import org.apache.flink.api.common.eventtime.WatermarkStrategy;
import org.apache.flink.connector.kafka.source.KafkaSource;
import org.apache.flink.connector.kafka.source.enumerator.initializer.OffsetsInitializer;
import org.apache.flink.streaming.api.datastream.SingleOutputStreamOperator;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import org.apache.flink.streaming.api.functions.ProcessFunction;
import org.apache.flink.util.Collector;
import org.apache.kafka.clients.consumer.ConsumerRecord;

/** Reads the request topic. What is not a request goes to the rejected records. */
public final class RequestReader extends ProcessFunction<ConsumerRecord<byte[], byte[]>, Request> {
  private static final long serialVersionUID = 1L;

  /** A request that was sent while the job was starting still gets its answer. */
  private static final long LOOK_BACK_MILLIS = 30_000;

  private RequestReader() {}

  /** Returns the requests on a topic. */
  public static SingleOutputStreamOperator<Request> read(
      StreamExecutionEnvironment env, KafkaAccess kafka, String topic) {
    Properties properties = kafka.consumerProperties();
    properties.remove("group.id");
    KafkaSource<ConsumerRecord<byte[], byte[]>> source =
        KafkaSource.<ConsumerRecord<byte[], byte[]>>builder()
            .setTopics(topic)
            .setProperties(properties)
            .setStartingOffsets(
                OffsetsInitializer.timestamp(System.currentTimeMillis() - LOOK_BACK_MILLIS))
            .setDeserializer(new RawRecords())
            .build();
    return env.fromSource(source, WatermarkStrategy.noWatermarks(), "kafka:" + topic)
        .setParallelism(1)
        .uid("ellzero-request-topic")
        .process(new RequestReader(), ChainedCodec.type(Request.class))
        .setParallelism(1)
        .name("read requests")
        .uid("ellzero-request-reader");
  }

  @Override
  public void processElement(
      ConsumerRecord<byte[], byte[]> record, Context context, Collector<Request> out) {
    if (record.value() == null) {
      return;
    }
    Request request;
    try {
      request = RequestBytes.parse(record.value());
    } catch (IllegalArgumentException e) {
      String reason = "not a request: " + e.getMessage();
      context.output(
          RejectedCodec.SIDE_OUTPUT, Rejections.of(RejectionCause.UNREADABLE, reason, record));
      return;
    }
    out.collect(request);
  }
}
