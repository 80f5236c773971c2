package dev.ellzero.benchmarks.kernels;

import dev.ellzero.sketch.Decoded;
import dev.ellzero.sketch.Entry;
import dev.ellzero.sketch.Status;
import java.util.HashMap;
import java.util.Map;
import java.util.SplittableRandom;

/**
 * An endless stream in which a million ids are open: each step opens an id, and closes the one that
 * was opened a million steps before.
 */
final class OpenIds {
  static final int OPEN = 1 << 20;
  static final int RING = 2 * OPEN;
  static final int STEPS = 1 << 14;
  static final int UPDATES = 2 * STEPS;
  private static final int LEFT_AT_END = 1000;

  /** Takes one update. */
  interface Target {
    void add(long id, long value);
  }

  final long[] ids = new SplittableRandom(1).longs(RING).toArray();
  private int oldest;

  static long value(long id) {
    return 1 + (id & 0xFFFFF);
  }

  /** Opens the first million ids. */
  void fill(Target target) {
    for (int i = 0; i < OPEN; i++) {
      target.add(ids[i], value(ids[i]));
    }
  }

  /** Takes {@link #STEPS} steps. A fork has one hot target, so the JIT inlines it. */
  void advance(Target target) {
    int closing = oldest;
    int opening = (oldest + OPEN) % RING;
    for (int i = 0; i < STEPS; i++) {
      long opened = ids[opening + i];
      long closed = ids[closing + i];
      target.add(opened, value(opened));
      target.add(closed, -value(closed));
    }
    oldest = (oldest + STEPS) % RING;
  }

  /** Closes all but a thousand ids, and returns those. */
  Map<Long, Long> drain(Target target) {
    Map<Long, Long> left = new HashMap<>();
    for (int i = 0; i < OPEN; i++) {
      long id = ids[(oldest + i) % RING];
      if (i < LEFT_AT_END) {
        left.put(id, value(id));
      } else {
        target.add(id, -value(id));
      }
    }
    return left;
  }

  /** Returns the entries of an exact result at scale 0. */
  static Map<Long, Long> entries(Decoded decoded) {
    check(decoded.status() == Status.EXACT, "the decode is " + decoded.status());
    Map<Long, Long> entries = new HashMap<>();
    for (Entry entry : decoded.entries()) {
      entries.put(Long.parseLong(entry.id()), entry.value().longValueExact());
    }
    return entries;
  }

  static void check(boolean right, String otherwise) {
    if (!right) {
      throw new IllegalStateException("wrong answer: " + otherwise);
    }
  }
}
