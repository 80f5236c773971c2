package dev.ellzero.cli.internal.solve;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.ellzero.cli.Main;
import dev.ellzero.sketch.Algorithm;
import dev.ellzero.sketch.ExpanderMatrix;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.SplittableRandom;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class SolveCommandTest {
  private static final String PATTERN = "%%MatrixMarket matrix coordinate pattern general;";
  private static final String REAL = "%%MatrixMarket matrix coordinate real general;";
  private static final String ARRAY = "%%MatrixMarket matrix array real general;";
  private static final String A = PATTERN + "4 3 6;1 1;2 1;2 2;3 2;3 3;4 3";
  private static final String Y = ARRAY + "4 1;2.5;2.5;0;0";

  @TempDir Path folder;

  private record Outcome(int status, String out, String err) {}

  /** A semicolon stands for a line break. */
  private Outcome solve(String matrix, String measurements, String... options) throws IOException {
    Files.writeString(folder.resolve("A.mtx"), matrix.replace(';', '\n'));
    Files.writeString(folder.resolve("y.mtx"), measurements.replace(';', '\n'));
    return run(options);
  }

  private Outcome run(String... options) {
    List<String> args = new ArrayList<>(List.of("solve", "--matrix", folder + "/A.mtx"));
    args.addAll(List.of("--measurements", folder + "/y.mtx"));
    args.addAll(List.of(options));
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    ByteArrayOutputStream err = new ByteArrayOutputStream();
    int status =
        Main.run(
            args.toArray(String[]::new),
            new PrintStream(out, true, UTF_8),
            new PrintStream(err, true, UTF_8));
    return new Outcome(status, out.toString(UTF_8), err.toString(UTF_8));
  }

  private void solvesGaussian(String format, boolean weighted, double error, String... options)
      throws IOException {
    ExpanderMatrix a = ExpanderMatrix.seeded(400, 1500, 7, 1);
    SplittableRandom random = new SplittableRandom(2);
    StringBuilder matrix = new StringBuilder((weighted ? REAL : PATTERN) + "%;400 1500 10500;");
    double[] x = new double[1500];
    double[] y = new double[400];
    for (int j = 0; j < x.length; j++) {
      double weight = weighted ? random.nextDouble(0.5, 2) : 1;
      x[j] = j % 100 == 7 ? random.nextGaussian() : 0;
      for (int slot = 0; slot < 7; slot++) {
        matrix.append(a.row(j, slot) + 1).append(' ').append(j + 1);
        matrix.append(weighted ? " " + weight : "").append(';');
        y[a.row(j, slot)] += weight * x[j];
      }
    }
    StringBuilder measurements = new StringBuilder(ARRAY + "400 1;");
    for (double value : y) {
      double stored = format.equals("single") ? (float) value : value;
      measurements.append(String.format(Locale.ROOT, format.replace("single", "%.16e"), stored));
      measurements.append(';');
    }
    Outcome outcome = solve(matrix.toString(), measurements.toString(), options);
    assertThat(outcome.status()).as(outcome.err()).isZero();
    List<String> lines = outcome.out().lines().toList();
    assertThat(lines).hasSize(17).element(1).isEqualTo("1500 1 15");
    for (String line : lines.subList(2, lines.size())) {
      String[] fields = line.split(" ");
      assertThat(Double.parseDouble(fields[2]))
          .isCloseTo(x[Integer.parseInt(fields[0]) - 1], within(error));
    }
  }

  @ParameterizedTest
  @EnumSource
  void everyDecoderSolvesDoubles(Algorithm algorithm) throws IOException {
    solvesGaussian("%.16e", false, 1e-14, "--decoder", algorithm.toString(), "--sparsity", "15");
  }

  @ParameterizedTest
  @CsvSource({"%.16e,true,1e-14", "%.6g,false,1e-5", "%.8f,true,1e-7", "single,false,1e-6"})
  void allowsForTheRoundingOfTheDigits(String format, boolean weighted, double error)
      throws IOException {
    solvesGaussian(format, weighted, error);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        A + "|" + Y + "|2.5",
        A + "|" + ARRAY + "1 4;1D2;100;0;0|100",
        A + "|" + REAL + "4 1 2;2 1 -9007199254740993;1 1 -9007199254740993|-9007199254740993",
        ARRAY + "4 3;1;1;0;0;0;1;1;0;0;0;1;1|" + Y + "|2.5",
        REAL + "4 3 7;1 1 2;2 1 2;2 2 1;3 2 1;3 3 1;4 3 1;4 1 0|" + Y + "|1.25",
        "%%MatrixMarket matrix coordinate pattern symmetric;3 3 3;2 1;3 1;3 2|"
            + ARRAY
            + "3 1;0;7;7|7"
      })
  void readsEachFormOfFileAndPrintsExactValues(String matrix, String y, String value)
      throws IOException {
    assertThat(solve(matrix, y).out())
        .isEqualTo((REAL + "3 1 1;1 1 " + value + ";").replace(';', '\n'));
  }

  @Test
  void readsGzipWithAByteOrderMarkAndWindowsLineEnds() throws IOException {
    String expected = solve(A, Y).out();
    try (var out = new GZIPOutputStream(Files.newOutputStream(folder.resolve("A.mtx")))) {
      out.write(("\uFEFF" + A.replace(";", "\r\n\r\n")).getBytes(UTF_8));
    }
    assertThat(run().out()).isNotEmpty().isEqualTo(expected);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "1,2,3|" + Y + "|A.mtx line 1: not a Matrix Market file",
        A + "|" + ARRAY + "3 1;1;1;0|3 measurements, but the matrix has 4 rows",
        A + "|" + ARRAY + "4 2|must be one column",
        A + "|" + ARRAY + "4 1;1;1;0|ends after 3 of its 4",
        A + "|" + Y + ";1|more entries than the 4",
        A + "|" + ARRAY + "4 1;1;nan;0;0|y.mtx line 4: \"nan\" is not a finite number",
        A + "|" + ARRAY + "4 1;1;1e999999999;0;0|outside the range",
        A + "|%%MatrixMarket matrix array complex general|not supported",
        PATTERN + "4 2 4;1 1;2 1;2 2;5 2|" + Y + "|line 6: row must be from 1 to 4",
        PATTERN + "4 2 4;1 1;2 1;2 2;2 2|" + Y + "|row 2, column 2 is given twice",
        PATTERN + "4 2 3;1 1;2 1;2 2|" + Y + "|column 1 has 2 non-zero entries but column 2 has 1",
        PATTERN + "4 2000000000 1;1 1|" + Y + "|1 non-zero entries for 2000000000 columns",
        REAL + "4 1 2;1 1 1;2 1 2|" + Y + "|column 1 has the values 1.0 and 2.0"
      })
  void refusesWhatDoesNotFitWithTheReason(String matrix, String y, String reason)
      throws IOException {
    Outcome outcome = solve(matrix, y);
    assertThat(outcome.err()).contains(reason);
    assertThat(outcome.status()).isEqualTo(2);
    assertThat(outcome.out()).isEmpty();
  }

  @Test
  void aFileChangedAtRandomIsSolvedOrRefused() throws IOException {
    SplittableRandom random = new SplittableRandom(3);
    String alphabet = "0123456789 ;-.e%x";
    for (int trial = 0; trial < 100; trial++) {
      StringBuilder[] files = {new StringBuilder(A), new StringBuilder(Y)};
      StringBuilder file = files[trial % 2];
      file.insert(
          random.nextInt(file.indexOf(";"), file.length()),
          alphabet.charAt(random.nextInt(alphabet.length())));
      Outcome outcome = solve(files[0].toString(), files[1].toString());
      assertThat(outcome.status()).as(outcome.err()).isIn(0, 2, 3);
    }
  }

  @Test
  void printsNoXUnlessOneFitsAndHasNoTwin() throws IOException {
    Outcome stalled = solve(A, ARRAY + "4 1;1;20;300;4000");
    assertThat(stalled).extracting(Outcome::status, Outcome::out).containsExactly(3, "");
    assertThat(stalled.err()).contains("4 of 4 measurements unexplained");

    Outcome twins = solve(PATTERN + "4 2 4;1 1;2 1;1 2;2 2", Y, "--decoder", "er");
    assertThat(twins).extracting(Outcome::status, Outcome::out).containsExactly(3, "");
    assertThat(twins.err()).contains("columns 1 and 2 have the same rows");

    assertThat(solve(A, Y, "--decoder", "smp").err()).contains("needs --sparsity");
  }
}
