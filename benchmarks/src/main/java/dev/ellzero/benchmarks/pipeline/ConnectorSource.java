package dev.ellzero.benchmarks.pipeline;

import dev.ellzero.flink.internal.kafka.KafkaAccess;
import dev.ellzero.flink.internal.source.reader.TopicSource;
import dev.ellzero.formats.internal.source.SourceSpec;
import dev.ellzero.formats.internal.source.TopicParser;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.update.UpdateBatch;
import dev.ellzero.sketch.SketchSpec;
import java.io.IOException;
import org.apache.flink.api.common.serialization.DeserializationSchema;
import org.apache.flink.api.common.typeinfo.TypeInformation;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.connector.kafka.source.KafkaSource;
import org.apache.flink.connector.kafka.source.enumerator.initializer.OffsetsInitializer;
import org.apache.flink.connector.kafka.source.reader.deserializer.KafkaRecordDeserializationSchema;
import org.apache.flink.util.Collector;
import org.apache.kafka.clients.consumer.ConsumerRecord;

/** The usual way to read a topic: a deserializer that emits an element for each record. */
final class ConnectorSource implements KafkaRecordDeserializationSchema<Long> {
  private static final long serialVersionUID = 1L;

  private final SourceSpec source;
  private final SketchSpec spec;
  private transient TopicParser parser;
  private transient UpdateBatch updates;

  @SuppressWarnings("NullAway.Init") // Flink calls open before anything else.
  private ConnectorSource(SourceSpec source, SketchSpec spec) {
    this.source = source;
    this.spec = spec;
  }

  /** Returns a source of the values of a topic's updates. */
  static KafkaSource<Long> of(SourceSpec source, SketchSpec spec) {
    return KafkaSource.<Long>builder()
        .setTopics(source.topic())
        .setProperties(TopicSource.consumerProperties(KafkaAccess.from(source.settings()), true))
        .setStartingOffsets(OffsetsInitializer.earliest())
        .setBounded(OffsetsInitializer.latest())
        .setDeserializer(new ConnectorSource(source, spec))
        .build();
  }

  @Override
  public void open(DeserializationSchema.InitializationContext context) {
    parser = TopicParser.create(source, spec);
    updates = new UpdateBatch();
  }

  @Override
  public void deserialize(ConsumerRecord<byte[], byte[]> record, Collector<Long> out)
      throws IOException {
    updates.clear();
    try {
      parser.parse(record, updates);
    } catch (BadRecordException | InterruptedException e) {
      throw new IOException(e);
    }
    out.collect(updates.get(0).units);
  }

  @Override
  public TypeInformation<Long> getProducedType() {
    return Types.LONG;
  }
}
