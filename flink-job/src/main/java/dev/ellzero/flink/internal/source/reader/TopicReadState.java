package dev.ellzero.flink.internal.source.reader;

import dev.ellzero.flink.internal.kafka.Compaction;
import dev.ellzero.flink.internal.wire.NonRecoverable;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Deque;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** The partitions of one topic that one subtask reads. */
public final class TopicReadState {
  /**
   * Where reading of a partition began and will end, for the caveats that the state has yet to get.
   *
   * @param skipped how many offsets lie before its first
   * @param skippedBefore a time after the Kafka timestamps of all those, or the end of time
   * @param hidden how many offsets at its end an open transaction kept from a bounded run
   * @param inOldState whether it is restored from version 1, which kept no faults
   */
  public record Start(
      int partition, long skipped, long skippedBefore, long hidden, boolean inOldState) {}

  final Map<String, PartitionReadState> bySplit = new ConcurrentHashMap<>();

  /** How many partitions the whole topic has; -1 until the broker has said. */
  volatile int partitions = -1;

  /** When the broker was asked for {@link #partitions}. It is written after that field. */
  volatile long countedNanos;

  volatile Compaction compaction;

  /** The name of the topic, once the broker has another topic under it. */
  volatile @Nullable String replacedTopic;

  final Deque<Start> starts = new ArrayDeque<>();

  /** Whether no more will be assigned, which only a bounded run knows. */
  boolean complete;

  private final RecordValidator validator;

  TopicReadState(RecordValidator validator, Compaction compaction, long nowNanos) {
    this.compaction = compaction;
    this.countedNanos = nowNanos;
    this.validator = validator;
  }

  /** Returns whether any of these partitions has had a record that could be read. */
  public boolean readable() {
    return validator.readable();
  }

  /** Returns why to give up on the topic, if these partitions began with only bad records. */
  public @Nullable String failure() {
    return validator.failure(false);
  }

  public Collection<PartitionReadState> all() {
    return bySplit.values();
  }

  /** Stops the job if the topic has been deleted and made anew. */
  public void requireSameTopic() {
    if (replacedTopic != null) {
      throw NonRecoverable.because(
          "kafka:"
              + replacedTopic
              + " was made anew while the job read it, so its offsets are those of other records;"
              + " start again without the state");
    }
  }

  public Compaction compaction() {
    return compaction;
  }

  /** Removes and returns the start of a partition, or returns null if none is left. */
  public @Nullable Start takeStart() {
    return starts.poll();
  }

  /**
   * Returns how many offsets of these partitions are unread although they were there a period ago,
   * or a negative number if the broker has not told.
   */
  public long lag(long nowNanos, long periodNanos) {
    long sum = 0;
    for (PartitionReadState partitionState : all()) {
      long lag = partitionState.lag(nowNanos, periodNanos);
      if (lag == EndOffsetHistory.UNKNOWN) {
        return lag;
      }
      sum += lag;
    }
    return partitions < 0 ? EndOffsetHistory.UNKNOWN : sum;
  }

  /** Returns whether {@link #expected} is from after a moment, or cannot change any more. */
  public boolean countedSince(long nanos) {
    return complete || countedNanos - nanos > 0;
  }

  /** Returns how many partitions all subtasks together must have, or -1 if that is not known. */
  public int expected() {
    return complete ? 0 : partitions;
  }
}
