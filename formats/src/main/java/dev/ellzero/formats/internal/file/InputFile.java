package dev.ellzero.formats.internal.file;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A decompressed file of which nothing has been consumed, for the formats to inspect in turn. */
public final class InputFile {
  private final String path;
  private final String source;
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

  public InputFile(
      String path, String source, BufferedInputStream bytes, Optional<Charset> givenEncoding)
      throws IOException {
    this.path = path;
    this.source = source;
    this.bytes = bytes;
    this.head = FileStreams.peek(bytes, FileStreams.HEAD_BYTES);
    this.givenEncoding = givenEncoding;
  }

  /** Returns the path as the user gave it, or {@code -} for standard input. */
  public String path() {
    return path;
  }

  /** Returns the file, folder or pattern that the user named, and in which this file was found. */
  public String source() {
    return source;
  }

  /** Returns whether the file starts with a word and then a zero within four bytes. */
  public boolean isBinaryAfter(String word) {
    String start = new String(head, 0, Math.min(head.length, word.length() + 4), ISO_8859_1);
    return start.startsWith(word) && start.indexOf(0) >= 0;
  }

  /** Throws if the file is empty, though its extension is that of a format that never is. */
  public void refuseIfEmpty(String extension) throws IOException {
    if (head.length == 0 && path.toLowerCase(Locale.ROOT).endsWith(extension)) {
      throw new IOException("the file is empty; it was cut short, or is still being written");
    }
  }

  /**
   * Returns the file for random access, and closes {@link #bytes}. A pipe or a compressed file is
   * first copied to a temporary file, which is deleted when the channel is closed.
   */
  public FileChannel randomAccess() throws IOException {
    try (bytes) {
      if (SourceFiles.isRegular(path)) {
        try (InputStream raw = Files.newInputStream(Path.of(path))) {
          if (Arrays.equals(raw.readNBytes(head.length), head)) {
            return FileChannel.open(Path.of(path));
          }
        }
      }
      FileChannel copy = FileStreams.temporary();
      try {
        bytes.transferTo(Channels.newOutputStream(copy));
        return copy;
      } catch (IOException | RuntimeException e) {
        copy.close();
        throw e;
      }
    }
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
    TextEncoding encoding = TextEncoding.detect(head, givenEncoding);
    BufferedInputStream stream = FileStreams.buffered(encoding.open(bytes));
    byte[] start = FileStreams.peek(stream, FileStreams.HEAD_BYTES);
    if (IntStream.range(0, Math.min(start.length, 1024)).filter(i -> start[i] == 0).count() > 8) {
      throw new IOException(
          "it is neither text nor an Avro container file, a Parquet file or a workbook");
    }
    return new TextView(stream, start, encoding);
  }
}
