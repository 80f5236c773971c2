package dev.ellzero.benchmarks.kernels;

import static dev.ellzero.benchmarks.kernels.OpenIds.check;

import dev.ellzero.sketch.Algorithm;
import dev.ellzero.sketch.Decoded;
import dev.ellzero.sketch.Decoder;
import dev.ellzero.sketch.ExpanderMatrix;
import dev.ellzero.sketch.IdType;
import dev.ellzero.sketch.LocatedSpec;
import dev.ellzero.sketch.Sketch;
import dev.ellzero.sketch.Solution;
import dev.ellzero.sketch.Solver;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Warmup;

/** The time of a whole decode at m/n = 0.001, k/m = 0.05 and d = 7, with Gaussian values. */
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.MICROSECONDS)
@Warmup(iterations = 4, time = 300, timeUnit = TimeUnit.MILLISECONDS)
@Measurement(iterations = 5, time = 300, timeUnit = TimeUnit.MILLISECONDS)
public class ScanBenchmark {
  /** The problem that every benchmark here solves. */
  @State(Scope.Thread)
  public static class Problem {
    /** The base-2 logarithm of n. */
    @Param("24")
    public int bits;

    /** The score of Parallel-l0. */
    @Param("SHIFTED")
    public Decoder.Score score;

    final Map<Long, Long> x = new HashMap<>();
    ExpanderMatrix matrix;
    long[] y;

    /** Draws the problem. */
    @Setup
    public void draw() {
      int n = 1 << bits;
      int m = (int) Math.round(n * 0.001);
      matrix = ExpanderMatrix.seeded(m, n, DirectScan.DEGREE, 1);
      y = new long[m];
      SplittableRandom random = new SplittableRandom(1);
      for (int column : random.ints(0, n).distinct().limit(Math.round(m * 0.05)).toArray()) {
        long value = Math.round(Math.scalb(random.nextGaussian(), 48));
        x.put((long) column, value);
        for (int slot = 0; slot < DirectScan.DEGREE; slot++) {
          y[matrix.row(column, slot)] += value;
        }
      }
    }
  }

  /** The stored matrix that {@link DirectScan} reads. */
  @State(Scope.Thread)
  public static class Stored {
    DirectScan scan;

    /** Stores the matrix, outside the timing. */
    @Setup
    public void store(Problem problem) {
      scan = new DirectScan(problem.matrix);
    }
  }

  /** The same x under several seeds, so that the processor cannot learn one decode's branches. */
  @State(Scope.Thread)
  public static class Located {
    private static final int SEEDS = 64;
    private final List<Sketch> sketches = new ArrayList<>();
    private int turn;

    /** Fills the sketches to their capacity. */
    @Setup
    public void fill(Problem problem) {
      for (int seed = 0; seed < SEEDS; seed++) {
        LocatedSpec.Builder spec = LocatedSpec.builder(problem.x.size()).idType(IdType.LONG);
        Sketch sketch = spec.scale(0).seed(seed).build().newSketch();
        problem.x.forEach(sketch::update);
        // Canonical bytes give the dense form, which has to be peeled.
        sketches.add(Sketch.fromBytes(sketch.toBytes()));
      }
    }

    /** Checks the answers. */
    @TearDown
    public void verify(Problem problem) {
      sketches.forEach(s -> check(OpenIds.entries(s.decode()).equals(problem.x), "located x"));
    }
  }

  @Benchmark
  public Decoded located(Located state) {
    state.turn = (state.turn + 1) % Located.SEEDS;
    return state.sketches.get(state.turn).decode();
  }

  @Benchmark
  public void plain(Problem problem) {
    Decoder decoder = Decoder.of(Algorithm.PARALLEL_L0).withScore(problem.score);
    Map<Long, Long> x = new HashMap<>();
    if (Solver.of(problem.matrix, decoder).solve(problem.y) instanceof Solution.Found found) {
      found.entries().forEach(e -> x.put((long) e.column(), e.value().longValueExact()));
    }
    check(x.equals(problem.x), "plain x");
  }

  @Benchmark
  @Warmup(iterations = 1, time = 500, timeUnit = TimeUnit.MILLISECONDS)
  @Measurement(iterations = 3, time = 200, timeUnit = TimeUnit.MILLISECONDS)
  public void direct(Problem problem, Stored stored) {
    boolean shifted = problem.score == Decoder.Score.SHIFTED;
    check(stored.scan.decode(problem.y, shifted).equals(problem.x), "direct x");
  }
}
