package dev.ellzero.flink.internal.fold;

import java.io.IOException;
import java.math.BigInteger;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.apache.flink.core.memory.DataInputView;
import org.apache.flink.core.memory.DataOutputView;

/**
 * For each source, the count and the sum of its updates in one sketch, and how many of its records
 * were rejected instead. A sum has 128 bits, since only each id's own is bounded.
 */
public final class SourceCounts {
  /** How many longs one source takes. */
  static final int WIDTH = 4;

  private static final int UPDATES = 0;
  private static final int SUM = 1;
  private static final int SUM_WRAPS = 2;
  private static final int REJECTED = 3;

  private long[] cells;

  public SourceCounts() {
    this(new long[0]);
  }

  /** Takes over an array that {@link #countUpdate} and {@link #countRejected} have filled. */
  SourceCounts(long[] cells) {
    this.cells = cells;
  }

  /** Returns the counts of updates of one source, whose units have its sign. */
  static SourceCounts of(int source, long updates, BigInteger units) {
    long[] cells = new long[(source + 1) * WIDTH];
    int at = source * WIDTH;
    cells[at + UPDATES] = updates;
    cells[at + SUM] = units.longValue();
    cells[at + SUM_WRAPS] =
        units.subtract(BigInteger.valueOf(units.longValue())).shiftRight(Long.SIZE).longValue();
    return new SourceCounts(cells);
  }

  /** Returns whether anything has been counted in a range of an array. */
  static boolean hasAny(long[] cells, int from, int length) {
    for (int at = from; at < from + length; at += WIDTH) {
      if (cells[at + UPDATES] != 0 || cells[at + REJECTED] != 0) {
        return true;
      }
    }
    return false;
  }

  /** Counts an update for the source whose longs start at an index. */
  static void countUpdate(long[] cells, int at, long units) {
    cells[at + UPDATES]++;
    addUnits(cells, at, units);
  }

  static void countRejected(long[] cells, int at) {
    cells[at + REJECTED]++;
  }

  private static void addUnits(long[] cells, int at, long units) {
    long before = cells[at + SUM];
    long after = before + units;
    cells[at + SUM] = after;
    if (((before ^ after) & (units ^ after)) < 0) {
      cells[at + SUM_WRAPS] += Long.signum(units);
    }
  }

  /** Returns a number above the index of every source that has counted here. */
  public int size() {
    return cells.length / WIDTH;
  }

  public long updates(int source) {
    return cell(source, UPDATES);
  }

  public long rejected(int source) {
    return cell(source, REJECTED);
  }

  /** Returns the sum of the units as they were folded, with the source's sign. */
  public BigInteger units(int source) {
    return BigInteger.valueOf(cell(source, SUM_WRAPS))
        .shiftLeft(Long.SIZE)
        .add(BigInteger.valueOf(cell(source, SUM)));
  }

  /** Returns whether the units of all sources together are zero. */
  public boolean balance() {
    return IntStream.range(0, size())
            .mapToObj(this::units)
            .reduce(BigInteger.ZERO, BigInteger::add)
            .signum()
        == 0;
  }

  private long cell(int source, int field) {
    return source < size() ? cells[source * WIDTH + field] : 0;
  }

  private boolean has(int source) {
    return updates(source) != 0 || rejected(source) != 0;
  }

  /** Adds other counts, which are left as they were. */
  public void add(SourceCounts other) {
    addRejected(other);
    for (int at = 0; at < other.cells.length; at += WIDTH) {
      cells[at + UPDATES] += other.cells[at + UPDATES];
      cells[at + SUM_WRAPS] += other.cells[at + SUM_WRAPS];
      addUnits(cells, at, other.cells[at + SUM]);
    }
  }

  /** Adds the rejected records of other counts, and not their updates. */
  public void addRejected(SourceCounts other) {
    if (cells.length < other.cells.length) {
      cells = Arrays.copyOf(cells, other.cells.length);
    }
    for (int at = 0; at < other.cells.length; at += WIDTH) {
      cells[at + REJECTED] += other.cells[at + REJECTED];
    }
  }

  /** Returns the counts that there would be if all of these updates had been rejected. */
  public SourceCounts allRejected() {
    long[] moved = new long[cells.length];
    for (int at = 0; at < cells.length; at += WIDTH) {
      moved[at + REJECTED] = cells[at + REJECTED] + cells[at + UPDATES];
    }
    return new SourceCounts(moved);
  }

  public SourceCounts copy() {
    return new SourceCounts(cells.clone());
  }

  /** Writes the number of sources, then for each whether it has counts, and its four longs. */
  public void write(DataOutputView out) throws IOException {
    out.writeInt(size());
    for (int source = 0; source < size(); source++) {
      out.writeBoolean(has(source));
      for (int field = 0; has(source) && field < WIDTH; field++) {
        out.writeLong(cell(source, field));
      }
    }
  }

  /** Reads what {@link #write} wrote. */
  public static SourceCounts read(DataInputView in) throws IOException {
    long[] cells = new long[in.readInt() * WIDTH];
    for (int at = 0; at < cells.length; at += WIDTH) {
      boolean has = in.readBoolean();
      for (int field = 0; has && field < WIDTH; field++) {
        cells[at + field] = in.readLong();
      }
    }
    return new SourceCounts(cells);
  }
}
