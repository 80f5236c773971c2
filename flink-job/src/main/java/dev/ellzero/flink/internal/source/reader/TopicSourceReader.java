package dev.ellzero.flink.internal.source.reader;

import dev.ellzero.avro.RejectedRecord;
import dev.ellzero.avro.RejectionCause;
import dev.ellzero.flink.internal.kafka.KafkaAccess;
import dev.ellzero.flink.internal.kafka.NonRetriableFailures;
import dev.ellzero.flink.internal.source.merge.CollectingReaderOutput;
import dev.ellzero.flink.internal.wire.NonRecoverable;
import dev.ellzero.flink.internal.wire.Rejections;
import dev.ellzero.formats.internal.changestream.ChangeHistory;
import dev.ellzero.formats.internal.sketches.SketchAssembler;
import dev.ellzero.formats.internal.sketches.SketchCheck;
import dev.ellzero.formats.internal.source.SourceSpec;
import dev.ellzero.formats.internal.source.TopicParser;
import dev.ellzero.formats.internal.time.PartitionClock;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.update.BadSourceException;
import dev.ellzero.formats.internal.update.Placement;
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
import org.apache.flink.util.clock.Clock;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.OffsetOutOfRangeException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.record.TimestampType;
import org.jspecify.annotations.Nullable;

/**
 * Parses what the connector's reader fetches into chunks. It holds nothing back between polls, so
 * the connector's offsets are always those of what was folded.
 */
@SuppressWarnings("try") // Flink's interface lets close be interrupted.
final class TopicSourceReader implements SourceReader<ParsedChunk, KafkaPartitionSplit> {
  private final SourceReader<ConsumerRecord<byte[], byte[]>, KafkaPartitionSplit> kafka;
  private final SourceSpec source;
  private final ReaderSettings rules;
  private final TopicBounds bounds;
  private final @Nullable KafkaAccess watchAccess;
  private final Clock wallClock;
  private final TopicParser parser;
  private final @Nullable SketchCheck sketches;
  private final RecordValidator validator;
  private final TopicReadState topicState;
  private final ParsedChunk chunk;
  private List<ConsumerRecord<byte[], byte[]>> polled = new ArrayList<>();
  private final List<String> ended = new ArrayList<>();
  private final CollectingReaderOutput<ConsumerRecord<byte[], byte[]>> collector =
      new CollectingReaderOutput<>(record -> polled.add(record), ended::add);
  private @Nullable EndOffsetWatcher watcher;
  private @Nullable PartitionReadState current;
  private boolean introduced;

  /** {@code watchAccess} is null in a bounded run, where a partition ends instead of idling. */
  TopicSourceReader(
      SourceReader<ConsumerRecord<byte[], byte[]>, KafkaPartitionSplit> kafka,
      SourceSpec source,
      ReaderSettings rules,
      TopicBounds bounds,
      @Nullable KafkaAccess watchAccess,
      Clock wallClock) {
    this.bounds = bounds;
    this.wallClock = wallClock;
    this.kafka = kafka;
    this.source = source;
    this.rules = rules;
    this.watchAccess = watchAccess;
    this.parser = TopicParser.create(source, rules.spec());
    this.sketches = source.holdsSketches() ? rules.sketchCheck(source) : null;
    this.validator = new RecordValidator(rules);
    this.topicState =
        new TopicReadState(validator, bounds.compaction(), wallClock.relativeTimeNanos());
    this.chunk = new ParsedChunk(topicState);
    chunk.stampedIn = source.readsStamps() ? bounds.clusterId() : null;
  }

  @Override
  public void start() {
    kafka.start();
    if (watchAccess != null) {
      watcher = new EndOffsetWatcher(watchAccess, source.topic(), bounds.topicId(), topicState);
    }
  }

  @Override
  public InputStatus pollNext(ReaderOutput<ParsedChunk> output) throws Exception {
    if (!introduced) {
      // An empty chunk shows the next operator this reader's partitions, even on a quiet topic.
      introduced = true;
      output.collect(chunk);
    }
    InputStatus status = poll();
    long latest = wallClock.absoluteTimeMillis() + rules.maxFuture();
    for (int from = 0; from < polled.size(); ) {
      PartitionReadState partitionState = stateOf(polled.get(from));
      chunk.partitionState = partitionState;
      int to = from;
      for (;
          to < polled.size() && polled.get(to).partition() == partitionState.partition.partition();
          to++) {
        parse(polled.get(to), partitionState, latest);
      }
      chunk.firstOffset = polled.get(from).offset();
      chunk.lastOffset = polled.get(to - 1).offset();
      output.collect(chunk);
      long next = chunk.lastOffset + 1;
      if (chunk.hasFoldedUpdates()) {
        partitionState.lastUpdate = next;
      }
      partitionState.next = next;
      chunk.clear();
      from = to;
    }
    // Adding to an old list would cost a garbage collector's barrier for each record.
    polled = new ArrayList<>(ParsedChunk.RECORDS);
    for (String split : ended) {
      Objects.requireNonNull(topicState.bySplit.get(split)).finished = true;
    }
    ended.clear();
    return status;
  }

