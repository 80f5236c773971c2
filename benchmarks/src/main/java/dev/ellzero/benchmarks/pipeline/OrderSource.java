package dev.ellzero.benchmarks.pipeline;

import dev.ellzero.flink.internal.kafka.KafkaAccess;
import dev.ellzero.flink.internal.source.reader.TopicSource;
import java.io.IOException;
import org.apache.flink.api.common.serialization.DeserializationSchema;
import org.apache.flink.api.common.typeinfo.TypeInformation;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.api.java.tuple.Tuple3;
import org.apache.flink.connector.kafka.source.KafkaSource;
import org.apache.flink.connector.kafka.source.enumerator.initializer.OffsetsInitializer;
import org.apache.flink.connector.kafka.source.reader.deserializer.KafkaRecordDeserializationSchema;
import org.apache.flink.util.Collector;
import org.apache.kafka.clients.consumer.ConsumerRecord;

/**
 * Reads both topics of {@link Messages} live, as triples of an id, a time and a sign in one reused
 * element.
 */
final class OrderSource implements KafkaRecordDeserializationSchema<Tuple3<String, Long, Long>> {
  private static final long serialVersionUID = 1L;

  private final OrderFormat format;
  private final String sent;
  private final Tuple3<String, Long, Long> element = new Tuple3<>();
  private transient OrderFormat.Decoder decoder;

  @SuppressWarnings("NullAway.Init") // Flink calls open before anything else.
  private OrderSource(Messages messages) {
    this.format = messages.format();
    this.sent = messages.topic(Messages.SIDES.get(0));
  }

  static KafkaSource<Tuple3<String, Long, Long>> of(Messages messages, KafkaAccess kafka) {
    return KafkaSource.<Tuple3<String, Long, Long>>builder()
        .setTopics(Messages.SIDES.stream().map(messages::topic).toList())
        .setProperties(TopicSource.consumerProperties(kafka, false))
        .setStartingOffsets(OffsetsInitializer.earliest())
        .setDeserializer(new OrderSource(messages))
        .build();
  }

  @Override
  public void open(DeserializationSchema.InitializationContext context) {
    decoder = new OrderFormat.Decoder(format);
  }

  @Override
  public void deserialize(
      ConsumerRecord<byte[], byte[]> record, Collector<Tuple3<String, Long, Long>> out)
      throws IOException {
    decoder.decode(record.value(), element);
    element.f2 = record.topic().equals(sent) ? 1L : -1L;
    out.collect(element);
  }

  @Override
  public TypeInformation<Tuple3<String, Long, Long>> getProducedType() {
    return Types.TUPLE(Types.STRING, Types.LONG, Types.LONG);
  }
}
