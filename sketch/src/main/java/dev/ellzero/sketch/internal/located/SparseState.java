package dev.ellzero.sketch.internal.located;

import dev.ellzero.sketch.internal.Envelope;
import dev.ellzero.sketch.internal.UnitRange;
import java.nio.ByteBuffer;
import java.util.function.Predicate;

/**
 * The non-zero ids and their exact sums, in a table with linear probing.
 *
 * <p>It turns dense once it would take half as much room as the counters, and as soon as a sum
 * leaves the value range, so that only the dense form has to handle overflow.
 */
public final class SparseState implements State {
  private static final int MIN_SLOTS = 4;

  private final Geometry geometry;
  // A slot is a sum and then an id. It is free when the sum is zero.
  private long[] table;
  private int slots;
  private int size;

  /** Creates an empty state. */
  public SparseState(Geometry geometry) {
    this(geometry, MIN_SLOTS);
  }

  private SparseState(Geometry geometry, int slots) {
    this.geometry = geometry;
    this.slots = slots;
    table = new long[slots * (geometry.words + 1)];
  }

  /** Reads what {@link #write} wrote, which must be all that the buffer has left. */
  public static SparseState read(Geometry geometry, ByteBuffer in, Predicate<long[]> validId) {
    int entryBytes = Long.BYTES * (geometry.words + 1);
    int count = in.remaining() < Integer.BYTES ? -1 : in.getInt();
    if (count < 0 || (long) count * entryBytes != in.remaining()) {
      throw Envelope.corrupt("their length does not fit their number of entries");
    }
    int slots = MIN_SLOTS;
    while (isFull(count, slots)) {
      slots *= 2;
    }
    SparseState state = new SparseState(geometry, slots);
    long[] id = new long[geometry.words];
    for (int i = 0; i < count; i++) {
      long units = in.getLong();
      for (int word = 0; word < id.length; word++) {
        id[word] = in.getLong();
      }
      int at = state.find(id, 0);
      if (units == 0 || !UnitRange.contains(units) || state.table[at] != 0 || !validId.test(id)) {
        throw Envelope.corrupt("entry " + i + " is repeated or impossible");
      }
      state.insert(at, id, 0, units);
    }
    return state;
  }

  @Override
  public State add(long[] id, int from, long units) {
    if (units == 0) {
      return this;
    }
    int at = find(id, from);
    long sum = table[at] + units;
    if (!UnitRange.contains(sum)) {
      return denseWith(id, from, units);
    }
    if (sum == 0) {
      remove(at);
    } else if (table[at] != 0) {
      table[at] = sum;
    } else if (!isFull(size + 1, slots)) {
      insert(at, id, from, units);
    } else if (4 * heapBytes() > geometry.denseBytes()) {
      return denseWith(id, from, units);
    } else {
      grow();
      insert(free(id, from), id, from, units);
    }
    return this;
  }

  private DenseState denseWith(long[] id, int from, long units) {
    DenseState dense = dense();
    UpdateBuffer one = new UpdateBuffer(dense, 1);
    one.add(id, from, units);
    one.drain();
    return dense;
  }

  private void grow() {
    long[] old = table;
    slots *= 2;
    size = 0;
    table = new long[2 * old.length];
    for (int at = 0; at < old.length; at += stride()) {
      if (old[at] != 0) {
        insert(free(old, at + 1), old, at + 1, old[at]);
      }
    }
  }

  @Override
  public State combine(State other, boolean subtract) {
    if (other instanceof SparseState sparse) {
      return (sparse == this ? copy() : sparse).addTo(this, subtract);
    }
    return subtract ? dense().combine(other, true) : addTo(other.copy(), false);
  }

  State addTo(State target, boolean subtract) {
    State result = target;
    int at = 0;
    for (; at < table.length && result instanceof SparseState; at += stride()) {
      if (table[at] != 0) {
        result = result.add(table, at + 1, subtract ? -table[at] : table[at]);
      }
    }
    if (result instanceof DenseState dense) {
      // A temporary buffer, so that a state that only receives merges never allocates its own.
      UpdateBuffer buffer = new UpdateBuffer(dense, size);
      for (; at < table.length; at += stride()) {
        if (table[at] != 0) {
          buffer.add(table, at + 1, subtract ? -table[at] : table[at]);
        }
      }
      buffer.drain();
    }
    return result;
  }

