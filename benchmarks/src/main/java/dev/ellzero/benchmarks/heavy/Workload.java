package dev.ellzero.benchmarks.heavy;

import it.unimi.dsi.fastutil.longs.Long2LongOpenHashMap;
import it.unimi.dsi.fastutil.longs.LongArrayList;
import it.unimi.dsi.fastutil.longs.LongArrays;
import java.util.Arrays;
import java.util.Random;

/** A stream of updates that leaves a million entries with Zipf magnitudes, and its exact sums. */
final class Workload {
  private static final int ENTRIES = 1_000_000;
  private static final long LARGEST = 10_000_000_000L;

  /** How the stream arrives at its final entries. */
  enum Kind {
    /** Each entry arrives as two positive halves. */
    INSERTS("inserts only"),
    /** Like {@code INSERTS}, with 5,000 larger entries added first and deleted last. */
    DELETED_GIANTS("larger entries come and go"),
    /** Each id is added with a large amount and subtracted with nearly the same. */
    DIFFERENCE("signed difference of two ledgers");

    final String label;

    Kind(String label) {
      this.label = label;
    }
  }

  final Kind kind;
  final LongArrayList ids = new LongArrayList();
  final LongArrayList values = new LongArrayList();
  final Long2LongOpenHashMap sums = new Long2LongOpenHashMap();
  final long[] heaviest;

  Workload(Kind kind, double exponent, int top, long seed) {
    this.kind = kind;
    Random random = new Random(seed);
    long[] entries = random.longs(ENTRIES).toArray();
    heaviest = Arrays.copyOf(entries, top);
    long[] giants = random.longs(kind == Kind.DELETED_GIANTS ? 5000 : 0).toArray();
    Arrays.stream(giants).forEach(id -> add(id, 10 * LARGEST));
    long[] halves = new long[2 * ENTRIES];
    for (int rank = 0; rank < ENTRIES; rank++) {
      long value = Math.max(2, Math.round(LARGEST * Math.pow(rank + 1, -exponent)));
      boolean signed = kind == Kind.DIFFERENCE;
      halves[2 * rank] = signed ? LARGEST + random.nextLong(LARGEST) : value / 2;
      halves[2 * rank + 1] = (signed && random.nextBoolean() ? -value : value) - halves[2 * rank];
    }
    long[] order = new long[halves.length];
    Arrays.setAll(order, i -> i);
    for (long half : LongArrays.shuffle(order, random)) {
      add(entries[(int) half / 2], halves[(int) half]);
    }
    Arrays.stream(giants).forEach(id -> add(id, -10 * LARGEST));
  }

  private void add(long id, long value) {
    ids.add(id);
    values.add(value);
    sums.addTo(id, value);
  }
}
