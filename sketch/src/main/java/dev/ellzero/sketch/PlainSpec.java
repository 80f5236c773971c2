package dev.ellzero.sketch;

import dev.ellzero.sketch.internal.Envelope;
import dev.ellzero.sketch.internal.matrix.Matrix;
import dev.ellzero.sketch.internal.matrix.SeededMatrix;
import dev.ellzero.sketch.internal.matrix.StoredMatrix;
import dev.ellzero.sketch.internal.plain.Measurements;
import dev.ellzero.sketch.internal.plain.RowSizing;
import java.util.Collections;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The parameters of the plain layout, the paper's own: y = Ax over ids from 0 to below a range, in
 * rows of 8 bytes. A decode costs time in proportion to the range, so prefer {@link LocatedSpec}
 * unless you need a given matrix, a tolerance or one of the paper's decoders.
 */
public final class PlainSpec implements SketchSpec {
  /** The id range unless another is set. */
  public static final int DEFAULT_ID_RANGE = 1 << 24;

  /** The degree unless another is set; the paper's choice. */
  public static final int DEFAULT_DEGREE = 7;

  private static final long serialVersionUID = 1L;

  private final Matrix matrix;
  private final Decoder decoder;
  private final int capacity;
  private final int scale;
  private final long seed;
  private final boolean scaledColumns;
  private final long tolerance;
  private final Measurements measurements;

  PlainSpec(
      Matrix matrix,
      Decoder decoder,
      int capacity,
      int scale,
      long seed,
      boolean scaledColumns,
      long tolerance) {
    checkCapacity(capacity);
    FixedPoint.checkScale(scale);
    FixedPoint.checkUnits(tolerance, scale);
    decoder.checkDegree(matrix.degree());
    if (tolerance < 0) {
      throw new IllegalArgumentException("the tolerance must not be negative");
    }
    if (scaledColumns && !canScale(decoder, tolerance)) {
      throw new IllegalArgumentException(
          (tolerance > 0 ? "a tolerance" : decoder)
              + " compares values by size, which scaled columns hide; turn column scaling off");
    }
    this.matrix = matrix;
    this.decoder = decoder;
    this.capacity = capacity;
    this.scale = scale;
    this.seed = seed;
    this.scaledColumns = scaledColumns;
    this.tolerance = tolerance;
    measurements = new Measurements(matrix, seed, scaledColumns, tolerance > 0);
  }

  /** Starts a spec for up to that many non-zero ids. For SMP and SSMP it is also the sparsity. */
  public static Builder builder(int capacity) {
    checkCapacity(capacity);
    return new Builder(capacity);
  }

  @Override
  public PlainSketch newSketch() {
    return new PlainSketch(this);
  }

  /** Also reads compact bytes that name this spec's given matrix only by its digest. */
  @Override
  public Sketch read(byte[] bytes) {
    boolean plain = bytes.length > 1 && Envelope.layout(bytes) == Envelope.PLAIN;
    return plain ? PlainFormat.read(Envelope.open(bytes), this) : Sketch.fromBytes(bytes);
  }

  @Override
  public IdType idType() {
    return IdType.LONG;
  }

  @Override
  public int scale() {
    return scale;
  }

  @Override
  public int capacity() {
    return capacity;
  }

  /** Returns the number that every id is below. */
  public int idRange() {
    return matrix.columns();
  }

  /** Returns the number of rows. */
  public int rows() {
    return matrix.rows();
  }

  /** Returns the number of rows that an id is added to. */
  public int degree() {
    return matrix.degree();
  }

  /** Returns the decoder. */
  public Decoder decoder() {
    return decoder;
  }

  /** Returns whether each id's values are multiplied by a hash of the id. */
  public boolean scaledColumns() {
    return scaledColumns;
  }

  /** Returns the tolerance, in units of 10^-scale. */
  public long tolerance() {
    return tolerance;
  }

  /**
   * Returns the size of a full sketch without a given matrix, which all sketches of the spec share.
   */
  @Override
  public long maxBytes() {
    return PlainFormat.maxCompactBytes(this);
  }

  @Override
  public void check(Id id, long units) {
    long index = id.asLong();
    if (index < 0 || index >= matrix.columns()) {
      throw new IllegalArgumentException(
          "id %s is outside the plain layout's range, 0 to %s; use %sthe located layout"
              .formatted(
                  index,
                  matrix.columns() - 1,
                  index >= 0 && index < Matrix.MAX_COLUMNS && matrix instanceof SeededMatrix
                      ? "a larger --id-range or "
                      : ""));
    }
    FixedPoint.checkUnits(units, scale);
  }

  @Override
  public Map<String, String> parameters() {
    Map<String, String> all = new LinkedHashMap<>();
    all.put("layout", "plain");
    all.put("capacity", Integer.toString(capacity));
    all.put("id-type", "long");
    all.put("scale", Integer.toString(scale));
    all.put("seed", Parameters.seedDigest(seed));
    all.put("id-range", Integer.toString(idRange()));
    all.put("rows", Integer.toString(rows()));
    all.put("degree", Integer.toString(degree()));
    all.put(
        "matrix",
        matrix instanceof StoredMatrix
            ? "xxh3:" + HexFormat.of().toHexDigits(matrixDigest())
            : "seeded");
    all.put("decoder", decoder.algorithm().toString());
    all.put("alpha", Integer.toString(decoder.alpha()));
    all.put("score", decoder.score().toString());
    all.put("scaled-columns", Boolean.toString(scaledColumns));
    all.put("tolerance", FixedPoint.decimal(tolerance, scale).toPlainString());
    return Collections.unmodifiableMap(all);
  }

