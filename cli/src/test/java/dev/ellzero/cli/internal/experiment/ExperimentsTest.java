package dev.ellzero.cli.internal.experiment;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.ellzero.cli.Main;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.imageio.ImageIO;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Small seeded versions of the experiments show what the large ones do. */
class ExperimentsTest {
  @TempDir Path folder;
  private final ByteArrayOutputStream out = new ByteArrayOutputStream();
  private final ByteArrayOutputStream err = new ByteArrayOutputStream();

  private int status(String arguments) {
    out.reset();
    return Main.run(
        Stream.concat(
                Stream.of("experiment", "--output", folder.toString()),
                Stream.of(arguments.split(" ")))
            .toArray(String[]::new),
        new PrintStream(out, true, UTF_8),
        new PrintStream(err, true, UTF_8));
  }

  private List<String[]> run(String name, String options) throws IOException {
    assertThat(status(name + " " + options)).as(err.toString(UTF_8)).isZero();
    assertThat(ImageIO.read(folder.resolve(name + ".png").toFile()).getWidth()).isPositive();
    String csv = Files.readString(folder.resolve(name + ".csv"));
    assertThat(out.toString(UTF_8)).isEqualTo(csv);
    return csv.lines().skip(1).map(line -> line.split(",", -1)).toList();
  }

  private Map<String, Double> transitions(String name) throws IOException {
    return run(name, "--columns 6000 --deltas 0.2 --trials 3").stream()
        .collect(Collectors.toMap(row -> row[0], row -> Double.valueOf(row[3])));
  }

  @Test
  void theL0DecodersRecoverBeyondTheOthers() throws IOException {
    Map<String, Double> rho = transitions("transitions");
    for (String ours : List.of("parallel-l0", "serial-l0", "parallel-l0 on uniform columns")) {
      assertThat(rho.get(ours)).isBetween(0.3, 0.4);
      for (String other : List.of("parallel-lddsr", "lddsr", "er", "smp", "ssmp", "l1 theory")) {
        assertThat(rho.get(other)).as(other).isBetween(0.03, rho.get(ours) - 0.02);
      }
    }
    assertThat(rho.get("located per cell")).isBetween(0.65, 0.82);
    assertThat(rho.get("located per 8 bytes")).isLessThan(rho.get("located per cell") / 3);
  }

  @Test
  void scaledColumnsMakeSignsAsGoodAsGaussianValuesAndASeedRepeats() throws IOException {
    Map<String, Double> rho = transitions("bands");
    assertThat(rho.get("scaled +1 or -1")).isCloseTo(rho.get("unscaled band 0"), within(0.02));
    assertThat(rho.get("unscaled band 0.9")).isLessThan(rho.get("unscaled band 0") - 0.1);
    assertThat(transitions("bands")).isEqualTo(rho);
  }

  @Test
  void aHighDegreeLowersTheTransition() throws IOException {
    Map<String, Double> rho = transitions("degree");
    assertThat(List.of(rho.get("d = 19"), rho.get("d = 11"), rho.get("d = 7"))).isSorted();
    assertThat(rho).hasSize(8);
  }

  @Test
  void roundsAreFewAndSingleUpdatesAreAboutK() throws IOException {
    List<String[]> rows = run("iterations", "--columns 20000 --trials 1 --decoders parallel-l0,er");
    assertThat(rows).hasSize(18);
    for (String[] row : rows) {
      double k = Double.parseDouble(row[4]);
      boolean single = row[0].equals("er");
      assertThat(Double.valueOf(row[7])).isBetween(single ? k : 1, single ? 1.1 * k : 7);
    }
  }

  @Test
  void theTimedExperimentsClimbUntilRecoveryEnds() throws IOException {
    String small = "--columns 4000 --deltas 0.3 --trials 1 --step 0.1";
    for (String name : List.of("timing", "low-delta")) {
      assertThat(run(name, small))
          .filteredOn(row -> row[0].equals("parallel-l0"))
          .extracting(row -> row[3] + ":" + row[6])
          .containsExactly("0.01:1", "0.1:1", "0.2:1", "0.3:1", "0.4:0");
    }
    assertThat(run("fastest", small + " --decoders er,serial-l0"))
        .last()
        .satisfies(row -> assertThat(row).contains("0.3", "serial-l0"));
  }

  @Test
  void refusesAGridThatCannotWork() {
    assertThat(status("degree --columns 100 --deltas 0.1")).isEqualTo(2);
    assertThat(status("bands --decoders er")).isEqualTo(2);
    assertThat(err.toString(UTF_8)).contains("give 10 rows", "leave out --decoders");
  }

  @Test
  void theFitFindsTheMidpointOfALogisticCurve() {
    List<Point> points =
        IntStream.rangeClosed(20, 32)
            .mapToObj(i -> point(i / 100.0, 1 / (1 + Math.exp(80 * (i / 100.0 - 0.283)))))
            .toList();
    assertThat(LogisticFit.midpoint(points)).isCloseTo(0.283, within(0.0005));
    assertThat(LogisticFit.midpoint(List.of(point(0.1, 1), point(0.2, 0))))
        .isCloseTo(0.15, within(1e-6));
  }

  @Test
  void theL1CurveHasItsKnownValues() {
    assertThat(L1Curve.rho(0.1)).isCloseTo(0.189, within(0.001));
    assertThat(L1Curve.rho(0.5)).isCloseTo(0.385, within(0.001));
  }

  private static Point point(double rho, double share) {
    return new Point(
        rho, 1, IntStream.range(0, 500).mapToObj(i -> new Trial(i < share * 500, 0, 0)).toList());
  }
}
