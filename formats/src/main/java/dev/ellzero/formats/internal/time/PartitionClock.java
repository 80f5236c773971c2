package dev.ellzero.formats.internal.time;

import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;

/**
 * Derives one partition's watermark. It depends on the partition's own records alone, and never on
 * the wall clock, so a replay rejects the same records as a live run, at any speed and parallelism.
 *
 * <p>Kafka timestamps take the place of the wall clock. An event time that is ahead of them, or far
 * ahead of earlier event times, is unconfirmed: it advances the watermark only if the next record
 * agrees, so one wrong date closes no window. The watermark also never passes a record's own Kafka
 * timestamp; otherwise a run of wrong dates would make the correct records late.
 */
public final class PartitionClock {
  /** Stands for no time. */
  public static final long NONE = Long.MIN_VALUE;

  /** A Kafka timestamp this far before its record's event time is ignored as unrelated to it. */
  private static final long MAX_POSTDATED_MILLIS = 86_400_000;

  private long latest = NONE;
  private long unconfirmed = NONE;
  private long floor = NONE;

  /** The latest event time that is not far ahead of the others, even if it is unconfirmed. */
  private long furthest = NONE;

  private long lastTimestamp = NONE;

  /**
   * Takes the partition's next record.
   *
   * @param timestamp the record's Kafka timestamp; negative if it has none
   */
  public void observe(long time, long timestamp, long outOfOrder, long maxJump) {
    boolean stamped = timestamp >= 0 && time - timestamp < MAX_POSTDATED_MILLIS;
    long trusted = stamped ? Math.min(time - outOfOrder, timestamp) + outOfOrder : time;
    // The record's timestamp may be as wrong as its event time, so the previous one bounds it too.
    long kafkaTime = stamped ? Math.min(timestamp, lastTimestamp) : NONE;
    lastTimestamp = stamped ? timestamp : NONE;
    if (unconfirmed != NONE) {
      latest = Math.max(latest, Math.min(trusted, unconfirmed));
      boolean agree = Math.abs(time - unconfirmed) <= maxJump;
      furthest =
          Math.max(furthest, agree ? Math.max(time, unconfirmed) : Math.min(time, unconfirmed));
    }
    boolean near = latest != NONE && time - latest <= maxJump;
    if (near) {
      furthest = Math.max(furthest, time);
    }
    if (near && time - outOfOrder <= Math.max(latest, kafkaTime)) {
      latest = Math.max(latest, trusted);
      unconfirmed = NONE;
    } else {
      unconfirmed = time;
    }
  }

  /**
   * Returns the latest trusted event time of an idle partition. No next record will confirm its
   * last one, so that record counts if it is not in the future, and is the only one or is within
   * {@code maxJump} of now.
   */
  public long latestWhenQuiet(long maxJump, long now) {
    boolean trusted =
        unconfirmed != NONE
            && unconfirmed <= now
            && (latest == NONE || now - unconfirmed <= maxJump);
    return trusted ? Math.max(furthest, unconfirmed) : furthest;
  }

  /** Returns the partition's watermark: any further record up to this time is behind it. */
  public long watermark(long outOfOrder) {
    return latest == NONE ? floor : Math.max(floor, latest - outOfOrder - 1);
  }

  /**
   * Returns what {@link #watermark} would be if every event time near the others were confirmed.
   */
  public long watermarkWhenQuiet(long outOfOrder) {
    return furthest == NONE ? floor : Math.max(floor, furthest - outOfOrder - 1);
  }

  /** Raises this watermark to the job's, which may be ahead of an idle or new partition. */
  public void raiseFloor(long watermark) {
    floor = Math.max(floor, watermark);
  }

  /** Returns the job's watermark as last noted. */
  public long floor() {
    return floor;
  }

  /** Returns an independent copy. */
  public PartitionClock copy() {
    PartitionClock copy = new PartitionClock();
    copy.latest = latest;
    copy.unconfirmed = unconfirmed;
    copy.floor = floor;
    copy.furthest = furthest;
    copy.lastTimestamp = lastTimestamp;
    return copy;
  }

  /** Writes the clock. */
  public void write(DataOutput out) throws IOException {
    out.writeLong(latest);
    out.writeLong(unconfirmed);
    out.writeLong(floor);
    out.writeLong(furthest);
    out.writeLong(lastTimestamp);
  }

  /** Reads what {@link #write} wrote in a split of this version. */
  public static PartitionClock read(int version, DataInput in) throws IOException {
    PartitionClock clock = new PartitionClock();
    clock.latest = in.readLong();
    clock.unconfirmed = in.readLong();
    clock.floor = in.readLong();
    clock.furthest = in.readLong();
    // Version 1 kept no timestamp, so only the next record's own timestamp bounds it.
    clock.lastTimestamp = version < 2 ? Long.MAX_VALUE : in.readLong();
    return clock;
  }
}
