package dev.ellzero.formats.internal.file;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.value.InputText;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import org.apache.commons.io.input.ReaderInputStream;
import org.jspecify.annotations.Nullable;

/** Works out how a text file is encoded, and decodes its lines. */
public final class TextEncoding {
  private static final Charset WINDOWS_1252 = Charset.forName("windows-1252");
  private static final Charset UTF_32LE = Charset.forName("UTF-32LE");
  private static final Charset UTF_32BE = Charset.forName("UTF-32BE");

  /** No Western word has so many accented letters in a row; Cyrillic, Greek and CJK words do. */
  private static final int FOREIGN_RUN = 4;

  /** The encoding of the file's bytes, or null if its start is all ASCII. */
  private final @Nullable Charset charset;

  private final boolean guessed;
  private final int markBytes;

  private TextEncoding(@Nullable Charset charset, boolean guessed, int markBytes) {
    this.charset = charset;
    this.guessed = guessed;
    this.markBytes = markBytes;
  }

  public static TextEncoding detect(byte[] head, Optional<Charset> given) {
    for (Charset marked :
        List.of(UTF_8, UTF_32LE, UTF_32BE, StandardCharsets.UTF_16LE, StandardCharsets.UTF_16BE)) {
      byte[] mark = "\ufeff".getBytes(marked);
      if (FileStreams.startsWith(head, HexFormat.of().formatHex(mark))) {
        return new TextEncoding(marked, false, mark.length);
      }
    }
    if (given.isPresent()) {
      return new TextEncoding(given.get(), false, 0);
    }
    // Most files end here, before anything that takes long in a JVM that has just started.
    if (isAsciiText(head)) {
      return new TextEncoding(null, false, 0);
    }
    int[] zeros = new int[2];
    for (int i = 0; i < head.length; i++) {
      zeros[i & 1] += head[i] == 0 ? 1 : 0;
    }
    int most = Math.max(zeros[0], zeros[1]);
    if (most > head.length / 8 && Math.min(zeros[0], zeros[1]) <= most / 8) {
      return new TextEncoding(
          zeros[0] > zeros[1] ? StandardCharsets.UTF_16BE : StandardCharsets.UTF_16LE, false, 0);
    }
    // The head may end inside a character, so its last one does not count.
    String text = new String(head, UTF_8);
    text = head.length < FileStreams.HEAD_BYTES ? text : text.substring(0, text.length() - 1);
    long invalid = text.chars().filter(c -> c == '\ufffd').count();
    long valid = text.chars().filter(c -> c > 0x7f).count() - invalid;
    if (invalid > valid && InputText.utf8(head, 0, head.length) == null) {
      return new TextEncoding(WINDOWS_1252, true, 0);
    }
    return new TextEncoding(valid > 0 ? UTF_8 : null, false, 0);
  }

  private static boolean isAsciiText(byte[] head) {
    String text = new String(head, StandardCharsets.US_ASCII);
    return text.indexOf('\ufffd') < 0 && text.indexOf(0) < 0;
  }

  /** Returns the file's bytes after any byte-order mark, in an ASCII-compatible encoding. */
  public InputStream open(InputStream in) throws IOException {
    in.skipNBytes(markBytes);
    if (charset == null || guessed || charset.equals(UTF_8)) {
      return in;
    }
    return ReaderInputStream.builder()
        .setReader(new InputStreamReader(in, charset.newDecoder()))
        .setCharset(UTF_8)
        .get();
  }

  /** Decodes bytes that came from {@link #open}. */
  public String decode(byte[] bytes) throws BadRecordException {
    // Text in a code page is almost never valid UTF-8, so a valid line comes from a UTF-8 file that
    // was appended.
    String text = InputText.utf8(bytes, 0, bytes.length);
    if (text != null) {
      return text;
    }
    if (charset == null || guessed) {
      text = new String(bytes, WINDOWS_1252);
      int run = 0;
      for (int i = 0; i < bytes.length && run < FOREIGN_RUN; i++) {
        run = bytes[i] < 0 && bytes[i] != (byte) 0xa0 ? run + 1 : 0;
      }
      if (run < FOREIGN_RUN && text.indexOf('\ufffd') < 0) {
        return text;
      }
      throw new BadRecordException(
          "the text is neither UTF-8 nor Windows-1252; name its encoding with --encoding");
    }
    throw new BadRecordException(
        "the text is not valid UTF-8, as the rest of the file is; if the file has another encoding, set --encoding");
  }

  /** Returns bytes that came from {@link #open} as UTF-8. */
  public byte[] toUtf8(byte[] bytes) throws BadRecordException {
    for (byte b : bytes) {
      if (b < 0) {
        return decode(bytes).getBytes(UTF_8);
      }
    }
    return bytes;
  }
}