  private InputStatus poll() throws Exception {
    try {
      InputStatus status;
      do {
        status = kafka.pollNext(collector);
      } while (status == InputStatus.MORE_AVAILABLE
          && polled.size() < (sketches == null ? ParsedChunk.RECORDS : ParsedChunk.SKETCH_RECORDS));
      return status;
    } catch (RuntimeException e) {
      Optional<OffsetOutOfRangeException> gone =
          ExceptionUtils.findThrowable(e, OffsetOutOfRangeException.class);
      if (gone.isPresent()) {
        throw NonRecoverable.because(
            source.location()
                + " no longer has the offsets that the job was to read next, "
                + gone.get().offsetOutOfRangePartitions()
                + ": retention has deleted them, or the topic was made anew. Sums without those"
                + " records would be wrong, so the job stops; start again without its state");
      }
      Optional<String> lasting = NonRetriableFailures.in(e);
      throw lasting.isEmpty()
          ? e
          : NonRecoverable.because("cannot read " + source.location() + ": " + lasting.get());
    }
  }

  private PartitionReadState stateOf(ConsumerRecord<byte[], byte[]> record) {
    if (current == null || current.partition.partition() != record.partition()) {
      TopicPartition partition = new TopicPartition(record.topic(), record.partition());
      current = topicState.bySplit.get(KafkaPartitionSplit.toSplitId(partition));
    }
    return Objects.requireNonNull(current);
  }

  private void parse(
      ConsumerRecord<byte[], byte[]> record, PartitionReadState partitionState, long latest)
      throws InterruptedException {
    chunk.records++;
    int from = chunk.updates.size();
    String violation = null;
    Placement placement = Placement.UNKNOWN;
    try {
      if (sketches == null) {
        parser.parse(record, chunk.updates, partitionState.changes);
      } else {
        partitionState.senders.add(
            record.value(),
            sketches,
            event -> chunk.sketchEvents.add(new ParsedChunk.Received(event, record)));
      }
      if (record.value() == null && chunk.updates.size() == from) {
        chunk.tombstones++;
      } else {
        violation = validator.violation(chunk.updates, from, latest);
      }
    } catch (BadRecordException e) {
      violation = String.valueOf(e.getMessage());
      placement = e.placement();
    } catch (BadSourceException e) {
      throw NonRecoverable.because(String.valueOf(e.getMessage()));
    }
    chunk.note(partitionState.changes);
    if (violation != null) {
      chunk.updates.truncate(from);
      RejectedRecord rejected = Rejections.of(RejectionCause.UNREADABLE, violation, record);
      chunk.reject(rejected, validator.reject(rejected, placement, latest));
    } else if (rules.windowed()) {
      for (int i = from; i < chunk.updates.size(); i++) {
        chunk.origins.add(record);
        chunk.appendTime |=
            record.timestampType() == TimestampType.LOG_APPEND_TIME && parser.usedKafkaTimestamp();
      }
    }
  }

  @Override
  public void addSplits(List<KafkaPartitionSplit> splits) {
    List<KafkaPartitionSplit> positioned = new ArrayList<>();
    for (KafkaPartitionSplit split : splits) {
      // The connector starts an added partition at "earliest", which would skip deleted records.
      long offset = Math.max(0, split.getStartingOffset());
      PartitionClock clock = new PartitionClock();
      ChangeHistory changes = new ChangeHistory();
      SketchAssembler senders = new SketchAssembler();
      if (split instanceof SplitWithClock restored) {
        clock = restored.clock;
        changes = restored.changes;
        senders = restored.senders;
        if (restored.readable) {
          validator.sawReadable();
        }
        if (restored.old) {
          topicState.starts.add(
              new TopicReadState.Start(split.getPartition(), 0, Long.MAX_VALUE, 0, true));
        }
      } else {
        topicState.starts.add(bounds.start(split.getPartition(), offset));
      }
      PartitionReadState state =
          new PartitionReadState(split.getTopicPartition(), offset, clock, changes);
      state.senders = senders;
      topicState.bySplit.put(split.splitId(), state);
      long stop = split.getStoppingOffset().orElse(KafkaPartitionSplit.NO_STOPPING_OFFSET);
      positioned.add(new KafkaPartitionSplit(split.getTopicPartition(), offset, stop));
    }
    kafka.addSplits(positioned);
  }

  @Override
  public List<KafkaPartitionSplit> snapshotState(long checkpoint) {
    List<KafkaPartitionSplit> splits = new ArrayList<>();
    for (KafkaPartitionSplit split : kafka.snapshotState(checkpoint)) {
      PartitionReadState partitionState =
          Objects.requireNonNull(topicState.bySplit.get(split.splitId()));
      // Until the next operator has taken its start, a split must be restored as a new one.
      boolean isNew =
          topicState.starts.stream()
              .anyMatch(
                  start -> start.partition() == partitionState.partition() && !start.inOldState());
      splits.add(
          isNew
              ? split
              : new SplitWithClock(
                  split,
                  partitionState.resumeAt(split.getStartingOffset()),
                  partitionState.clock().copy(),
                  validator.readable(),
                  partitionState.changes.copy(),
                  partitionState.senders.copy()));
    }
    return splits;
  }

  @Override
  public CompletableFuture<Void> isAvailable() {
    return introduced ? kafka.isAvailable() : CompletableFuture.completedFuture(null);
  }

  @Override
  public void notifyNoMoreSplits() {
    topicState.complete = true;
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
