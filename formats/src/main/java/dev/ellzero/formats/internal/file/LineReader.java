package dev.ellzero.formats.internal.file;

import dev.ellzero.formats.internal.value.InputLimits;
import dev.ellzero.formats.internal.value.InputText;
import java.io.ByteArrayOutputStream;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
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

  private final InputStream in;
  private final byte[] buffer = new byte[1 << 16];
  private final Deque<Line> unread = new ArrayDeque<>();
  private int position;
  private int end;
  private long number;

  public LineReader(InputStream in) {
    this.in = in;
  }

  public @Nullable Line next() throws IOException {
    if (!unread.isEmpty()) {
      return unread.pop();
    }
    if (!fill()) {
      return null;
    }
    ByteArrayOutputStream line = new ByteArrayOutputStream(128);
    String ending = "";
    while (ending.isEmpty() && fill()) {
      int start = position;
      while (position < end && buffer[position] != '\n' && buffer[position] != '\r') {
        position++;
      }
      line.write(
          buffer, start, Math.min(position - start, InputLimits.RECORD_BYTES + 1 - line.size()));
      if (position < end) {
        ending = buffer[position++] == '\n' ? "\n" : "\r";
      }
    }
    if (ending.equals("\r") && fill() && buffer[position] == '\n') {
      position++;
      ending = "\r\n";
    }
    byte[] bytes = line.toByteArray();
    boolean tooLong = bytes.length > InputLimits.RECORD_BYTES;
    // Concatenated files have byte-order marks in the middle.
    if (bytes.length >= 3 && bytes[0] == (byte) 0xef && FileStreams.startsWith(bytes, "efbbbf")) {
      bytes = Arrays.copyOfRange(bytes, 3, bytes.length);
    }
    return new Line(
        ++number, tooLong ? Arrays.copyOf(bytes, InputLimits.KEPT_BYTES) : bytes, ending, tooLong);
  }

  /** Pushes a line back, so that {@link #next} returns it again. */
  public void unread(Line line) {
    unread.push(line);
  }

  private boolean fill() throws IOException {
    while (position == end) {
      int count = in.read(buffer);
      if (count < 0) {
        return false;
      }
      position = 0;
      end = count;
    }
    return true;
  }

  @Override
  public void close() throws IOException {
    in.close();
  }
}
