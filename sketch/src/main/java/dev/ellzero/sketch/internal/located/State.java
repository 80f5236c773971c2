package dev.ellzero.sketch.internal.located;

import java.nio.ByteBuffer;

/**
 * What a located sketch holds: the exact sums x while there are few, and the counters y = Ax from
 * then on. A method that changes a state returns the one to use from then on.
 */
public sealed interface State permits SparseState, DenseState {
  /** Adds units, which must be in range, to the id that starts at {@code id[at]}. */
  State add(long[] id, int at, long units);

  /** Adds or subtracts a state of the same geometry, which may be this one. */
  State combine(State other, boolean subtract);

  /** Returns an independent copy. */
  State copy();

  /** Returns the dense form, leaving this state as it is. */
  DenseState dense();

  /** Decodes, with the same result in either form. */
  Recovery recover();

  /** Returns the size of the arrays held. */
  long heapBytes();

  /** Returns how many bytes {@link #write} writes. */
  long storedBytes();

  /** Writes this form. */
  void write(ByteBuffer out);
}
