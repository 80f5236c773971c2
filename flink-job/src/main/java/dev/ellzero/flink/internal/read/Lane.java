package dev.ellzero.flink.internal.read;

import dev.ellzero.flink.internal.time.PartitionClock;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/** One partition, as its reader has it: how far it is read, and its event time. */
public final class Lane {
  /** A confirmation older than this says nothing: the broker may be gone. */
  private static final long FRESH_NANOS = 3_000_000_000L;

  /**
   * The broker's word that the partition was read to its end, with no update after {@code
   * lastUpdate}, from one time to another. Heartbeats and bad records do not break the silence.
   *
   * @param wallMillis this machine's clock at {@code lastNanos}
   */
  public record Quiet(long lastUpdate, long firstNanos, long lastNanos, long wallMillis) {
    /** Returns for how many milliseconds this has been so. */
    public long millis() {
      return (lastNanos - firstNanos) / 1_000_000;
    }
  }

  /** What is known of the offsets from {@code from} on: none before {@code emptyTo} is a record. */
  record Gap(long from, long emptyTo, boolean recordFollows) {}

  final TopicPartition partition;
  private final PartitionClock clock;

  /** The offset after the last record that was folded. Negative if none was and none is known. */
  volatile long next;

  /** What {@link #next} was after the last records that held an update. */
  volatile long lastUpdate;

  /** The latest look at the offsets from {@link #next} on. */
  volatile @Nullable Gap gap;

  /** Where the partition ended when the broker was first asked. */
  volatile long firstEnd = Long.MAX_VALUE;

  volatile @Nullable Quiet quiet;
  boolean finished;

  Lane(TopicPartition partition, long next, PartitionClock clock) {
    this.partition = partition;
    this.next = next;
    this.lastUpdate = next;
    this.clock = clock;
  }

  /**
   * Returns where to resume: past any transaction markers that are known to follow. Retention may
   * delete those, and a position among them would then look like lost records.
   */
  long resumeAt(long offset) {
    Gap known = gap;
    return known != null && known.from() == next ? Math.max(offset, known.emptyTo()) : offset;
  }

  public PartitionClock clock() {
    return clock;
  }

  /** Returns whether a bounded run has read this partition to its end. */
  public boolean finished() {
    return finished;
  }

  /** Returns whether all that was in the partition when the job started has been read. */
  boolean pastBacklog() {
    return next >= firstEnd || quiet() != null;
  }

  /** Returns the broker's recent confirmation that the partition is read to its end, or null. */
  public @Nullable Quiet quiet() {
    Quiet known = quiet;
    return known != null
            && known.lastUpdate() == lastUpdate
            && System.nanoTime() - known.lastNanos() < FRESH_NANOS
        ? known
        : null;
  }
}
