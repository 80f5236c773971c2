package dev.ellzero.sketch.internal.matrix;

import java.util.Arrays;

/** A vector of longs, mostly zero, in an open-addressed table. Sums wrap modulo 2^64. */
public final class SparseVector {
  private static final int MIN_SLOTS = 16;

  // An index plus one, or 0 for a free slot. An entry back at zero keeps its slot until a rehash.
  private int[] keys = new int[MIN_SLOTS];
  private long[] values = new long[MIN_SLOTS];
  private int used;
  private int support;

  /** Receives the entries of a vector. */
  @FunctionalInterface
  public interface Visitor {
    /** Receives one entry. */
    void visit(int index, long value);
  }

  /** Returns how many entries are not zero. */
  public int support() {
    return support;
  }

  /** Returns the bytes of the table. */
  public long heapBytes() {
    return (long) keys.length * (Integer.BYTES + Long.BYTES);
  }

  /** Returns an entry. */
  public long get(int index) {
    return values[slot(index + 1)];
  }

  /** Adds to an entry. */
  public void add(int index, long delta) {
    int slot = slot(index + 1);
    long before = values[slot];
    long after = before + delta;
    values[slot] = after;
    support += (after == 0 ? 0 : 1) - (before == 0 ? 0 : 1);
    if (keys[slot] == 0) {
      keys[slot] = index + 1;
      if (++used > keys.length / 4 * 3) {
        rehash();
      }
    }
  }

  /** Visits the non-zero entries in no set order. The visitor must not change this vector. */
  public void forEach(Visitor visitor) {
    for (int slot = 0; slot < keys.length; slot++) {
      if (values[slot] != 0) {
        visitor.visit(keys[slot] - 1, values[slot]);
      }
    }
  }

  /** Returns the indices of the non-zero entries, rising. */
  public int[] indices() {
    int[] indices = new int[support];
    int count = 0;
    for (int slot = 0; slot < keys.length; slot++) {
      if (values[slot] != 0) {
        indices[count++] = keys[slot] - 1;
      }
    }
    Arrays.sort(indices);
    return indices;
  }

  private int slot(int key) {
    int mask = keys.length - 1;
    // Each size has its own order; else copying a table into a smaller one piles its keys up.
    int slot = (int) Mixing.draw(mask, key) & mask;
    while (keys[slot] != 0 && keys[slot] != key) {
      slot = (slot + 1) & mask;
    }
    return slot;
  }

  private void rehash() {
    int[] oldKeys = keys;
    long[] oldValues = values;
    int slots = Math.max(MIN_SLOTS, Integer.highestOneBit(support) * 4);
    keys = new int[slots];
    values = new long[slots];
    used = support;
    for (int old = 0; old < oldKeys.length; old++) {
      if (oldValues[old] != 0) {
        int slot = slot(oldKeys[old]);
        keys[slot] = oldKeys[old];
        values[slot] = oldValues[old];
      }
    }
  }
}
