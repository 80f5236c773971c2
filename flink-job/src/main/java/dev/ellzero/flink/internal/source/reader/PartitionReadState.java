package dev.ellzero.flink.internal.source.reader;

import dev.ellzero.flink.internal.source.reader.EndOffsetHistory.End;
import dev.ellzero.formats.internal.changestream.ChangeHistory;
import dev.ellzero.formats.internal.sketches.SketchAssembler;
import dev.ellzero.formats.internal.time.PartitionClock;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/** One partition, as its reader has it: how far it is read, and its event time. */
public final class PartitionReadState {
  /**
   * The broker's confirmation that the partition was read to its end from one time to another, with
   * no update after the offset {@code lastUpdate}. Skipped, unreadable and late records do not end
   * the idleness.
   *
   * @param wallMillis this machine's clock at {@code lastNanos}
   */
  public record Idleness(long lastUpdate, long firstNanos, long lastNanos, long wallMillis) {
    /** Returns for how many milliseconds the partition has been idle. */
    public long millis() {
      return (lastNanos - firstNanos) / 1_000_000;
    }
  }

  /** What is known of the offsets from {@code from} on: none before {@code emptyTo} is a record. */
  record Gap(long from, long emptyTo, boolean recordFollows) {}

  final TopicPartition partition;
  private final PartitionClock clock;
  final ChangeHistory changes;
  SketchAssembler senders = new SketchAssembler();

  /** The offset after the last record that was folded, or where reading starts. */
  volatile long next;

  /** What {@link #next} was after the last records of which an update was folded. */
  volatile long lastUpdate;

  /** What the last probe found of the offsets from {@link #next} on. */
  volatile @Nullable Gap gap;

  volatile @Nullable Idleness quiet;
  private volatile EndOffsetHistory ends = EndOffsetHistory.EMPTY;
  boolean finished;

  /**
   * Whether faults may wait for the next record to end their spans, as they may after a restore.
   */
  private boolean spanIsOpen = true;

  // Only the thread that asks the broker uses these two.
  private @Nullable End previousEnd;
  private @Nullable Idleness previousQuiet;

  PartitionReadState(
      TopicPartition partition, long next, PartitionClock clock, ChangeHistory changes) {
    this.partition = partition;
    this.next = next;
    this.lastUpdate = next;
    this.clock = clock;
    this.changes = changes;
  }

  /** Takes the partition's end offsets from the broker, and notes whether it is read to there. */
  void confirm(End end) {
    // Read in this order, an update that is folded meanwhile makes the confirmation void.
    long updatedTo = lastUpdate;
    long readTo = resumeAt(next);
    ends = ends.and(end, readTo);
    End reached = readTo >= end.offset() ? end : previousEnd;
    previousEnd = end;
    if (reached == null || readTo < reached.offset()) {
      quiet = null;
      return;
    }
    long since =
        previousQuiet != null && previousQuiet.lastUpdate() == updatedTo
            ? previousQuiet.firstNanos()
            : end.nanos();
    previousQuiet = new Idleness(updatedTo, since, reached.nanos(), reached.wallMillis());
    quiet = previousQuiet;
  }

  /** Notes that the broker did not answer, so that idleness must be confirmed anew. */
  void unconfirm() {
    quiet = null;
    previousEnd = null;
    previousQuiet = null;
  }

  /**
   * Returns where to resume: past any transaction markers that are known to follow. Retention may
   * delete those, and a position among them would then look like lost records.
   */
  long resumeAt(long offset) {
    Gap known = gap;
    return known != null && known.from() == offset ? known.emptyTo() : offset;
  }

  public int partition() {
    return partition.partition();
  }

  /** Notes a fault whose span the next record will end. */
  public void openSpan() {
    spanIsOpen = true;
  }

  /** Returns whether this record, which is on time, is the one that ends some spans. */
  public boolean endsSpan() {
    boolean wasOpen = spanIsOpen;
    spanIsOpen = false;
    return wasOpen;
  }

  public PartitionClock clock() {
    return clock;
  }

  /** Returns whether a bounded run has read this partition to its end. */
  public boolean finished() {
    return finished;
  }

  long lag(long nowNanos, long periodNanos) {
    return ends.lag(resumeAt(next), nowNanos, periodNanos);
  }

  /** Returns the broker's recent confirmation that the partition is read to its end, or null. */
  public @Nullable Idleness quiet(long nowNanos) {
    Idleness known = quiet;
    return known != null
            && known.lastUpdate() == lastUpdate
            && nowNanos - known.lastNanos() < EndOffsetHistory.FRESH_NANOS
        ? known
        : null;
  }
}
