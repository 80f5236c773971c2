package dev.ellzero.sketch.internal.located;

import dev.ellzero.sketch.internal.SupportEstimator;

/**
 * The matrix A, which is never stored: its dimensions, and the hashes that give an id's column.
 *
 * <p>An id here is a fixed number of bits, left-aligned in 64-bit words with zeros after them.
 */
public final class Geometry {
  static final int LIMB_BITS = 60;
  static final long GOLDEN = 0x9E3779B97F4A7C15L;

  /** Multiplying a route by this gives the route for the next block. */
  static final long STEP = 0xD1342543DE82EF95L;

  private static final int MIN_FINGERPRINT_BITS = 48;

  final int idBits;
  final int words;
  final int limbs;
  final int cellElements;
  final int blockCells;
  final int top;
  final long heavyKey;
  private final int fingerprintShift;
  private final long idKey;
  private final long routeKey;

  /** Describes a sketch of ids with the given number of bits. */
  public Geometry(int idBits, int capacity, int top, long seed) {
    this.idBits = idBits;
    this.top = top;
    words = (idBits + Long.SIZE - 1) / Long.SIZE;
    limbs = (idBits + MIN_FINGERPRINT_BITS + LIMB_BITS - 1) / LIMB_BITS;
    cellElements = limbs + 1;
    blockCells = CellSizing.blockCells(capacity);
    fingerprintShift = Long.SIZE - Math.min(LIMB_BITS, limbs * LIMB_BITS - idBits);
    idKey = HashKeys.derive(seed, "id");
    routeKey = HashKeys.derive(seed, "route");
    heavyKey = HashKeys.derive(seed, "heavy");
  }

  /** Returns the number of words in an id. */
  public int words() {
    return words;
  }

  /** Returns the number of cells. */
  public int cells() {
    return CellSizing.BLOCKS * blockCells;
  }

  /** Returns the size of the heavy block. */
  public long heavyBytes() {
    return Long.BYTES * HeavyBlock.counters(this);
  }

  /** Returns the size of all counters. */
  public long denseBytes() {
    return Long.BYTES * ((long) cells() * cellElements + SupportEstimator.COUNTERS) + heavyBytes();
  }

  /** Returns the hash of a one-word id. No two such ids share it. */
  long hash(long word) {
    return mix(idKey + word * GOLDEN);
  }

  long hash(long[] id, int at) {
    long hash = hash(id[at]);
    for (int i = 1; i < words; i++) {
      hash = mix(hash + id[at + i] * GOLDEN);
    }
    return hash;
  }

  /** Returns the number whose top bits pick an id's cell in the first block. */
  long route(long hash) {
    return mix(hash ^ routeKey);
  }

  void hashAll(long[] ids, long[] hashes, int count) {
    long key = idKey;
    for (int i = 0; i < count; i++) {
      hashes[i] = mix(key + ids[i] * GOLDEN);
    }
  }

  /** Takes a further word of each id into its hash. */
  static void extendAll(long[] words, long[] hashes, int count) {
    for (int i = 0; i < count; i++) {
      hashes[i] = mix(hashes[i] + words[i] * GOLDEN);
    }
  }

  void routeAll(long[] hashes, long[] routes, int count) {
    long key = routeKey;
    for (int i = 0; i < count; i++) {
      routes[i] = mix(hashes[i] ^ key);
    }
  }

  /**
   * Computes the index of each id's cell in a block. It uses only longs, since a cast would keep
   * the JIT from vectorising the loop.
   */
  void startAll(int block, long[] routes, long[] starts, int count) {
    long step = step(block);
    long cells = blockCells;
    long width = cellElements;
    long first = block * cells;
    for (int i = 0; i < count; i++) {
      starts[i] = (first + ((((routes[i] * step) >>> 32) * cells) >>> 32)) * width;
    }
  }

  /** Puts the fingerprints into the last limbs. */
  void fingerprintAll(long[] hashes, long[] lastLimbs, int count) {
    int shift = fingerprintShift;
    for (int i = 0; i < count; i++) {
      lastLimbs[i] |= hashes[i] >>> shift;
    }
  }

  /** Returns what a first route is multiplied by to give the route for a block. */
  static long step(int block) {
    long step = 1;
    for (int i = 0; i < block; i++) {
      step *= STEP;
    }
    return step;
  }

  /** Returns the cell of a route, counted from the start of its block. */
  int cell(long route) {
    return pick(route, blockCells);
  }

  /** Returns 60 bits of an id followed by its fingerprint. */
  long limb(long[] id, int at, int index, long hash) {
    int word = index * LIMB_BITS / Long.SIZE;
    int offset = index * LIMB_BITS % Long.SIZE;
    long bits = word < words ? id[at + word] << offset : 0;
    if (offset > Long.SIZE - LIMB_BITS && word + 1 < words) {
      bits |= id[at + word + 1] >>> -offset;
    }
    return bits >>> (Long.SIZE - LIMB_BITS) | (index == limbs - 1 ? hash >>> fingerprintShift : 0);
  }

  /** Puts a limb's bits back into an id. Limbs must come in order. */
  void restoreLimb(long[] id, int at, int index, long limb) {
    int word = index * LIMB_BITS / Long.SIZE;
    int offset = index * LIMB_BITS % Long.SIZE;
    long bits = limb << (Long.SIZE - LIMB_BITS);
    if (word < words) {
      id[at + word] = offset == 0 ? bits : id[at + word] | bits >>> offset;
    }
    if (offset > Long.SIZE - LIMB_BITS && word + 1 < words) {
      id[at + word + 1] = bits << -offset;
    }
    id[at + words - 1] &= lastWordMask();
  }

  long lastWordMask() {
    return -1L << -idBits;
  }

  static int pick(long route, int choices) {
    return (int) (((route >>> 32) * choices) >>> 32);
  }

  /** The finalizer of SplitMix64, a bijection. */
  static long mix(long input) {
    long x = (input ^ input >>> 30) * 0xBF58476D1CE4E5B9L;
    x = (x ^ x >>> 27) * 0x94D049BB133111EBL;
    return x ^ x >>> 31;
  }
}
