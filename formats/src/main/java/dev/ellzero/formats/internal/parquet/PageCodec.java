package dev.ellzero.formats.internal.parquet;

import com.github.luben.zstd.Zstd;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.zip.GZIPInputStream;
import org.apache.commons.compress.compressors.lz4.BlockLZ4CompressorInputStream;
import org.apache.parquet.format.CompressionCodec;
import org.jspecify.annotations.Nullable;
import org.xerial.snappy.Snappy;

/** Decompresses a page into an array of the size that its header gives. */
@FunctionalInterface
interface PageCodec {
  /** Returns whether the stored bytes, from an offset on, filled the array exactly. */
  boolean decompress(byte[] stored, int from, byte[] into) throws IOException;

  /** Returns null for pages that are not compressed. */
  static @Nullable PageCodec of(CompressionCodec codec, String column) throws IOException {
    return switch (codec) {
      case UNCOMPRESSED -> null;
      case SNAPPY ->
          (stored, from, into) ->
              // The native code does not check the size of its output.
              Snappy.uncompressedLength(stored, from, stored.length - from) == into.length
                  && Snappy.uncompress(stored, from, stored.length - from, into, 0) == into.length;
      case ZSTD ->
          (stored, from, into) ->
              Zstd.decompressByteArray(into, 0, into.length, stored, from, stored.length - from)
                  == into.length;
      case GZIP ->
          (stored, from, into) -> fill(new GZIPInputStream(stream(stored, from), 1 << 13), into);
      case LZ4_RAW ->
          (stored, from, into) ->
              fill(new BlockLZ4CompressorInputStream(stream(stored, from)), into);
      case LZO, BROTLI, LZ4 ->
          throw new IOException(
              column
                  + " is compressed with "
                  + codec
                  + ", which is not supported; write the file with snappy, gzip, zstd or lz4_raw");
    };
  }

  private static InputStream stream(byte[] stored, int from) {
    return new ByteArrayInputStream(stored, from, stored.length - from);
  }

  private static boolean fill(InputStream in, byte[] into) throws IOException {
    try (in) {
      return in.readNBytes(into, 0, into.length) == into.length && in.read() < 0;
    }
  }
}
