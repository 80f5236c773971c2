package dev.ellzero.formats.internal.options;

import dev.ellzero.sketch.Algorithm;
import dev.ellzero.sketch.Decoder;
import dev.ellzero.sketch.ExpanderMatrix;
import dev.ellzero.sketch.FixedPoint;
import dev.ellzero.sketch.PlainSpec;
import dev.ellzero.sketch.SketchSpec;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;

/** The options of the plain layout. */
public final class PlainOptions {
  public static final Option<Integer> ID_RANGE =
      Option.of(
          "id-range",
          "N",
          Values.integer(1, 1 << 30),
          "Ids run from 0 to below this; others are rejected. Without it, "
              + PlainSpec.DEFAULT_ID_RANGE
              + ".");
  public static final Option<Integer> ROWS =
      Option.of(
          "rows",
          "N",
          Values.integer(2, 1 << 26),
          "The rows of the matrix. Without it, enough for the capacity.");
  public static final Option<Integer> DEGREE =
      Option.of(
          "degree",
          "N",
          Values.integer(2, 64),
          "The rows that an id is added to. Without it, " + PlainSpec.DEFAULT_DEGREE + ".");
  public static final Option<String> MATRIX =
      Option.text(
          "matrix",
          "FILE",
          "A binary Matrix Market matrix in place of the seeded one. Id 0 is its first column.");
  public static final Option<Algorithm> DECODER =
      Option.of(
              "decoder",
              "NAME",
              Values.choice(Algorithm.class),
              "parallel-l0, serial-l0, parallel-lddsr, lddsr, er, smp or ssmp.")
          .orElse("parallel-l0");
  public static final Option<Integer> ALPHA =
      Option.of(
              "alpha",
              "N",
              Values.integer(2, 64),
              "How many more rows an update of an l0 decoder must clear than it disturbs.")
          .orElse(Integer.toString(Decoder.DEFAULT_ALPHA));
  public static final Option<Decoder.Score> SCORE =
      Option.of(
              "score",
              "NAME",
              Values.choice(Decoder.Score.class),
              "The score of an l0 decoder: full or shifted.")
          .orElse("full");
  public static final Option<Boolean> SCALED_COLUMNS =
      Option.of(
          "scaled-columns",
          "true|false",
          Values::bool,
          "Scale each column by a hash, so that equal values decode well. Without it, on unless"
              + " the decoder is smp or ssmp or there is a tolerance.");
  public static final Option<String> TOLERANCE =
      Option.text(
              "tolerance",
              "VALUE",
              "Rows that differ by no more count as equal, so that tiny sums do not stop a decode."
                  + " A report that leaves any out is APPROXIMATE.")
          .orElse("0");

  /** Every option here. */
  public static final List<Option<?>> ALL =
      List.of(ID_RANGE, ROWS, DEGREE, MATRIX, DECODER, ALPHA, SCORE, SCALED_COLUMNS, TOLERANCE);

  private PlainOptions() {}

  /** Returns the spec that the settings describe; a UsageException says why there is none. */
  public static SketchSpec spec(Settings settings, int capacity, int scale, long seed) {
    try {
      PlainSpec.Builder builder =
          PlainSpec.builder(capacity)
              .scale(scale)
              .seed(seed)
              .decoder(new Decoder(settings.get(DECODER), settings.get(ALPHA), settings.get(SCORE)))
              .tolerance(tolerance(settings, scale));
      settings.find(ID_RANGE).ifPresent(builder::idRange);
      settings.find(ROWS).ifPresent(builder::rows);
      settings.find(DEGREE).ifPresent(builder::degree);
      settings.find(SCALED_COLUMNS).ifPresent(builder::scaledColumns);
      settings.find(MATRIX).map(PlainOptions::matrix).ifPresent(builder::matrix);
      return builder.build();
    } catch (IllegalArgumentException e) {
      throw new UsageException("--layout plain: " + e.getMessage());
    }
  }

  private static long tolerance(Settings settings, int scale) {
    try {
      return FixedPoint.units(settings.get(TOLERANCE), scale);
    } catch (IllegalArgumentException e) {
      throw new UsageException(TOLERANCE + ": " + e.getMessage());
    }
  }

  private static ExpanderMatrix matrix(String file) {
    try {
      return ExpanderMatrix.read(Path.of(file));
    } catch (NoSuchFileException e) {
      throw new UsageException(MATRIX + " " + file + ": there is no such file");
    } catch (IOException e) {
      throw new UsageException(MATRIX + " " + file + " cannot be read: " + e.getMessage());
    }
  }
}
