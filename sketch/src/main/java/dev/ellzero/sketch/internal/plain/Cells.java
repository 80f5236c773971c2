package dev.ellzero.sketch.internal.plain;

import dev.ellzero.sketch.internal.Envelope;
import dev.ellzero.sketch.internal.matrix.SparseVector;
import java.nio.ByteBuffer;

/** Counters modulo 2^64: a hash table while few are in use, and an array from then on. */
public final class Cells {
  private static final int PAIR_BYTES = Integer.BYTES + Long.BYTES;
  private static final long[] NONE = {};

  private final int length;
  private SparseVector table = new SparseVector();
  private long[] array = NONE;

  public Cells(int length) {
    this.length = length;
  }

  /** Adds to a counter. */
  public void add(int index, long delta) {
    if (isDense()) {
      array[index] += delta;
      return;
    }
    table.add(index, delta);
    // The table would soon be larger than the array, and it is slower.
    if (table.support() > length / 8) {
      makeDense();
    }
  }

  /** Adds other counters, times 1 or -1. They may be these. */
  public void add(Cells other, long sign) {
    if (other.isDense()) {
      makeDense();
      long[] theirs = other.array;
      for (int i = 0; i < length; i++) {
        array[i] += sign * theirs[i];
      }
    } else if (other.table == table) {
      Cells copy = new Cells(length);
      copy.add(other, 1);
      add(copy, sign);
    } else {
      other.table.forEach((index, value) -> add(index, sign * value));
    }
  }

  /** Returns a copy of the counters from one index up to another. */
  public long[] slice(int from, int to) {
    long[] values = new long[to - from];
    if (isDense()) {
      System.arraycopy(array, from, values, 0, values.length);
    } else {
      table.forEach(
          (index, value) -> {
            if (from <= index && index < to) {
              values[index - from] = value;
            }
          });
    }
    return values;
  }

  /** Returns the bytes that the counters take now. */
  public long heapBytes() {
    return table.heapBytes() + (long) array.length * Long.BYTES;
  }

  /** Returns the most bytes that {@link #write} can need now. */
  public long maxWrittenBytes() {
    long all = (long) length * Long.BYTES;
    return Integer.BYTES + (isDense() ? all : Math.min(all, (long) table.support() * PAIR_BYTES));
  }

  /** Writes bytes that depend only on the counters' values. */
  public void write(ByteBuffer out) {
    int support = table.support();
    for (long value : array) {
      support += value == 0 ? 0 : 1;
    }
    out.putInt(support);
    if (!isListed(support)) {
      out.asLongBuffer().put(isDense() ? array : slice(0, length));
      out.position(out.position() + length * Long.BYTES);
    } else if (isDense()) {
      for (int index = 0; index < length; index++) {
        if (array[index] != 0) {
          out.putInt(index).putLong(array[index]);
        }
      }
    } else {
      for (int index : table.indices()) {
        out.putInt(index).putLong(table.get(index));
      }
    }
  }

  /** Fills empty counters from the rest of a buffer. */
  public void read(ByteBuffer in) {
    int support = in.getInt();
    long expected = isListed(support) ? (long) support * PAIR_BYTES : (long) length * Long.BYTES;
    if (support < 0 || support > length || in.remaining() != expected) {
      throw Envelope.corrupt("their length does not match the number of counters");
    }
    if (!isListed(support)) {
      makeDense();
      in.asLongBuffer().get(array);
      return;
    }
    if (support > length / 8) {
      makeDense();
    }
    int previous = -1;
    while (in.hasRemaining()) {
      int index = in.getInt();
      if (index <= previous || index >= length) {
        throw Envelope.corrupt("a counter is out of order or out of range");
      }
      add(index, in.getLong());
      previous = index;
    }
  }

  private boolean isListed(int support) {
    return (long) support * PAIR_BYTES < (long) length * Long.BYTES;
  }

  private boolean isDense() {
    return array.length > 0;
  }

  private void makeDense() {
    if (!isDense()) {
      array = slice(0, length);
      table = new SparseVector();
    }
  }
}
