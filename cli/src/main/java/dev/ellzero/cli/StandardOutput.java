package dev.ellzero.cli;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.util.HexFormat;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The process's standard output. It records why a write failed. On a terminal it escapes control
 * characters, which the CSV and Avro writers pass through unchanged.
 */
final class StandardOutput extends OutputStream {
  /** In UTF-8, the first byte of U+0080 to U+00BF; the controls among them end at U+009F. */
  private static final int LEAD = 0xc2;

  private final OutputStream out;
  private final boolean terminal;
  private boolean holdsLead;
  private volatile @Nullable IOException failure;

  StandardOutput(OutputStream out, boolean terminal) {
    this.out = out;
    this.terminal = terminal;
  }

  @Override
  public void write(int value) throws IOException {
    write(new byte[] {(byte) value}, 0, 1);
  }

  @Override
  public void write(byte[] bytes, int offset, int length) throws IOException {
    try {
      if (terminal) {
        escaped(bytes, offset, length).writeTo(out);
      } else {
        out.write(bytes, offset, length);
      }
    } catch (IOException e) {
      failure = e;
      throw e;
    }
  }

  /** Returns why output was lost, unless the reader closed the pipe, as {@code head} does. */
  Optional<String> failureMessage() {
    return Optional.ofNullable(failure)
        .map(IOException::getMessage)
        .filter(cause -> !cause.equals("Broken pipe"))
        .map(cause -> "cannot write to standard output: " + cause);
  }

  private ByteArrayOutputStream escaped(byte[] bytes, int offset, int length) {
    ByteArrayOutputStream shown = new ByteArrayOutputStream(length);
    for (int i = offset; i < offset + length; i++) {
      int next = bytes[i] & 0xff;
      boolean wideControl = holdsLead && next >= 0x80 && next <= 0x9f;
      if (holdsLead && !wideControl) {
        shown.write(LEAD);
      }
      holdsLead = next == LEAD;
      if (wideControl || next == 0x7f || (next < ' ' && next != '\n' && next != '\t')) {
        shown.writeBytes(("\\u00" + HexFormat.of().toHexDigits(bytes[i])).getBytes(US_ASCII));
      } else if (!holdsLead) {
        shown.write(next);
      }
    }
    return shown;
  }
}
