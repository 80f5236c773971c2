package dev.ellzero.sketch;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.sketch.internal.greedy.Estimate;
import java.util.Arrays;
import java.util.Comparator;
import java.util.SplittableRandom;
import java.util.concurrent.ForkJoinPool;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The shortcuts change no step: x is that of a plain scan, also where the decode fails. */
class DecodersMatchThePaperTest {
  private record Run(long[] x, long iterations, boolean fits) {}

  private static Run run(SparseProblem problem, Decoder decoder, int sparsity, int threads) {
    Estimate estimate = new Estimate(problem.a().ones(), problem.y(), 0);
    long iterations = decoder.run(estimate, problem.a().degree(), sparsity, threads, false);
    long[] x = new long[problem.a().columns()];
    estimate.x().forEach((column, value) -> x[column] = value);
    return new Run(x, iterations, estimate.unexplained() == 0);
  }

  private static SparseProblem draw(SplittableRandom random, int maxColumns, double maxLoad) {
    int n = random.nextInt(maxColumns / 4, maxColumns);
    int m = random.nextInt(n / 16, n / 4);
    int d = random.nextInt(4, 10);
    ExpanderMatrix a =
        random.nextInt(4) == 0
            ? SparseProblem.uniform(m, n, d, random)
            : ExpanderMatrix.seeded(m, n, d, random.nextLong());
    int k = 1 + (int) (m * random.nextDouble(maxLoad));
    return SparseProblem.draw(a, k, random.nextInt(3) == 0 ? 3 : 1L << 40, random);
  }

  @ParameterizedTest
  @EnumSource
  void parallelL0TakesTheStepsOfTheDirectTranscription(Decoder.Score score) {
    SplittableRandom random = new SplittableRandom(1);
    int fits = 0;
    for (int trial = 0; trial < 60; trial++) {
      SparseProblem problem = draw(random, 5000, 0.4);
      Decoder decoder = new Decoder(Algorithm.PARALLEL_L0, 2 + trial % 2, score);
      Run run = run(problem, decoder, 1, 2);
      assertThat(run.x())
          .isEqualTo(DirectParallelL0.decode(problem.a(), problem.y(), decoder, run.iterations()));
      fits += run.fits() ? 1 : 0;
    }
    assertThat(fits).isBetween(15, 50);
  }

  @ParameterizedTest
  @EnumSource
  void serialL0TakesTheStepsOfAFullSweep(Decoder.Score score) {
    SplittableRandom random = new SplittableRandom(2);
    for (int trial = 0; trial < 40; trial++) {
      SparseProblem problem = draw(random, 5000, 0.4);
      ExpanderMatrix a = problem.a();
      Decoder decoder = new Decoder(Algorithm.SERIAL_L0, 2 + trial % 2, score);
      Run run = run(problem, decoder, 1, 1);
      long[] x = new long[a.columns()];
      long[] r = problem.y().clone();
      for (int sweep = 0; sweep < run.iterations(); sweep++) {
        for (int j = 0; j < x.length; j++) {
          apply(a, x, r, j, DirectParallelL0.update(a, r, j, decoder, sweep));
        }
      }
      assertThat(run.x()).isEqualTo(x);
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"LDDSR", "ER", "SSMP"})
  void rescoringTouchedColumnsPicksTheStepsOfAFullScan(Algorithm algorithm) {
    SplittableRandom random = new SplittableRandom(3);
    for (int trial = 0; trial < 25; trial++) {
      SparseProblem problem = draw(random, 1200, 0.25);
      ExpanderMatrix a = problem.a();
      // A sparsity that x never reaches keeps SSMP's threshold out of the comparison.
      Run run = run(problem, Decoder.of(algorithm), a.columns(), 1);
      long[] x = new long[a.columns()];
      long[] r = problem.y().clone();
      for (long step = 0; step < run.iterations(); step++) {
        long[] best = {0, 0, 0};
        for (int j = 0; j < x.length; j++) {
          long[] proposal = propose(algorithm, rowsOf(a, r, j));
          if (proposal[0] > best[0]) {
            best = new long[] {proposal[0], proposal[1], j};
          }
        }
        apply(a, x, r, (int) best[2], best[1]);
      }
      assertThat(run.x()).isEqualTo(x);
    }
  }

