package dev.ellzero.flink.internal.source.reader;

import dev.ellzero.flink.internal.kafka.KafkaAccess;
import dev.ellzero.formats.internal.source.SourceSpec;
import java.io.IOException;
import java.util.Map;
import java.util.Properties;
import org.apache.flink.api.connector.source.Boundedness;
import org.apache.flink.api.connector.source.Source;
import org.apache.flink.api.connector.source.SourceReader;
import org.apache.flink.api.connector.source.SourceReaderContext;
import org.apache.flink.api.connector.source.SplitEnumerator;
import org.apache.flink.api.connector.source.SplitEnumeratorContext;
import org.apache.flink.connector.kafka.source.KafkaSource;
import org.apache.flink.connector.kafka.source.KafkaSourceBuilder;
import org.apache.flink.connector.kafka.source.enumerator.KafkaSourceEnumState;
import org.apache.flink.connector.kafka.source.split.KafkaPartitionSplit;
import org.apache.flink.core.io.SimpleVersionedSerializer;
import org.apache.flink.util.clock.SystemClock;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.errors.InterruptException;

/** Flink's KafkaSource on one topic, with a reader that parses records and watches the end. */
public final class TopicSource
    implements Source<ParsedChunk, KafkaPartitionSplit, KafkaSourceEnumState> {
  private static final long serialVersionUID = 1L;

  private final SourceSpec source;
  private final ReaderSettings rules;
  private final KafkaAccess access;
  private final TopicBounds bounds;
  private final KafkaSource<ConsumerRecord<byte[], byte[]>> kafka;

  /** Asks the broker about the topic. */
  public TopicSource(
      SourceSpec source, ReaderSettings rules, StartingOffsets start, boolean bounded) {
    this.source = source;
    this.rules = rules;
    this.access = KafkaAccess.from(source.settings());
    try {
      this.bounds = TopicBounds.ask(access, source.topic(), start, bounded);
    } catch (InterruptedException e) {
      throw new InterruptException(e);
    }
    KafkaSourceBuilder<ConsumerRecord<byte[], byte[]>> builder =
        KafkaSource.<ConsumerRecord<byte[], byte[]>>builder()
            .setTopics(source.topic())
            .setProperties(consumerProperties(access, bounded))
            .setStartingOffsets(start)
            .setDeserializer(new RawRecordDeserializer());
    this.kafka = (bounded ? builder.setBounded(bounds) : builder).build();
  }

  /** Returns the offsets at which a bounded run that starts now stops, by partition. */
  public Map<Integer, Long> stops() {
    return bounds.stops();
  }

  /** Returns the settings with which a topic is read. */
  public static Properties consumerProperties(KafkaAccess access, boolean bounded) {
    Properties properties = access.consumerProperties();
    // Windows wait for a partition that exists and is not yet read, so find it soon.
    properties.putIfAbsent("partition.discovery.interval.ms", bounded ? "-1" : "5000");
    properties.putIfAbsent("max.poll.records", "4096");
    properties.putIfAbsent("receive.buffer.bytes", "-1");
    return properties;
  }

  @Override
  public Boundedness getBoundedness() {
    return kafka.getBoundedness();
  }

  @Override
  public SourceReader<ParsedChunk, KafkaPartitionSplit> createReader(SourceReaderContext context)
      throws Exception {
    boolean live = getBoundedness() == Boundedness.CONTINUOUS_UNBOUNDED;
    return new TopicSourceReader(
        kafka.createReader(context),
        source,
        rules,
        bounds,
        live ? access : null,
        SystemClock.getInstance());
  }

  @Override
  public SplitEnumerator<KafkaPartitionSplit, KafkaSourceEnumState> createEnumerator(
      SplitEnumeratorContext<KafkaPartitionSplit> context) {
    return kafka.createEnumerator(context);
  }

  @Override
  public SplitEnumerator<KafkaPartitionSplit, KafkaSourceEnumState> restoreEnumerator(
      SplitEnumeratorContext<KafkaPartitionSplit> context, KafkaSourceEnumState state)
      throws IOException {
    SplitEnumerator<KafkaPartitionSplit, KafkaSourceEnumState> restored =
        kafka.restoreEnumerator(context, state);
    return getBoundedness() == Boundedness.BOUNDED && state.initialDiscoveryFinished()
        ? new RestoredBoundedEnumerator(restored, context)
        : restored;
  }

  @Override
  public SimpleVersionedSerializer<KafkaPartitionSplit> getSplitSerializer() {
    return new SplitWithClock.Serializer();
  }

  @Override
  public SimpleVersionedSerializer<KafkaSourceEnumState> getEnumeratorCheckpointSerializer() {
    return kafka.getEnumeratorCheckpointSerializer();
  }
}
