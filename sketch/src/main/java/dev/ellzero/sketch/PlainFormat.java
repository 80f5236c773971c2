package dev.ellzero.sketch;

import dev.ellzero.sketch.internal.Envelope;
import dev.ellzero.sketch.internal.matrix.Matrix;
import dev.ellzero.sketch.internal.matrix.SeededMatrix;
import dev.ellzero.sketch.internal.matrix.StoredMatrix;
import dev.ellzero.sketch.internal.plain.Checksum;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The bytes of a plain sketch, as laid out in docs/decoders.md. */
final class PlainFormat {
  private static final int HEADER_BYTES = 6 + 3 * Integer.BYTES + 2 * Long.BYTES;
  private static final int SHIFTED = 1;
  private static final int SCALED = 2;
  private static final int MATRIX_SEEDED = 0;
  private static final int MATRIX_INLINE = 1;
  private static final int MATRIX_DIGEST = 2;
  // Stored by position here, so that the enum may be reordered.
  private static final List<Algorithm> ALGORITHMS =
      List.of(
          Algorithm.PARALLEL_L0,
          Algorithm.SERIAL_L0,
          Algorithm.PARALLEL_LDDSR,
          Algorithm.LDDSR,
          Algorithm.ER,
          Algorithm.SMP,
          Algorithm.SSMP);

  private PlainFormat() {}

  static long maxCompactBytes(PlainSpec spec) {
    return Envelope.OVERHEAD
        + HEADER_BYTES
        + matrixBytes(spec.matrix(), false)
        + Checksum.BYTES
        + Integer.BYTES
        + (long) spec.measurements().counters() * Long.BYTES;
  }

  static byte[] write(PlainSketch sketch, boolean inline) {
    PlainSpec spec = sketch.spec();
    Matrix matrix = spec.matrix();
    Decoder decoder = spec.decoder();
    long size = HEADER_BYTES + matrixBytes(matrix, inline) + Checksum.BYTES;
    ByteBuffer out = Envelope.start(Envelope.PLAIN, size + sketch.cells().maxWrittenBytes());
    int flags =
        (decoder.score() == Decoder.Score.SHIFTED ? SHIFTED : 0)
            | (spec.scaledColumns() ? SCALED : 0);
    int form = inline ? MATRIX_INLINE : MATRIX_DIGEST;
    out.put((byte) ALGORITHMS.indexOf(decoder.algorithm()))
        .put((byte) decoder.alpha())
        .put((byte) flags)
        .put((byte) spec.scale())
        .putInt(spec.capacity())
        .putLong(spec.tolerance())
        .putLong(spec.seed())
        .putInt(matrix.rows())
        .putInt(matrix.columns())
        .put((byte) matrix.degree())
        .put((byte) (matrix instanceof StoredMatrix ? form : MATRIX_SEEDED));
    if (matrix instanceof StoredMatrix stored) {
      out.putLong(stored.digest());
      for (int column = 0; inline && column < matrix.columns(); column++) {
        for (int slot = 0; slot < matrix.degree(); slot++) {
          out.putInt(matrix.row(column, slot));
        }
      }
    }
    sketch.checksum().write(out);
    sketch.cells().write(out);
    return Envelope.seal(out);
  }

  /** Reads a body. If it holds the known spec, the sketch shares that and its matrix. */
  static PlainSketch read(ByteBuffer in, @Nullable PlainSpec known) {
    try {
      PlainSpec spec = readSpec(in, known);
      PlainSketch sketch = new PlainSketch(known != null && known.equals(spec) ? known : spec);
      sketch.checksum().read(in);
      sketch.cells().read(in);
      return sketch;
    } catch (BufferUnderflowException e) {
      throw Envelope.corrupt("they end too soon");
    }
  }

  private static PlainSpec readSpec(ByteBuffer in, @Nullable PlainSpec known) {
    int algorithm = Byte.toUnsignedInt(in.get());
    int alpha = in.get();
    int flags = in.get();
    int scale = in.get();
    int capacity = in.getInt();
    long tolerance = in.getLong();
    long seed = in.getLong();
    if (algorithm >= ALGORITHMS.size() || (flags & ~(SHIFTED | SCALED)) != 0) {
      throw Envelope.corrupt("the decoder or a flag is unknown");
    }
    Decoder decoder =
        new Decoder(
            ALGORITHMS.get(algorithm),
            alpha,
            (flags & SHIFTED) == 0 ? Decoder.Score.FULL : Decoder.Score.SHIFTED);
    Matrix matrix = readMatrix(in, seed, known);
    return new PlainSpec(matrix, decoder, capacity, scale, seed, (flags & SCALED) != 0, tolerance);
  }

  private static Matrix readMatrix(ByteBuffer in, long seed, @Nullable PlainSpec known) {
    int rows = in.getInt();
    int columns = in.getInt();
    int degree = in.get();
    int form = in.get();
    Matrix.checkShape(rows, columns, degree);
    if (form == MATRIX_SEEDED) {
      return new SeededMatrix(rows, columns, degree, seed);
    }
    long digest = in.getLong();
    if (form == MATRIX_DIGEST) {
      if (known != null && known.matrix() instanceof StoredMatrix its && its.digest() == digest) {
        return its;
      }
      throw new IllegalArgumentException(
          "these compact bytes name a given matrix by its digest; read them with PlainSpec.read,"
              + " on a spec that has the same matrix");
    }
    if (form != MATRIX_INLINE || (long) columns * degree * Integer.BYTES > in.remaining()) {
      throw Envelope.corrupt("the matrix is cut, or of an unknown form");
    }
    int[] ones = new int[columns * degree];
    in.asIntBuffer().get(ones);
    in.position(in.position() + ones.length * Integer.BYTES);
    StoredMatrix matrix = new StoredMatrix(rows, degree, ones);
    if (matrix.digest() != digest) {
      throw Envelope.corrupt("the matrix does not match its digest");
    }
    return matrix;
  }

  private static long matrixBytes(Matrix matrix, boolean inline) {
    if (matrix instanceof SeededMatrix) {
      return 0;
    }
    return Long.BYTES + (inline ? (long) matrix.columns() * matrix.degree() * Integer.BYTES : 0);
  }
}
