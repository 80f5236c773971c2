package dev.ellzero.sketch.internal.located;

import java.util.Arrays;

/** A growing list of ids with their values and error bounds, in units, in flat arrays. */
public final class Entries {
  private static final long[] EXACT = {};

  final int words;
  // An entry is its value and then its id.
  private long[] rows;
  private long[] errors = EXACT;
  private int size;

  Entries(int words, int expected) {
    this.words = words;
    rows = new long[expected * (words + 1)];
  }

  /** Returns the number of entries. */
  public int size() {
    return size;
  }

  /** Returns an entry's value. */
  public long units(int index) {
    return rows[index * (words + 1)];
  }

  /** Returns the bound on the error of an entry's value. */
  public long error(int index) {
    return index < errors.length ? errors[index] : 0;
  }

  /** Returns a copy of an entry's id. */
  public long[] id(int index) {
    int at = index * (words + 1) + 1;
    return Arrays.copyOfRange(rows, at, at + words);
  }

  /** Returns the indexes by falling magnitude, and by id among equals. */
  public int[] order() {
    return EntrySort.order(this);
  }

  long word(int index, int word) {
    return rows[index * (words + 1) + 1 + word];
  }

  void add(long[] id, int from, long units) {
    int at = size++ * (words + 1);
    if (at == rows.length) {
      rows = Arrays.copyOf(rows, (size + size / 2 + 16) * (words + 1));
    }
    rows[at] = units;
    for (int i = 0; i < words; i++) {
      rows[at + 1 + i] = id[from + i];
    }
  }

  /** Gives back the spare room, if there is much. */
  void trim() {
    int used = size * (words + 1);
    if (used < rows.length / 2) {
      rows = Arrays.copyOf(rows, used);
    }
  }

  void addEstimate(long[] id, long units, long error) {
    add(id, 0, units);
    if (errors.length < size) {
      errors = Arrays.copyOf(errors, 2 * size);
    }
    errors[size - 1] = error;
  }
}
