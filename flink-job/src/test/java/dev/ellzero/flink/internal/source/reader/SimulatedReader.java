package dev.ellzero.flink.internal.source.reader;

import dev.ellzero.flink.internal.kafka.Compaction;
import dev.ellzero.flink.internal.source.merge.CollectingReaderOutput;
import dev.ellzero.formats.internal.source.SourceSpec;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.apache.flink.api.connector.source.ReaderOutput;
import org.apache.flink.api.connector.source.SourceReader;
import org.apache.flink.connector.kafka.source.split.KafkaPartitionSplit;
import org.apache.flink.core.io.InputStatus;
import org.apache.flink.util.clock.Clock;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.TopicPartition;

/** The real reader of a topic, with lists in place of the connector and the broker. */
public final class SimulatedReader {
  private final String topic;
  private final List<List<ConsumerRecord<byte[], byte[]>>> log;
  private final Random random;
  private final Clock clock;
  private final Map<Integer, Long> positions = new TreeMap<>();
  private final TopicSourceReader reader;
  private TopicReadState topicState;

  /** {@code log} has each partition's records at their offsets, and may grow. */
  public SimulatedReader(
      SourceSpec source,
      ReaderSettings rules,
      List<List<ConsumerRecord<byte[], byte[]>>> log,
      Random random,
      Clock clock) {
    this.topic = source.topic();
    this.log = log;
    this.random = random;
    this.clock = clock;
    TopicBounds bounds =
        new TopicBounds("", "", Compaction.OFF, Map.of(), Map.of(), Long.MIN_VALUE, Map.of());
    reader = new TopicSourceReader(new Connector(), source, rules, bounds, null, clock);
  }

  public void assign(int partition, long offset) {
    reader.addSplits(
        List.of(new KafkaPartitionSplit(new TopicPartition(topic, partition), offset)));
  }

  public void restore(byte[] split) throws IOException {
    SplitWithClock.Serializer format = new SplitWithClock.Serializer();
    reader.addSplits(List.of(format.deserialize(format.getVersion(), split)));
  }

  /** Returns the serialized splits, by partition. */
  public Map<Integer, byte[]> snapshot() throws IOException {
    Map<Integer, byte[]> splits = new TreeMap<>();
    for (KafkaPartitionSplit split : reader.snapshotState(0)) {
      splits.put(split.getPartition(), new SplitWithClock.Serializer().serialize(split));
    }
    return splits;
  }

  /** Reads some records of some partitions. */
  public void poll(Consumer<ParsedChunk> out) throws Exception {
    reader.pollNext(
        new CollectingReaderOutput<>(
            chunk -> {
              topicState = chunk.topicState();
              out.accept(chunk);
            },
            split -> {}));
  }

  /** Does what one round of asking the broker does. */
  public void watch(boolean answered) {
    if (topicState == null) {
      return;
    }
    if (answered) {
      topicState.partitions = log.size();
      topicState.countedNanos = clock.relativeTimeNanos();
    }
    for (PartitionReadState partitionState : topicState.all()) {
      long end = log.get(partitionState.partition()).size();
      if (answered) {
        partitionState.confirm(
            new EndOffsetHistory.End(
                end, end, clock.relativeTimeNanos(), clock.absoluteTimeMillis()));
      } else {
        partitionState.unconfirm();
      }
    }
  }

  private final class Connector
      implements SourceReader<ConsumerRecord<byte[], byte[]>, KafkaPartitionSplit> {
    @Override
    public InputStatus pollNext(ReaderOutput<ConsumerRecord<byte[], byte[]>> output) {
      positions.replaceAll(
          (partition, from) -> {
            List<ConsumerRecord<byte[], byte[]>> records = log.get(partition);
            int to = (int) Math.min(records.size(), from + random.nextInt(12));
            records.subList(from.intValue(), to).forEach(output::collect);
            return (long) to;
          });
      return InputStatus.NOTHING_AVAILABLE;
    }

    @Override
    public List<KafkaPartitionSplit> snapshotState(long checkpoint) {
      return positions.entrySet().stream()
          .map(at -> new KafkaPartitionSplit(new TopicPartition(topic, at.getKey()), at.getValue()))
          .toList();
    }

    @Override
    public void addSplits(List<KafkaPartitionSplit> splits) {
      splits.forEach(split -> positions.put(split.getPartition(), split.getStartingOffset()));
    }

    @Override
    public CompletableFuture<Void> isAvailable() {
      return CompletableFuture.completedFuture(null);
    }

    @Override
    public void start() {}

    @Override
    public void notifyNoMoreSplits() {}

    @Override
    public void close() {}
  }
}
