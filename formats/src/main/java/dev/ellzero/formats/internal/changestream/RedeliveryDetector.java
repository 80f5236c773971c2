package dev.ellzero.formats.internal.changestream;

import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;

/**
 * Notices when a stream goes back and sends its latest events again, as a connector does after a
 * crash. Log positions alone cannot show that: PostgreSQL's go back whenever transactions overlap.
 *
 * <p>This is Gosper's loop detection. Event number n is kept in the slot given by n's trailing zero
 * bits, where it stays for 2^(slot + 1) events. Among any r events in a row, one stays for more
 * than r, so a repeat of any length is noticed by the time it ends, with one slot for each bit of
 * n.
 */
final class RedeliveryDetector {
  private final long[] slots = new long[Long.SIZE];
  private long events;

  /** Takes an event's fingerprint, and returns whether it is known to have come before. */
  boolean repeats(long fingerprint) {
    boolean seen = false;
    for (int slot = usedSlots() - 1; slot >= 0; slot--) {
      seen |= slots[slot] == fingerprint;
    }
    slots[Long.numberOfTrailingZeros(++events)] = fingerprint;
    return seen;
  }

  private int usedSlots() {
    return Long.SIZE - Long.numberOfLeadingZeros(events);
  }

  void copyFrom(RedeliveryDetector other) {
    events = other.events;
    System.arraycopy(other.slots, 0, slots, 0, slots.length);
  }

  void write(DataOutput out) throws IOException {
    out.writeLong(events);
    for (int slot = 0; slot < usedSlots(); slot++) {
      out.writeLong(slots[slot]);
    }
  }

  void read(DataInput in) throws IOException {
    events = in.readLong();
    for (int slot = 0; slot < usedSlots(); slot++) {
      slots[slot] = in.readLong();
    }
  }
}
