package dev.ellzero.sketch.internal.plain;

import java.nio.ByteBuffer;

/**
 * The sum of each value times a 64-bit hash of its id, modulo 2^128. No decoder sees the checksum,
 * so a wrong x that fits the rows also matches it with a probability of only about 2^-64. The
 * checksum is wider than the rows, so it also reveals a sum that overflowed.
 */
public final class Checksum {
  /** The size of the stored form. */
  public static final int BYTES = 2 * Long.BYTES;

  private long low;
  private long high;

  /** Adds one product. */
  public void add(long hash, long units) {
    addWords(hash * units, Math.multiplyHigh(hash, units));
  }

  /** Adds another checksum, times 1 or -1. */
  public void add(Checksum other, long sign) {
    if (sign > 0) {
      addWords(other.low, other.high);
    } else {
      addWords(-other.low, other.low == 0 ? -other.high : ~other.high);
    }
  }

  /** Returns whether everything cancelled. */
  public boolean isZero() {
    return low == 0 && high == 0;
  }

  /** Returns the sum divided by 2^64: that of each value times a number within 1/2 of zero. */
  public long high() {
    return high;
  }

  /** Writes the low word, then the high. */
  public void write(ByteBuffer out) {
    out.putLong(low).putLong(high);
  }

  /** Reads what {@link #write} wrote. */
  public void read(ByteBuffer in) {
    low = in.getLong();
    high = in.getLong();
  }

  private void addWords(long lowWord, long highWord) {
    long sum = low + lowWord;
    // The top bit of this is the carry; a branch here would be mispredicted half the time.
    high += highWord + (((low & lowWord) | ((low | lowWord) & ~sum)) >>> 63);
    low = sum;
  }
}
