package dev.ellzero.sketch.internal.matrix;

import java.io.Serializable;

/**
 * A keyed permutation of the numbers below 2^bits: three odd multiplications with xor-shifts
 * between them. The bulk methods are short loops over int arrays, which the JIT vectorises.
 */
final class Permutation implements Serializable {
  private static final long serialVersionUID = 1L;

  private final int mask;
  // At least half the bits, so that the xor-shift is its own inverse.
  private final int shift;
  private final int key;
  private final int first;
  private final int second;
  private final int third;
  private final int undoFirst;
  private final int undoSecond;
  private final int undoThird;

  Permutation(int bits, long seed) {
    mask = (1 << bits) - 1;
    shift = (bits + 1) / 2;
    key = (int) Mixing.draw(seed, 0) & mask;
    first = (int) Mixing.draw(seed, 1) | 1;
    second = (int) Mixing.draw(seed, 2) | 1;
    third = (int) Mixing.draw(seed, 3) | 1;
    undoFirst = (int) Mixing.inverse(first);
    undoSecond = (int) Mixing.inverse(second);
    undoThird = (int) Mixing.inverse(third);
  }

  int apply(int number) {
    int x = ((number ^ key) * first) & mask;
    x = ((x ^ (x >>> shift)) * second) & mask;
    return ((x ^ (x >>> shift)) * third) & mask;
  }

  /** Sets {@code into[i]} to the number that maps to {@code from + offsets[i]}. */
  void invertAll(int from, int[] offsets, int count, int[] into) {
    for (int i = 0; i < count; i++) {
      int x = ((from + offsets[i]) * undoThird) & mask;
      x = ((x ^ (x >>> shift)) * undoSecond) & mask;
      into[i] = (((x ^ (x >>> shift)) * undoFirst) & mask) ^ key;
    }
  }

  /** Adds one to {@code hits[i]} where {@code numbers[i]} maps to at least from and below to. */
  void countInRange(int[] numbers, int count, int from, int to, int[] hits) {
    int width = to - from;
    for (int i = 0; i < count; i++) {
      int x = ((numbers[i] ^ key) * first) & mask;
      x = ((x ^ (x >>> shift)) * second) & mask;
      hits[i] += ((((x ^ (x >>> shift)) * third - from) & mask) - width) >>> 31;
    }
  }
}
