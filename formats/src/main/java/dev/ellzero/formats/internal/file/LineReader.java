package dev.ellzero.formats.internal.file;

import dev.ellzero.formats.internal.value.ByteSearch;
import dev.ellzero.formats.internal.value.InputLimits;
import dev.ellzero.formats.internal.value.InputText;
import java.io.ByteArrayOutputStream;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.jspecify.annotations.Nullable;

/** Splits bytes at LF, CRLF and CR, holding no more than the limit of a line in memory. */
public final class LineReader implements Closeable {
  /** A line without its ending. One that is too long has only its first bytes. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared, and copying would only cost time.
  public record Line(long number, byte[] bytes, String ending, boolean tooLong) {
    public boolean isBlank() {
      for (byte b : bytes) {
        // DOS programs end a file with Ctrl-Z.
        if (!InputText.isSpace(b) && b != 0x1a) {
          return false;
        }
      }
      return !tooLong;
    }
  }

  /** Reads a line in the buffer, with no copy. */
  @FunctionalInterface
  public interface InPlace {
    /**
     * Returns the index after the break of the line that starts at {@code from}, or -1 to leave the
     * line unread.
     */
    int take(byte[] buffer, int from, int to, long lineNumber);
  }

  /** Tells where a block of lines may end, in a format whose records can span lines. */
  @FunctionalInterface
  public interface RecordEnds {
    /**
     * Returns an index up to which the bytes are certainly whole records, or {@code from}. A record
     * starts at {@code from}, and the byte before {@code to} is an LF.
     */
    int last(byte[] bytes, int from, int to);
  }

  /** The record ends of a format in which no record spans lines. */
  public static final RecordEnds EVERY_LINE = (bytes, from, to) -> to;

  /** Less than the limit on a record's values, so that no record in a block can be over it. */
  private static final int BLOCK_BYTES = 1 << 17;

  /** So much of a file's end is in no block, because a footer shows only after all other rows. */
  private static final int TAIL_BYTES = 1 << 16;

  /** Reads of more than a file's head bypass the buffers of the streams below. */
  private static final int WINDOW_BYTES = FileStreams.HEAD_BYTES + 2 * BLOCK_BYTES;

  private final InputStream in;
  private final Deque<Line> unread = new ArrayDeque<>();
  private final Closeable onClose;
  private final Queue<byte[]> spareBlocks = new ConcurrentLinkedQueue<>();
  private byte[] buffer;
  private int position;
  private int end;
  private long number;
  private boolean ended;

  /** What stopped a read ahead. It is thrown once the bytes before it have been used. */
  private @Nullable IOException failure;

  public LineReader(InputStream in) {
    this.in = in;
    this.buffer = new byte[1 << 16];
    this.onClose = in;
  }

  private LineReader(LineReader file, int length) {
    byte[] spare = file.spareBlocks.poll();
    this.buffer = spare != null ? spare : new byte[BLOCK_BYTES + Long.BYTES];
    this.in = InputStream.nullInputStream();
    this.onClose = () -> file.spareBlocks.add(buffer);
    this.end = length;
    this.number = file.number;
    System.arraycopy(file.buffer, file.position, buffer, 0, length);
  }

  /**
   * Has a parser take the next line where it lies, and returns whether it did. If not, {@link
   * #next} gives the line.
   */
  public boolean next(InPlace parser) {
    int after = unread.isEmpty() ? parser.take(buffer, position, end, number + 1) : -1;
    if (after < 0) {
      return false;
    }
    position = after;
    number++;
    return true;
  }

  public @Nullable Line next() throws IOException {
    if (!unread.isEmpty()) {
      return unread.pop();
    }
    if (!fill()) {
      return null;
    }
    int start = position;
    position = endOfLine();
    byte[] bytes = position < end ? Arrays.copyOfRange(buffer, start, position) : restOfLine(start);
    String ending = position == end ? "" : buffer[position++] == '\n' ? "\n" : "\r";
    if (ending.equals("\r") && fill() && buffer[position] == '\n') {
      position++;
      ending = "\r\n";
    }
    boolean tooLong = bytes.length > InputLimits.RECORD_BYTES;
    // Concatenated files have byte-order marks in the middle.
    if (bytes.length >= 3 && bytes[0] == (byte) 0xef && FileStreams.startsWith(bytes, "efbbbf")) {
      bytes = Arrays.copyOfRange(bytes, 3, bytes.length);
    }
    return new Line(
        ++number, tooLong ? Arrays.copyOf(bytes, InputLimits.KEPT_BYTES) : bytes, ending, tooLong);
  }

  private int endOfLine() {
    return ByteSearch.indexOf(buffer, position, end, '\n', '\r');
  }

  /** Reads a line that goes on past the buffer's end. */
  private byte[] restOfLine(int start) throws IOException {
    ByteArrayOutputStream line = new ByteArrayOutputStream();
    line.write(buffer, start, end - start);
    while (position == end && fill()) {
      position = endOfLine();
      line.write(buffer, 0, Math.min(position, InputLimits.RECORD_BYTES + 1 - line.size()));
    }
    return line.toByteArray();
  }

  /**
   * Takes the next whole records out as a reader of their own, with their line numbers. Returns
   * null near the end of the input, and where the next record's end is not certain.
   */
  public @Nullable LineReader cut(RecordEnds records) {
    if (!unread.isEmpty() || !readAhead()) {
      return null;
    }
    int to = position + BLOCK_BYTES;
    while (to > position && buffer[to - 1] != '\n') {
      to--;
    }
    to = to > position ? records.last(buffer, position, to) : to;
    if (to == position) {
      return null;
    }
    LineReader block = new LineReader(this, to - position);
    number += ByteSearch.lineBreaks(block.buffer, block.end);
    position = to;
    return block;
  }

  /** Returns whether the buffer holds a block and a tail, after reading as much as that needs. */
  private boolean readAhead() {
    if (end - position < BLOCK_BYTES + TAIL_BYTES && !ended) {
      byte[] window = buffer.length == WINDOW_BYTES ? buffer : new byte[WINDOW_BYTES];
      System.arraycopy(buffer, position, window, 0, end - position);
      buffer = window;
      end -= position;
      position = 0;
      while (end < BLOCK_BYTES + TAIL_BYTES && !ended) {
        read();
      }
    }
    return end - position >= BLOCK_BYTES + TAIL_BYTES;
  }

  /** Pushes a line back, so that {@link #next} returns it again. */
  public void unread(Line line) {
    unread.push(line);
  }

  private boolean fill() throws IOException {
    while (position == end && !ended) {
      position = 0;
      end = 0;
      read();
    }
    if (position == end && failure != null) {
      throw failure;
    }
    return position < end;
  }

  private void read() {
    try {
      int count = in.read(buffer, end, buffer.length - end);
      ended = count < 0;
      end += Math.max(0, count);
    } catch (IOException e) {
      ended = true;
      failure = e;
    }
  }

  @Override
  public void close() throws IOException {
    onClose.close();
  }
}