  @Override
  public boolean equals(@Nullable Object object) {
    return object instanceof PlainSpec other
        && decoder.equals(other.decoder)
        && capacity == other.capacity
        && scale == other.scale
        && seed == other.seed
        && scaledColumns == other.scaledColumns
        && tolerance == other.tolerance
        && idRange() == other.idRange()
        && rows() == other.rows()
        && degree() == other.degree()
        && matrixDigest() == other.matrixDigest();
  }

  @Override
  public int hashCode() {
    return Objects.hash(capacity, scale, idRange(), rows(), degree(), matrixDigest());
  }

  @Override
  public String toString() {
    return parameters().toString();
  }

  Matrix matrix() {
    return matrix;
  }

  long seed() {
    return seed;
  }

  Measurements measurements() {
    return measurements;
  }

  private long matrixDigest() {
    return matrix instanceof StoredMatrix stored ? stored.digest() : 0;
  }

  private static boolean canScale(Decoder decoder, long tolerance) {
    return tolerance == 0 && !decoder.algorithm().thresholds();
  }

  private static void checkCapacity(int capacity) {
    if (capacity < 1) {
      throw new IllegalArgumentException("capacity must be at least 1, not " + capacity);
    }
  }

  /** Collects the parameters; {@link #build} checks them against each other. */
  public static final class Builder {
    private final int capacity;
    private @Nullable Integer idRange;
    private @Nullable Integer rows;
    private @Nullable Integer degree;
    private @Nullable ExpanderMatrix matrix;
    private @Nullable Boolean scaledColumns;
    private Decoder decoder = Decoder.of(Algorithm.PARALLEL_L0);
    private int scale = 4;
    private long seed;
    private long tolerance;

    private Builder(int capacity) {
      this.capacity = capacity;
    }

    /** Sets the number that every id is below, up to 2^30. */
    public Builder idRange(int value) {
      idRange = value;
      return this;
    }

    /** Sets the rows. By default they follow from the capacity, the id range and the decoder. */
    public Builder rows(int value) {
      rows = value;
      return this;
    }

    /** Sets the number of rows that an id is added to. */
    public Builder degree(int value) {
      degree = value;
      return this;
    }

    /** Uses a given binary matrix, which sets the id range, the rows and the degree. */
    public Builder matrix(ExpanderMatrix value) {
      matrix = value;
      return this;
    }

    /** Sets the decoder; Parallel-l0 by default. */
    public Builder decoder(Decoder value) {
      decoder = value;
      return this;
    }

    /**
     * Sets whether each id's values are multiplied by an odd hash of the id, so that equal values
     * decode as well as distinct ones. On by default, except with SMP, SSMP or a tolerance.
     */
    public Builder scaledColumns(boolean value) {
      scaledColumns = value;
      return this;
    }

    /** Sets by how many units of 10^-scale two rows may differ and count as equal; 0 by default. */
    public Builder tolerance(long units) {
      tolerance = units;
      return this;
    }

    /** Sets the number of decimals; 4 by default. */
    public Builder scale(int value) {
      scale = value;
      return this;
    }

    /** Sets the seed of the matrix, the column scales and the checksum. */
    public Builder seed(long value) {
      seed = value;
      return this;
    }

    /**
     * Returns the spec.
     *
     * @throws IllegalArgumentException naming a parameter that is out of range or in conflict
     */
    public PlainSpec build() {
      boolean scaled = scaledColumns == null ? canScale(decoder, tolerance) : scaledColumns;
      Matrix ones = matrix == null ? seeded(scaled) : given(matrix);
      return new PlainSpec(ones, decoder, capacity, scale, seed, scaled, tolerance);
    }

    private Matrix seeded(boolean scaled) {
      int n = Objects.requireNonNullElse(idRange, DEFAULT_ID_RANGE);
      int d = Objects.requireNonNullElse(degree, DEFAULT_DEGREE);
      Matrix.checkShape(d, n, d);
      decoder.checkDegree(d);
      int m = rows == null ? new RowSizing(capacity, n, d, decoder.rule(d), scaled).rows() : rows;
      return new SeededMatrix(m, n, d, seed);
    }

    private Matrix given(ExpanderMatrix given) {
      agree("id range", idRange, given.columns());
      agree("rows", rows, given.rows());
      agree("degree", degree, given.degree());
      if (!given.isBinary()) {
        throw new IllegalArgumentException(
            "a sketch's matrix must hold only ones; the sketch scales the columns itself");
      }
      if (given.ones() instanceof SeededMatrix other && other.seed() != seed) {
        throw new IllegalArgumentException("a seeded matrix must have the sketch's seed");
      }
      return given.ones();
    }

    private static void agree(String name, @Nullable Integer set, int actual) {
      if (set != null && set != actual) {
        throw new IllegalArgumentException(
            "the matrix sets the " + name + " to " + actual + ", not " + set + "; leave it out");
      }
    }
  }
}
