package dev.ellzero.formats.internal.file;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.nio.charset.Charset;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A decompressed file of which nothing has been consumed, for the formats to inspect in turn. */
public final class InputFile {
  private final String path;
  private final BufferedInputStream bytes;
  private final byte[] head;
  private final Optional<Charset> givenEncoding;
  private @Nullable TextView text;

  /**
   * The file in an ASCII-compatible encoding with no byte-order mark, and that stream's first
   * bytes.
   */
  @SuppressWarnings("ArrayRecordComponent") // Never compared, and copying would only cost time.
  public record TextView(BufferedInputStream stream, byte[] head, TextEncoding encoding) {}

  public InputFile(String path, BufferedInputStream bytes, Optional<Charset> givenEncoding)
      throws IOException {
    this.path = path;
    this.bytes = bytes;
    this.head = FileStreams.peek(bytes, FileStreams.HEAD_BYTES);
    this.givenEncoding = givenEncoding;
  }

  /** Returns the path as the user gave it, or {@code -} for standard input. */
  public String path() {
    return path;
  }

  /** Returns whether the file starts with a magic number, given in hex. */
  public boolean startsWith(String hex) {
    return FileStreams.startsWith(head, hex);
  }

  /** Returns the file's bytes from its start, unless {@link #text} has been called. */
  public BufferedInputStream bytes() {
    return bytes;
  }

  /** Returns the file as text. If it is binary, the IOException says what it seems to be. */
  public TextView text() throws IOException {
    if (text == null) {
      text = openText();
    }
    return text;
  }

  private TextView openText() throws IOException {
    if (startsWith("504b0304") || startsWith("d0cf11e0")) {
      throw new IOException("it is a spreadsheet or a zip archive; save it as CSV, or unpack it");
    }
    if (startsWith("5041523115")) {
      throw new IOException("it is a Parquet file; export it as CSV, JSON or Avro");
    }
    TextEncoding encoding = TextEncoding.detect(head, givenEncoding);
    BufferedInputStream stream = FileStreams.buffered(encoding.open(bytes));
    byte[] start = FileStreams.peek(stream, FileStreams.HEAD_BYTES);
    if (IntStream.range(0, Math.min(start.length, 1024)).filter(i -> start[i] == 0).count() > 8) {
      throw new IOException("it is neither text nor an Avro container file");
    }
    return new TextView(stream, start, encoding);
  }
}
