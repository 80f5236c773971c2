package dev.ellzero.sketch.internal.plain;

import dev.ellzero.sketch.internal.matrix.Matrix;
import dev.ellzero.sketch.internal.matrix.Mixing;
import java.io.Serializable;

/**
 * Which counters an update changes. They are, in order: the rows y, the levels that estimate the
 * support, and, under a tolerance, the witnesses.
 *
 * <p>A witness is the sum of all values, each with a random sign. Once a decoded x is subtracted,
 * it sums the errors, and with probability 1/2 or more it is at least as large as the largest of
 * them. So the largest of 32 witnesses bounds every error, except with probability 2^-32.
 */
public final class Measurements implements Serializable {
  private static final long serialVersionUID = 1L;
  private static final int WITNESSES = 32;

  private final Matrix matrix;
  private final SupportLevels levels;
  private final boolean scaled;
  private final int witnesses;
  private final long scaleKey;
  private final long checkKey;
  private final long levelKey;
  private final long witnessKey;

  public Measurements(Matrix matrix, long seed, boolean scaled, boolean witnessed) {
    this.matrix = matrix;
    this.scaled = scaled;
    levels = new SupportLevels(matrix.columns());
    witnesses = witnessed ? WITNESSES : 0;
    // A seeded matrix takes the draws from 0 up.
    scaleKey = Mixing.draw(seed, -2);
    checkKey = Mixing.draw(seed, -3);
    levelKey = Mixing.draw(seed, -4);
    witnessKey = Mixing.draw(seed, -5);
  }

  /** Returns the number of counters. */
  public int counters() {
    return firstWitness() + witnesses;
  }

  /** Folds one update. */
  public void add(int id, long units, Cells cells, Checksum checksum) {
    long value = units * columnScale(id);
    for (int slot = 0; slot < matrix.degree(); slot++) {
      cells.add(matrix.row(id, slot), value);
    }
    long hash = Mixing.draw(checkKey, id);
    checksum.add(hash, units);
    cells.add(matrix.rows() + levels.counter(Mixing.draw(levelKey, id)), units * (hash | 1));
    if (witnesses > 0) {
      long signs = Mixing.draw(witnessKey, id);
      for (int i = 0; i < witnesses; i++) {
        cells.add(firstWitness() + i, units * ((signs >>> i & 1) * 2 - 1));
      }
    }
  }

  /** Returns the sum of an id whose column was decoded to that value. */
  public long unscale(int id, long value) {
    return value * Mixing.inverse(columnScale(id));
  }

  /** Returns about how many ids are not zero. */
  public long estimateSupport(Cells cells) {
    return levels.estimate(cells.slice(matrix.rows(), firstWitness()));
  }

  /** Returns a bound on the magnitude of every id's sum. It needs the witnesses. */
  public long bound(Cells cells) {
    long bound = 0;
    for (long witness : cells.slice(firstWitness(), counters())) {
      bound = Math.max(bound, Math.abs(Math.max(witness, -Long.MAX_VALUE)));
    }
    return bound;
  }

  private long columnScale(int id) {
    return scaled ? Mixing.draw(scaleKey, id) | 1 : 1;
  }

  private int firstWitness() {
    return matrix.rows() + levels.counters();
  }
}