  @Test
  void smpTakesTheStepsOfItsFormula() {
    SplittableRandom random = new SplittableRandom(4);
    for (int trial = 0; trial < 25; trial++) {
      SparseProblem problem = draw(random, 1200, 0.15);
      ExpanderMatrix a = problem.a();
      int k = (int) Arrays.stream(problem.x()).filter(value -> value != 0).count();
      Run run = run(problem, Decoder.of(Algorithm.SMP), k, 1);
      long[] x = new long[a.columns()];
      for (long round = 0; round < run.iterations(); round++) {
        long[] r = DirectParallelL0.residual(a, problem.y(), x);
        long[] medians = new long[x.length];
        Arrays.setAll(medians, j -> median(rowsOf(a, r, j)));
        threshold(medians, 2 * k);
        Arrays.setAll(x, j -> x[j] + medians[j]);
        threshold(x, k);
      }
      assertThat(run.x()).isEqualTo(x);
    }
  }

  @ParameterizedTest
  @EnumSource
  void anyNumberOfThreadsGivesTheSameResult(Decoder.Score score) throws Exception {
    SplittableRandom random = new SplittableRandom(5);
    Decoder decoder = Decoder.of(Algorithm.PARALLEL_L0).withScore(score);
    ForkJoinPool pool = new ForkJoinPool(5);
    for (int k : new int[] {400, 1100, 1600}) {
      SparseProblem problem =
          SparseProblem.draw(ExpanderMatrix.seeded(4000, 1 << 17, 7, k), k, 1L << 40, random);
      Run alone = run(problem, decoder, 1, 1);
      Run shared = pool.submit(() -> run(problem, decoder, 1, 5)).get();
      assertThat(shared.x()).isEqualTo(alone.x());
      assertThat(shared.iterations()).isEqualTo(alone.iterations());
      assertThat(alone.fits()).isEqualTo(k < 1600);
    }
    pool.shutdown();
  }

  /** Returns a positive score and a value, or a score of 0. */
  private static long[] propose(Algorithm algorithm, long[] rows) {
    if (algorithm == Algorithm.SSMP) {
      long median = median(rows);
      return new long[] {
        Arrays.stream(rows).map(value -> Math.abs(value) - Math.abs(value - median)).sum(), median
      };
    }
    long[] best = {0, 0};
    for (long value : rows) {
      int count = count(rows, value);
      boolean enough =
          algorithm == Algorithm.ER ? 2 * count >= rows.length : 2 * count > rows.length;
      long score = algorithm == Algorithm.ER ? count : 1;
      if (enough && count > count(rows, 0) && score > best[0]) {
        best = new long[] {score, value};
      }
    }
    return best;
  }

  private static int count(long[] rows, long value) {
    int count = 0;
    for (long row : rows) {
      count += row == value ? 1 : 0;
    }
    return count;
  }

  private static long median(long[] rows) {
    long[] sorted = rows.clone();
    Arrays.sort(sorted);
    return Math.max(sorted[(rows.length - 1) / 2], Math.min(0, sorted[rows.length / 2]));
  }

  private static void threshold(long[] x, int k) {
    IntStream.range(0, x.length)
        .boxed()
        .sorted(Comparator.comparingLong(j -> -Math.abs(x[j])))
        .skip(k)
        .toList()
        .forEach(j -> x[j] = 0);
  }

  private static long[] rowsOf(ExpanderMatrix a, long[] r, int j) {
    long[] rows = new long[a.degree()];
    Arrays.setAll(rows, slot -> r[a.row(j, slot)]);
    return rows;
  }

  private static void apply(ExpanderMatrix a, long[] x, long[] r, int j, long value) {
    x[j] += value;
    for (int slot = 0; slot < a.degree(); slot++) {
      r[a.row(j, slot)] -= value;
    }
  }
}
