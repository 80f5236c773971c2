package dev.ellzero.sketch.internal.located;

/**
 * How many cells a capacity gets, and how often a decode then fails.
 *
 * <p>A decode fails in two ways: two ids share all four cells, which dominates in small sketches,
 * or the load is past the point where peeling stalls, which dominates in large ones.
 */
public final class CellSizing {
  /** The paper's d: an id has one cell in each of this many equal blocks. */
  public static final int BLOCKS = 4;

  private static final int MIN_BLOCK_CELLS = 16;

  // Peeling of m cells stalls at a load that is close to normal, with mean THRESHOLD m - SHIFT
  // m^(1/3) and deviation SPREAD m^(1/2). The last two are fitted to simulations, SPREAD to the far
  // tail.
  private static final double THRESHOLD = 0.77228;
  private static final double SHIFT = 0.86;
  private static final double SPREAD = 0.42;

  private CellSizing() {}

  /** Returns the cells in one block. Stored sketches depend on this, so it can never change. */
  public static int blockCells(int capacity) {
    double k = capacity;
    double forPairs = Math.sqrt(Math.sqrt(10_000 * k * (k - 1)));
    double forLoad = (1.295 * k + 3 * Math.sqrt(k)) / BLOCKS;
    return Math.max(MIN_BLOCK_CELLS, (int) Math.ceil(Math.max(forPairs, forLoad)));
  }

  /** Returns the probability that this many non-zero ids are not all recovered. */
  public static double failureProbability(int blockCells, long ids) {
    if (ids < 2) {
      return 0;
    }
    double pairs = -Math.expm1(-0.5 * ids * (ids - 1.0) / Math.pow(blockCells, BLOCKS));
    double cells = (double) BLOCKS * blockCells;
    double margin = THRESHOLD * cells - SHIFT * Math.cbrt(cells) - (ids - 0.5);
    return pairs + (1 - pairs) * normalTail(margin / (SPREAD * Math.sqrt(cells)));
  }

  /** Börjesson and Sundberg's approximation, good to a fraction of a percent far into the tail. */
  private static double normalTail(double z) {
    if (z < 0) {
      return 1 - normalTail(-z);
    }
    double density = Math.exp(-z * z / 2) / Math.sqrt(2 * Math.PI);
    return density / (0.661 * z + 0.339 * Math.sqrt(z * z + 5.51));
  }
}
