package dev.ellzero.flink.internal.read;

import dev.ellzero.avro.RejectionCause;
import dev.ellzero.flink.internal.kafka.KafkaAccess;
import dev.ellzero.flink.internal.parse.BadRecordException;
import dev.ellzero.flink.internal.parse.BadSourceException;
import dev.ellzero.flink.internal.parse.SourceSpec;
import dev.ellzero.flink.internal.parse.TopicParser;
import dev.ellzero.flink.internal.time.PartitionClock;
import dev.ellzero.flink.internal.wire.Halt;
import dev.ellzero.flink.internal.wire.Rejections;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.apache.flink.api.connector.source.ReaderOutput;
import org.apache.flink.api.connector.source.SourceReader;
import org.apache.flink.connector.kafka.source.split.KafkaPartitionSplit;
import org.apache.flink.core.io.InputStatus;
import org.apache.flink.util.ExceptionUtils;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.OffsetOutOfRangeException;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/**
 * Parses what the connector's reader fetches into chunks. It holds nothing back between polls, so
 * the connector's offsets are always those of what was folded.
 */
@SuppressWarnings("try") // Flink's interface lets close be interrupted.
final class TopicReader implements SourceReader<Chunk, KafkaPartitionSplit> {
  private final SourceReader<ConsumerRecord<byte[], byte[]>, KafkaPartitionSplit> kafka;
  private final SourceSpec source;
  private final ReadRules rules;
  private final @Nullable KafkaAccess watchAccess;
  private final TopicParser parser;
  private final Screen screen;
  private final Lanes lanes;
  private final Chunk chunk;
  private final List<ConsumerRecord<byte[], byte[]>> polled = new ArrayList<>();
  private final List<String> ended = new ArrayList<>();
  private final Catcher<ConsumerRecord<byte[], byte[]>> catcher =
      new Catcher<>(polled::add, ended::add);
  private @Nullable EndWatcher watcher;
  private @Nullable Lane current;
  private boolean introduced;

  /** {@code watchAccess} is null in a bounded run, where a partition ends instead of idling. */
  TopicReader(
      SourceReader<ConsumerRecord<byte[], byte[]>, KafkaPartitionSplit> kafka,
      SourceSpec source,
      ReadRules rules,
      @Nullable KafkaAccess watchAccess) {
    this.kafka = kafka;
    this.source = source;
    this.rules = rules;
    this.watchAccess = watchAccess;
    this.parser = TopicParser.create(source, rules.spec());
    this.screen = new Screen(rules);
    this.lanes = new Lanes(screen);
    this.chunk = new Chunk(lanes);
  }

  @Override
  public void start() {
    kafka.start();
    if (watchAccess != null) {
      watcher = new EndWatcher(watchAccess, source.topic(), lanes);
    }
  }

  @Override
  public InputStatus pollNext(ReaderOutput<Chunk> output) throws Exception {
    if (!introduced) {
      // An empty chunk shows the next operator this reader's lanes, even on a quiet topic.
      introduced = true;
      output.collect(chunk);
    }
    InputStatus status = poll();
    long latest = System.currentTimeMillis() + rules.maxFuture();
    for (int from = 0; from < polled.size(); ) {
      Lane lane = laneOf(polled.get(from));
      chunk.lane = lane;
      int to = from;
      for (; to < polled.size() && polled.get(to).partition() == lane.partition.partition(); to++) {
        parse(polled.get(to), latest);
      }
      output.collect(chunk);
      long next = polled.get(to - 1).offset() + 1;
      if (chunk.updates.size() > 0) {
        lane.lastUpdate = next;
      }
      lane.next = next;
      chunk.clear();
      from = to;
    }
    polled.clear();
    for (String split : ended) {
      Objects.requireNonNull(lanes.bySplit.get(split)).finished = true;
    }
    ended.clear();
    return status;
  }

  private InputStatus poll() throws Exception {
    try {
      InputStatus status;
      do {
        status = kafka.pollNext(catcher);
      } while (status == InputStatus.MORE_AVAILABLE && polled.size() < Chunk.RECORDS);
      return status;
    } catch (RuntimeException e) {
      Optional<OffsetOutOfRangeException> gone =
          ExceptionUtils.findThrowable(e, OffsetOutOfRangeException.class);
      if (gone.isPresent()) {
        throw Halt.because(
            source.location()
                + " no longer has the offsets that the job was to read next, "
                + gone.get().offsetOutOfRangePartitions()
                + ": retention has deleted them, or the topic was made anew. Sums without those"
                + " records would be wrong, so the job stops; start again without its state");
      }
      throw e;
    }
  }

  private Lane laneOf(ConsumerRecord<byte[], byte[]> record) {
    if (current == null || current.partition.partition() != record.partition()) {
      TopicPartition partition = new TopicPartition(record.topic(), record.partition());
      current = lanes.bySplit.get(KafkaPartitionSplit.toSplitId(partition));
    }
    return Objects.requireNonNull(current);
  }

  private void parse(ConsumerRecord<byte[], byte[]> record, long latest)
      throws InterruptedException {
    chunk.records++;
    if (record.value() == null) {
      chunk.tombstones++;
      return;
    }
    int from = chunk.updates.size();
    String objection;
    try {
      parser.parse(record, chunk.updates);
      objection = screen.objection(chunk.updates, from, latest);
    } catch (BadRecordException e) {
      objection = String.valueOf(e.getMessage());
    } catch (BadSourceException e) {
      throw Halt.because(String.valueOf(e.getMessage()));
    }
    if (objection != null) {
      chunk.updates.truncate(from);
      screen.reject(Rejections.of(RejectionCause.UNREADABLE, objection, record), chunk);
    } else if (rules.windowed()) {
      for (int i = from; i < chunk.updates.size(); i++) {
        chunk.origins.add(record);
      }
    }
  }

  @Override
  public void addSplits(List<KafkaPartitionSplit> splits) {
    for (KafkaPartitionSplit split : splits) {
      PartitionClock clock = new PartitionClock();
      if (split instanceof ClockedSplit restored) {
        clock = restored.clock;
        if (restored.proven) {
          screen.resumed();
        }
      }
      lanes.bySplit.put(
          split.splitId(), new Lane(split.getTopicPartition(), split.getStartingOffset(), clock));
    }
    kafka.addSplits(splits);
  }

  @Override
  public List<KafkaPartitionSplit> snapshotState(long checkpoint) {
    List<KafkaPartitionSplit> splits = new ArrayList<>();
    for (KafkaPartitionSplit split : kafka.snapshotState(checkpoint)) {
      Lane lane = Objects.requireNonNull(lanes.bySplit.get(split.splitId()));
      splits.add(
          new ClockedSplit(
              split,
              lane.resumeAt(split.getStartingOffset()),
              lane.clock().copy(),
              screen.proven()));
    }
    return splits;
  }

  @Override
  public CompletableFuture<Void> isAvailable() {
    return introduced ? kafka.isAvailable() : CompletableFuture.completedFuture(null);
  }

  @Override
  public void notifyNoMoreSplits() {
    lanes.complete = true;
    kafka.notifyNoMoreSplits();
  }

  @Override
  public void notifyCheckpointComplete(long checkpoint) throws Exception {
    kafka.notifyCheckpointComplete(checkpoint);
  }

  @Override
  public void close() throws Exception {
    try {
      if (watcher != null) {
        watcher.close();
      }
    } finally {
      kafka.close();
    }
  }
}
