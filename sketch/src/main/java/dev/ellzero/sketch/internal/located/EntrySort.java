package dev.ellzero.sketch.internal.located;

import java.util.stream.IntStream;

/**
 * Orders entries by falling magnitude and then by id. It is a radix sort, because a sort by
 * comparisons takes longer than the decode itself.
 */
final class EntrySort {
  private static final int INSERTION_LIMIT = 24;
  private static final int MAX_RADIX_BITS = 11;
  private static final int PARALLEL_SIZE = 1 << 15;

  private final Entries entries;
  private final int[] order;
  private final long[] keys;
  private final int[] spareOrder;
  private final long[] spareKeys;

  private EntrySort(Entries entries) {
    this.entries = entries;
    order = new int[entries.size()];
    keys = new long[order.length];
    spareOrder = new int[order.length];
    spareKeys = new long[order.length];
  }

  static int[] order(Entries entries) {
    EntrySort sort = new EntrySort(entries);
    for (int i = 0; i < entries.size(); i++) {
      sort.order[i] = i;
      sort.keys[i] = -Math.abs(entries.units(i));
    }
    sort.sort(0, entries.size(), 0);
    return sort.order;
  }

  /** Sorts a range by its keys, and equal keys by the words of their ids from {@code word} on. */
  private void sort(int from, int to, int word) {
    if (to - from <= INSERTION_LIMIT) {
      insertionSort(from, to, word);
      return;
    }
    long min = Long.MAX_VALUE;
    long max = Long.MIN_VALUE;
    for (int i = from; i < to; i++) {
      min = Math.min(min, keys[i]);
      max = Math.max(max, keys[i]);
    }
    if (min != max) {
      distribute(from, to, word, min, max);
    } else if (word < entries.words) {
      for (int i = from; i < to; i++) {
        keys[i] = entries.word(order[i], word) ^ Long.MIN_VALUE;
      }
      sort(from, to, word + 1);
    }
  }

  private void distribute(int from, int to, int word, long min, long max) {
    int bits = Math.min(MAX_RADIX_BITS, Integer.SIZE + 1 - Integer.numberOfLeadingZeros(to - from));
    int shift = Math.max(0, Long.SIZE - Long.numberOfLeadingZeros(max - min) - bits);
    int[] starts = new int[(int) ((max - min) >>> shift) + 2];
    for (int i = from; i < to; i++) {
      starts[(int) ((keys[i] - min) >>> shift)]++;
    }
    int largest = 0;
    for (int bin = 0, end = from; bin < starts.length; bin++) {
      largest |= starts[bin];
      end += starts[bin];
      starts[bin] = end;
    }
    System.arraycopy(keys, from, spareKeys, from, to - from);
    System.arraycopy(order, from, spareOrder, from, to - from);
    for (int i = from; i < to; i++) {
      int at = --starts[(int) ((spareKeys[i] - min) >>> shift)];
      keys[at] = spareKeys[i];
      order[at] = spareOrder[i];
    }
    if (largest <= INSERTION_LIMIT) {
      insertionSort(from, to, word);
    } else if (to - from >= PARALLEL_SIZE) {
      IntStream.range(1, starts.length)
          .parallel()
          .forEach(b -> sort(starts[b - 1], starts[b], word));
    } else {
      for (int bin = 1; bin < starts.length; bin++) {
        sort(starts[bin - 1], starts[bin], word);
      }
    }
  }

  private void insertionSort(int from, int to, int word) {
    for (int i = from + 1; i < to; i++) {
      long key = keys[i];
      int index = order[i];
      int at = i;
      while (at > from
          && (keys[at - 1] > key
              || (keys[at - 1] == key && idIsAfter(order[at - 1], index, word)))) {
        keys[at] = keys[at - 1];
        order[at] = order[at - 1];
        at--;
      }
      keys[at] = key;
      order[at] = index;
    }
  }

  private boolean idIsAfter(int a, int b, int firstWord) {
    for (int word = firstWord; word < entries.words; word++) {
      if (entries.word(a, word) != entries.word(b, word)) {
        return Long.compareUnsigned(entries.word(a, word), entries.word(b, word)) > 0;
      }
    }
    return false;
  }
}
