package dev.ellzero.flink.internal.time;

import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;

/**
 * The event time of one partition. It depends on the partition's own records alone, so a replay
 * rejects the same records as a live run, at any speed and parallelism.
 *
 * <p>A record far ahead of the clock does not move it until the next record agrees. One wrong date
 * therefore closes no window. Nor does the clock ever pass the present, or a producer whose own is
 * hours ahead would make every other record late for hours.
 */
public final class PartitionClock {
  /** Stands for no time. */
  public static final long NONE = Long.MIN_VALUE;

  private long latest = NONE;
  private long doubted = NONE;
  private long floor = NONE;

  /** Like {@code latest}, but it may be after the present. */
  private long furthest = NONE;

  /**
   * Takes the time of the partition's next record.
   *
   * @param now this machine's clock; a time after it is doubted too
   */
  public void observe(long time, long maxJump, long now) {
    if (latest != NONE && (time <= latest || (time - latest <= maxJump && time <= now))) {
      accept(time, now);
      doubted = NONE;
    } else if (doubted == NONE) {
      doubted = time;
    } else if (Math.abs(time - doubted) <= maxJump && (time <= now) == (doubted <= now)) {
      accept(Math.max(time, doubted), now);
      doubted = NONE;
    } else {
      accept(Math.min(time, doubted), now);
      doubted = time > latest ? time : NONE;
    }
  }

  private void accept(long time, long now) {
    furthest = Math.max(furthest, time);
    latest = Math.max(latest, Math.min(time, now));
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
    return copy;
  }

  /** Writes the clock. */
  public void write(DataOutput out) throws IOException {
    out.writeLong(latest);
    out.writeLong(doubted);
    out.writeLong(floor);
    out.writeLong(furthest);
  }

  /** Reads what {@link #write} wrote. */
  public static PartitionClock read(DataInput in) throws IOException {
    PartitionClock clock = new PartitionClock();
    clock.latest = in.readLong();
    clock.doubted = in.readLong();
    clock.floor = in.readLong();
    clock.furthest = in.readLong();
    return clock;
  }
}
