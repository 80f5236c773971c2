package dev.ellzero.formats.internal.changestream;

import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;

/** The hashes of rows that were added with a real zero, null or empty value, and still exist. */
public final class BlankRows {
  public static final int CAPACITY = 1_024;

  private final Map<Long, Long> counts = new HashMap<>();

  /** Returns false if there is no room for the row. */
  public boolean add(long row) {
    if (counts.size() >= CAPACITY && !counts.containsKey(row)) {
      return false;
    }
    counts.merge(row, 1L, Long::sum);
    return true;
  }

  /** Returns whether the row was there. */
  public boolean remove(long row) {
    Long count = counts.remove(row);
    if (count != null && count > 1) {
      counts.put(row, count - 1);
    }
    return count != null;
  }

  void copyFrom(BlankRows other) {
    counts.putAll(other.counts);
  }

  public void write(DataOutput out) throws IOException {
    out.writeShort(counts.size());
    for (Map.Entry<Long, Long> row : counts.entrySet()) {
      out.writeLong(row.getKey());
      out.writeLong(row.getValue());
    }
  }

  public void read(DataInput in) throws IOException {
    for (int left = in.readUnsignedShort(); left > 0; left--) {
      counts.put(in.readLong(), in.readLong());
    }
  }
}
