package dev.ellzero.sketch;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.within;

import java.math.BigDecimal;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class SolverTest {
  private static final ExpanderMatrix A = ExpanderMatrix.seeded(1000, 6000, 7, 1);
  private static final Decoder DEFAULT = Decoder.of(Algorithm.PARALLEL_L0);

  static Stream<Decoder> decoders() {
    return Stream.concat(
        Arrays.stream(Algorithm.values()).map(Decoder::of),
        Stream.of(
            DEFAULT.withScore(Decoder.Score.SHIFTED),
            new Decoder(Algorithm.SERIAL_L0, 3, Decoder.Score.SHIFTED)));
  }

  @ParameterizedTest
  @MethodSource("decoders")
  void recoversASparseSignalFromEitherKindOfMatrix(Decoder decoder) {
    SplittableRandom random = new SplittableRandom(1);
    for (ExpanderMatrix a : List.of(A, SparseProblem.uniform(1000, 6000, 7, random))) {
      SparseProblem problem = SparseProblem.draw(a, 30, 1L << 50, random);
      Solution solution = Solver.of(a, decoder).withSparsity(30).solve(problem.y());
      assertThat(problem.dense(solution)).isEqualTo(problem.x());
    }
  }

  @ParameterizedTest
  @MethodSource("decoders")
  void stopsByItselfOnWhatItCannotSolve(Decoder decoder) {
    SplittableRandom random = new SplittableRandom(2);
    Solver solver = Solver.of(A, decoder).withSparsity(450);
    long[] constant = new long[A.rows()];
    Arrays.fill(constant, 1);
    for (long[] y :
        List.of(
            SparseProblem.draw(A, 700, 1L << 40, random).y(),
            SparseProblem.draw(A, 700, 1, random).y(),
            random.longs(A.rows()).toArray(),
            constant)) {
      assertThat(solver.solve(y)).isInstanceOf(Solution.NotFound.class);
    }
  }

  @ParameterizedTest
  @MethodSource("decoders")
  void aToleranceCoversBoundedNoise(Decoder decoder) {
    SplittableRandom random = new SplittableRandom(3);
    int k = decoder.algorithm().takesAlpha() && decoder.alpha() == 2 ? 250 : 30;
    SparseProblem problem = SparseProblem.draw(A, k, 1L << 40, random);
    double noise = 1e-7;
    double[] y =
        Arrays.stream(problem.y())
            .mapToDouble(
                value -> Math.scalb((double) value, -40) + random.nextDouble(-noise, noise))
            .toArray();
    Solver solver = Solver.of(A, decoder).withSparsity(k);
    List<Solution.Component> x = ((Solution.Found) solver.solve(y, 10 * noise)).entries();
    assertThat(x).hasSize(k);
    for (Solution.Component entry : x) {
      assertThat(entry.value().doubleValue())
          .isCloseTo(Math.scalb((double) problem.x()[entry.column()], -40), within(2 * noise));
    }
    assertThat(solver.solve(y, noise / 100)).isInstanceOf(Solution.NotFound.class);
  }

  @Test
  void shiftedScoreTakesAboutFiveRoundsAtThePapersPoint() {
    ExpanderMatrix a = ExpanderMatrix.seeded(104_858, 1 << 20, 7, 4);
    SparseProblem problem = SparseProblem.draw(a, 8389, 1L << 50, new SplittableRandom(4));
    Solution solution = Solver.of(a, DEFAULT.withScore(Decoder.Score.SHIFTED)).solve(problem.y());
    assertThat(problem.dense(solution)).isEqualTo(problem.x());
    assertThat(solution.iterations()).isBetween(4L, 6L);
  }

  @Test
  void serialL0TakesBackAValueThatAnEarlierColumnTookByChance() {
    int[] ones = {
      0, 1, 2, 7, 8, 9, 10, 0, 1, 2, 3, 4, 5, 6, 7, 8, 11, 12, 13, 14, 15, 9, 10, 16, 17, 18, 19, 20
    };
    ExpanderMatrix a = ExpanderMatrix.of(21, 7, ones);
    long[] x = {0, 5, 70, 900};
    long[] y = Arrays.stream(DirectParallelL0.residual(a, new long[21], x)).map(v -> -v).toArray();
    Solver solver = Solver.of(a, Decoder.of(Algorithm.SERIAL_L0));
    assertThat(new SparseProblem(a, x, y).dense(solver.solve(y))).isEqualTo(x);
    assertThat(solver.withRetry(false).solve(y)).isInstanceOf(Solution.NotFound.class);
  }

  @Test
  void aFitOnlyModuloTwoToThe64IsNoSolution() {
    ExpanderMatrix a = ExpanderMatrix.of(9, 5, new int[] {0, 1, 2, 3, 4, 4, 5, 6, 7, 8});
    long big = Long.MAX_VALUE - 5;
    long[] y = {big, big, big, big, big + 9, 9, 9, 9, 9};
    assertThat(((Solution.NotFound) Solver.of(a, DEFAULT).solve(y)).reason()).contains("64-bit");
  }

  @Test
  void aFitOverTheSparsityIsNoSolution() {
    long[] y = SparseProblem.draw(A, 30, 1L << 40, new SplittableRandom(5)).y();
    Solution solution = Solver.of(A, DEFAULT).withSparsity(29).solve(y);
    assertThat(((Solution.NotFound) solution).reason()).contains("30 non-zero", "sparsity 29");
  }

  @Test
  void refusesSettingsThatCannotWork() {
    List<BigDecimal> wide =
        IntStream.range(0, 1000).mapToObj(i -> new BigDecimal(i == 0 ? "1e10" : "1e-10")).toList();
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Solver.of(A, DEFAULT).solve(wide, BigDecimal.ZERO))
        .withMessageContaining("give a tolerance");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Solver.of(A, DEFAULT.withAlpha(8)))
        .withMessageContaining("at most the degree, 7");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Solver.of(A, Decoder.of(Algorithm.SMP)).solve(new long[1000]))
        .withMessageContaining("needs the sparsity");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Decoder.of(Algorithm.ER).withAlpha(3))
        .withMessageContaining("not to er");
  }

  @Test
  void aSeededMatrixListsExactlyTheColumnsOfEachRow() {
    for (int[] shape : new int[][] {{7, 1, 7}, {23, 5000, 7}, {9001, 300, 2}, {10, 70_000, 3}}) {
      ExpanderMatrix a = ExpanderMatrix.seeded(shape[0], shape[1], shape[2], 6);
      int[] seen = new int[a.columns()];
      var search = a.ones().newSearch();
      for (int i = 0; i < a.rows(); i++) {
        int row = i;
        search.columnsOf(
            row,
            j ->
                seen[j] +=
                    IntStream.range(0, a.degree()).anyMatch(s -> a.row(j, s) == row) ? 1 : 99);
      }
      assertThat(Arrays.stream(seen).distinct()).containsExactly(a.degree());
    }
  }
}
