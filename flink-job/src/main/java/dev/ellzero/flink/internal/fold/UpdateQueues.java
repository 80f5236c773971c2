package dev.ellzero.flink.internal.fold;

import java.util.Arrays;

/**
 * Many queues of updates of long ids, as chains of blocks in one array. Adding to a queue reads no
 * memory of its own, so it waits for none, and the garbage collector has nothing to trace or move.
 *
 * <p>A queue is known by its tail: where its next update would go, or {@link #EMPTY}.
 */
final class UpdateQueues {
  static final int EMPTY = 0;

  /** The most blocks that one queue may have: 2,048 updates. */
  static final int LONGEST = 128;

  private static final int BLOCK = 2 * 16;
  private static final int BLOCK_BYTES = Long.BYTES * BLOCK + Integer.BYTES;
  private static final int FIRST_BLOCKS = 16;

  private final int maxBlocks;

  private final long[] burst = new long[LONGEST * BLOCK];

  // Pairs of an id and its units. Block 0 is never used, so that 0 can mean none.
  private long[] pairs = new long[FIRST_BLOCKS * BLOCK];
  // For each block, the one before it in its queue, or the next that is free.
  private int[] links = new int[FIRST_BLOCKS];
  private int free;
  private int untouched = 1;
  private int used;

  UpdateQueues(long maxBytes) {
    maxBlocks = (int) Math.max(FIRST_BLOCKS, maxBytes / BLOCK_BYTES);
  }

  /** Returns whether a queue needs {@link #extend} before it can take an update. */
  static boolean needsBlock(int tail) {
    return (tail & (BLOCK - 1)) == 0;
  }

  /** Returns whether there is no block left to give. */
  boolean isFull() {
    return used == maxBlocks - 1;
  }

  /** Gives a queue a new block, and returns its tail. It must be added to at once. */
  int extend(int tail) {
    int block = free;
    if (block == 0) {
      block = untouched++;
      if (block == links.length) {
        links = Arrays.copyOf(links, Math.min(2 * block, maxBlocks));
        pairs = Arrays.copyOf(pairs, links.length * BLOCK);
      }
    } else {
      free = links[block];
    }
    links[block] = lastBlock(tail);
    used++;
    return block * BLOCK;
  }

  /** Adds an update to a queue that has room, and returns its new tail. */
  int add(int tail, long id, long units) {
    pairs[tail + 1] = units;
    pairs[tail] = id;
    return tail + 2;
  }

  /** Moves a queue's updates into a sum. The queue is {@link #EMPTY} after that. */
  void drain(int tail, PartialSketch into) {
    into.addAll(burst, gather(tail));
  }

  /**
   * Returns a queue's updates as pairs of an id and its units. The queue is {@link #EMPTY} after
   * that.
   */
  long[] take(int tail) {
    return Arrays.copyOf(burst, gather(tail));
  }

  /** Returns the most bytes that the updates in so many blocks take. */
  static long bytesOf(int blocks) {
    return (long) blocks * BLOCK * Long.BYTES;
  }

  /** Frees a queue, and returns how many longs of it are now in {@link #burst}. */
  private int gather(int tail) {
    // Copying first fetches many blocks at once, where folding would wait for each in turn.
    int length = 0;
    for (int block = lastBlock(tail), end = tail; block != 0; end = (block + 1) * BLOCK) {
      int before = links[block];
      System.arraycopy(pairs, block * BLOCK, burst, length, end - block * BLOCK);
      length += end - block * BLOCK;
      links[block] = free;
      free = block;
      used--;
      block = before;
    }
    if (used == 0) {
      // Blocks that are given in order lie close together.
      free = 0;
      untouched = 1;
    }
    return length;
  }

  private static int lastBlock(int tail) {
    return tail == EMPTY ? 0 : (tail - 1) / BLOCK;
  }
}
