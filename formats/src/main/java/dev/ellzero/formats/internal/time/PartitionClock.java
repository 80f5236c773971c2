package dev.ellzero.formats.internal.time;

import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;

/**
 * The event time of one partition. It depends on the partition's own records alone, and never on
 * the wall clock, so a replay rejects the same records as a live run, at any speed and parallelism.
 *
 * <p>Kafka's timestamps stand in for the present. A record that is ahead of them, or far ahead of
 * the clock, moves it only if the next record agrees, so one wrong date closes no window. Nor does
 * the clock pass a record's own timestamp, or a run of wrong dates would make the others late.
 */
public final class PartitionClock {
  /** Stands for no time. */
  public static final long NONE = Long.MIN_VALUE;

  /** A timestamp this far before its record's event time does not say when that was written. */
  private static final long MAX_POSTDATED_MILLIS = 86_400_000;

  private long latest = NONE;
  private long doubted = NONE;
  private long floor = NONE;

  /** The latest time that is not far ahead of the others, whether or not the clock followed it. */
  private long furthest = NONE;

  private long lastTimestamp = NONE;

  /**
   * Takes the partition's next record.
   *
   * @param timestamp the record's Kafka timestamp; negative if it has none
   */
  public void observe(long time, long timestamp, long outOfOrder, long maxJump) {
    boolean stamped = timestamp >= 0 && time - timestamp < MAX_POSTDATED_MILLIS;
    long believed = stamped ? Math.min(time - outOfOrder, timestamp) + outOfOrder : time;
    // The record's own timestamp may be as wrong as its time, so the one before must vouch too.
    long present = stamped ? Math.min(timestamp, lastTimestamp) : NONE;
    lastTimestamp = stamped ? timestamp : NONE;
    if (doubted != NONE) {
      latest = Math.max(latest, Math.min(believed, doubted));
      boolean agree = Math.abs(time - doubted) <= maxJump;
      furthest = Math.max(furthest, agree ? Math.max(time, doubted) : Math.min(time, doubted));
    }
    boolean near = latest != NONE && time - latest <= maxJump;
    if (near) {
      furthest = Math.max(furthest, time);
    }
    if (near && time - outOfOrder <= Math.max(latest, present)) {
      latest = Math.max(latest, believed);
      doubted = NONE;
    } else {
      doubted = time;
    }
  }

  /**
   * Returns the latest time that can be believed of a partition that has gone quiet, where no next
   * record will settle a doubt: its last record counts if it is its only one, or is of the present.
   */
  public long latestWhenQuiet(long maxJump, long now) {
    boolean believed =
        doubted != NONE && doubted <= now && (latest == NONE || now - doubted <= maxJump);
    return believed ? Math.max(furthest, doubted) : furthest;
  }

  /** Returns the time up to which this partition has no more records, but for late ones. */
  public long watermark(long outOfOrder) {
    return latest == NONE ? floor : Math.max(floor, latest - outOfOrder - 1);
  }

  /** Returns what {@link #watermark} would be if no record that is near the others were doubted. */
  public long watermarkWhenQuiet(long outOfOrder) {
    return furthest == NONE ? floor : Math.max(floor, furthest - outOfOrder - 1);
  }

  /** Notes the job's watermark, which passes a partition that is idle or new. */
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
    copy.doubted = doubted;
    copy.floor = floor;
    copy.furthest = furthest;
    copy.lastTimestamp = lastTimestamp;
    return copy;
  }

  /** Writes the clock. */
  public void write(DataOutput out) throws IOException {
    out.writeLong(latest);
    out.writeLong(doubted);
    out.writeLong(floor);
    out.writeLong(furthest);
    out.writeLong(lastTimestamp);
  }

  /** Reads what {@link #write} wrote in a split of this version. */
  public static PartitionClock read(int version, DataInput in) throws IOException {
    PartitionClock clock = new PartitionClock();
    clock.latest = in.readLong();
    clock.doubted = in.readLong();
    clock.floor = in.readLong();
    clock.furthest = in.readLong();
    // Version 1 kept no timestamp, so the next record vouches for itself.
    clock.lastTimestamp = version < 2 ? Long.MAX_VALUE : in.readLong();
    return clock;
  }
}