  @Override
  public SparseState copy() {
    SparseState copy = new SparseState(geometry, slots);
    System.arraycopy(table, 0, copy.table, 0, table.length);
    copy.size = size;
    return copy;
  }

  @Override
  public DenseState dense() {
    DenseState dense = new DenseState(geometry);
    addTo(dense, false);
    return dense;
  }

  /**
   * Lists the entries only if the dense form would have given them all. Otherwise a report would
   * depend on how the updates were split, which decides the form.
   */
  @Override
  public Recovery recover() {
    Entries entries = new Entries(geometry.words, size);
    long[] routes = new long[size];
    for (int at = 0; at < table.length; at += stride()) {
      if (table[at] != 0) {
        routes[entries.size()] = geometry.route(geometry.hash(table, at + 1));
        entries.add(table, at + 1, table[at]);
      }
    }
    return surelyPeels(routes) ? new Recovery.Complete(entries) : dense().recover();
  }

  /**
   * Returns whether the ids peel even when several cells are treated as one. If they do, the dense
   * form would recover them all.
   */
  private boolean surelyPeels(long[] routes) {
    int lumps = Math.min(geometry.blockCells, 32 + 2 * routes.length);
    int[] load = new int[CellSizing.BLOCKS * lumps];
    for (long route : routes) {
      visit(route, load, 1);
    }
    int left = routes.length;
    for (int before = left + 1; left > 0 && left < before; ) {
      before = left;
      for (int i = left - 1; i >= 0; i--) {
        if (visit(routes[i], load, 0)) {
          visit(routes[i], load, -1);
          routes[i] = routes[--left];
        }
      }
    }
    return left == 0;
  }

  /** Changes the load of an id's cells, and returns whether it is alone in one. */
  private boolean visit(long firstRoute, int[] load, int change) {
    int lumps = load.length / CellSizing.BLOCKS;
    boolean alone = false;
    long route = firstRoute;
    for (int block = 0; block < CellSizing.BLOCKS; block++, route *= Geometry.STEP) {
      int lump = block * lumps + geometry.cell(route) % lumps;
      load[lump] += change;
      alone |= load[lump] == 1;
    }
    return alone;
  }

  @Override
  public long heapBytes() {
    return (long) Long.BYTES * table.length;
  }

  @Override
  public long storedBytes() {
    return Integer.BYTES + (long) Long.BYTES * stride() * size;
  }

  @Override
  public void write(ByteBuffer out) {
    out.putInt(size);
    for (int at = 0; at < table.length; at += stride()) {
      for (int i = 0; table[at] != 0 && i < stride(); i++) {
        out.putLong(table[at + i]);
      }
    }
  }

  /** Returns where an id's slot starts, or the free slot where it belongs. */
  private int find(long[] id, int from) {
    int at = home(id, from);
    while (table[at] != 0 && !holds(at, id, from)) {
      at = next(at);
    }
    return at;
  }

  /** Returns where an id that is not in the table belongs. */
  private int free(long[] id, int from) {
    int at = home(id, from);
    while (table[at] != 0) {
      at = next(at);
    }
    return at;
  }

  private boolean holds(int at, long[] id, int from) {
    for (int i = 0; i < geometry.words; i++) {
      if (table[at + 1 + i] != id[from + i]) {
        return false;
      }
    }
    return true;
  }

  private int home(long[] id, int from) {
    // Each size of table has its own order. Copying one into a smaller one would cluster otherwise.
    return stride() * Geometry.pick(geometry.hash(id, from) * (slots + 1), slots);
  }

  private void insert(int at, long[] id, int from, long units) {
    table[at] = units;
    for (int i = 0; i < geometry.words; i++) {
      table[at + 1 + i] = id[from + i];
    }
    size++;
  }

  /** Frees a slot, and moves back the later entries that a search would no longer reach. */
  private void remove(int slot) {
    int hole = slot;
    for (int at = next(hole); table[at] != 0; at = next(at)) {
      int home = home(table, at + 1);
      if (hole < at ? home <= hole || home > at : home <= hole && home > at) {
        System.arraycopy(table, at, table, hole, stride());
        hole = at;
      }
    }
    table[hole] = 0;
    size--;
  }

  private int next(int at) {
    return at + stride() == table.length ? 0 : at + stride();
  }

  private int stride() {
    return geometry.words + 1;
  }

  private static boolean isFull(int entries, int slots) {
    return entries > slots - slots / 4;
  }
}
