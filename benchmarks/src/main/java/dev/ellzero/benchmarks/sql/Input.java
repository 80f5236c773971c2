package dev.ellzero.benchmarks.sql;

import java.io.Serializable;
import java.util.HashMap;
import java.util.Map;

/**
 * Generated rows, in blocks of one second of event time. The first half of a block opens new ids,
 * and its second half closes them. In the first block, {@link #LEFT} ids are closed one unit short.
 */
record Input(int blocks, int idsPerBlock) implements Serializable {
  static final int SUBTASKS = 2;
  static final int KEYS = 10;
  static final int LEFT = 100;

  long rows() {
    return 2L * blocks * idsPerBlock;
  }

  /** Flink gives each subtask one range of a sequence. This has them share each block instead. */
  long rowAt(long position) {
    long share = rows() / SUBTASKS;
    return position % share * SUBTASKS + position / share;
  }

  long millis(long row) {
    return 1000 * (row / (2L * idsPerBlock));
  }

  long id(long row) {
    return (row / (2L * idsPerBlock) * idsPerBlock + row % idsPerBlock) * 0x9E3779B97F4A7C15L;
  }

  long key(long row) {
    return row % idsPerBlock % KEYS;
  }

  long value(long row) {
    long amount = 1 + row % idsPerBlock % 97;
    if (row / idsPerBlock % 2 == 0) {
      return amount;
    }
    return row < idsPerBlock + LEFT ? 1 - amount : -amount;
  }

  /** Returns the sums that are not zero. */
  Map<Long, Long> planted() {
    Map<Long, Long> sums = new HashMap<>();
    for (int row = 0; row < LEFT; row++) {
      sums.put(id(row), 1L);
    }
    return sums;
  }
}
