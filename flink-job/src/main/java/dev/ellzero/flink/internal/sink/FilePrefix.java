package dev.ellzero.flink.internal.sink;

import dev.ellzero.flink.internal.wire.NonRecoverable;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * The start of an output file that a checkpoint covers. Its content identifies the file, so that a
 * restore knows it at another path and does not take another file for it.
 *
 * @param path where the file was then
 * @param checksum the CRC-32C of the first {@code length} bytes; release 0.1.0 stored none
 */
record FilePrefix(String path, long length, @Nullable Integer checksum) {
  private static final byte VERSION = 1;

  /** Version 1: the version, the length and the checksum, big-endian. */
  static byte[] encodeChecksum(long length, int checksum) {
    return ByteBuffer.allocate(Byte.BYTES + Long.BYTES + Integer.BYTES)
        .put(VERSION)
        .putLong(length)
        .putInt(checksum)
        .array();
  }

  /** Adds a stored checksum, unless a run of release 0.1.0 has since changed the length alone. */
  FilePrefix withChecksum(byte[] encoded) {
    ByteBuffer in = ByteBuffer.wrap(encoded);
    int version = in.get();
    if (version > VERSION) {
      throw NonRecoverable.because(
          NonRecoverable.newerFormat("an output file's checksum", version, VERSION));
    }
    return in.getLong() == length ? new FilePrefix(path, length, in.getInt()) : this;
  }

  /**
   * Returns the checksum of this prefix in a regular file, ready for more bytes, or null if that is
   * not the file that the checkpoint was taken of.
   */
  @Nullable CRC32C findIn(Path file) throws IOException {
    CRC32C found = checksumOf(file);
    if (found == null) {
      return null;
    }
    Path original = Path.of(path);
    boolean sameName = Objects.equals(file.getFileName(), original.getFileName());
    if (length == 0) {
      return sameName ? found : null;
    }
    if (checksum != null) {
      return checksum == (int) found.getValue() ? found : null;
    }
    // With no checksum, the original is the best evidence, and then the name.
    CRC32C expected = Files.isRegularFile(original) ? checksumOf(original) : null;
    boolean same = expected == null ? sameName : expected.getValue() == found.getValue();
    return same && endsWithALine(file) ? found : null;
  }

  /** Returns null if the file is shorter than the prefix. */
  private @Nullable CRC32C checksumOf(Path file) throws IOException {
    CRC32C crc = new CRC32C();
    byte[] buffer = new byte[1 << 16];
    try (InputStream in = Files.newInputStream(file)) {
      for (long left = length; left > 0; ) {
        int read = in.read(buffer, 0, (int) Math.min(left, buffer.length));
        if (read < 0) {
          return null;
        }
        crc.update(buffer, 0, read);
        left -= read;
      }
    }
    return crc;
  }

  /** Every format that can be continued is checkpointed at the end of a line. */
  private boolean endsWithALine(Path file) throws IOException {
    try (InputStream in = Files.newInputStream(file)) {
      in.skipNBytes(length - 1);
      return in.read() == '\n';
    }
  }
}
