package dev.ellzero.formats.internal.file;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.ellzero.formats.internal.value.InputLimits;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import java.util.HexFormat;
import org.apache.commons.compress.compressors.bzip2.BZip2CompressorInputStream;
import org.apache.commons.compress.compressors.gzip.GzipCompressorInputStream;
import org.apache.commons.io.input.CloseShieldInputStream;
import org.tukaani.xz.XZInputStream;

/** Opens a file or standard input, and undoes the compression that its first bytes show. */
public final class FileStreams {
  /** How much of a file's start is used to detect its format, encoding and layout. */
  public static final int HEAD_BYTES = 1 << 20;

  private static final int BUFFER = 1 << 16;

  private FileStreams() {}

  public static BufferedInputStream open(String path) throws IOException {
    // Unlike a channel's stream, FileInputStream can read a named pipe.
    InputStream raw =
        path.equals("-")
            ? CloseShieldInputStream.wrap(System.in)
            : new java.io.FileInputStream(path);
    BufferedInputStream in = buffered(raw);
    try {
      byte[] head = peek(in, 10);
      if (startsWith(head, "1f8b")) {
        return buffered(
            GzipCompressorInputStream.builder()
                .setInputStream(in)
                .setDecompressConcatenated(true)
                .get());
      }
      if (startsWith(head, "fd377a585a00")) {
        return buffered(xz(in));
      }
      if (startsWith(head, "28b52ffd") || startsWith(head, "502a4d18")) {
        return buffered(new ZstdFrameInputStream(in));
      }
      if (new String(head, ISO_8859_1).matches("BZh[1-9]1AY&SY")) {
        return buffered(bzip2(in));
      }
      return in;
    } catch (IOException e) {
      raw.close();
      throw e;
    }
  }

  /** Opens a new file that only its owner can read, and that is deleted when it is closed. */
  public static FileChannel temporary() throws IOException {
    return FileChannel.open(
        Files.createTempFile("ellzero", null),
        StandardOpenOption.READ,
        StandardOpenOption.WRITE,
        StandardOpenOption.DELETE_ON_CLOSE);
  }

  public static InputStream xz(InputStream in) throws IOException {
    return new XZInputStream(in, InputLimits.DECOMPRESSOR_KIB);
  }

  public static InputStream bzip2(InputStream in) throws IOException {
    return new BZip2CompressorInputStream(in, true);
  }

  public static BufferedInputStream buffered(InputStream in) {
    return new BufferedInputStream(in, BUFFER);
  }

  public static byte[] peek(BufferedInputStream in, int length) throws IOException {
    in.mark(length);
    byte[] head = in.readNBytes(length);
    in.reset();
    return head;
  }

  public static boolean startsWith(byte[] bytes, String hex) {
    byte[] magic = HexFormat.of().parseHex(hex);
    return bytes.length >= magic.length
        && Arrays.equals(bytes, 0, magic.length, magic, 0, magic.length);
  }
}
