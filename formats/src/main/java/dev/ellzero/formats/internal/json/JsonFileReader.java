package dev.ellzero.formats.internal.json;

import dev.ellzero.formats.internal.changestream.ChangeHistory;
import dev.ellzero.formats.internal.file.LineReader;
import dev.ellzero.formats.internal.file.TextEncoding;
import dev.ellzero.formats.internal.mapping.Field;
import dev.ellzero.formats.internal.mapping.RecordMapper;
import dev.ellzero.formats.internal.spi.RecordReader;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.update.Update;
import dev.ellzero.formats.internal.update.UpdateBatch;
import dev.ellzero.formats.internal.value.ConnectEnvelope;
import dev.ellzero.formats.internal.value.FieldPath;
import dev.ellzero.formats.internal.value.InputLimits;
import dev.ellzero.formats.internal.value.InputText;
import dev.ellzero.formats.internal.value.JsonValueReader;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * JSON Lines, a JSON array, or documents that follow each other over many lines. It only finds
 * where each record starts and ends, so that one bad record does not take the others with it.
 */
final class JsonFileReader implements RecordReader {
  private static final Pattern JSON =
      Pattern.compile(
          "\\s*+(?:\\{\\s*+[\"'}]|\\[\\s*+(?:[\\[{\\]]|\"[^\\]]*+(?:\\]\\s*+)?\\z|[-\\d][^\\]]*+(?:\\]\\s*+)?\\z))");
  private static final Pattern OBJECT_AFTER_JUNK =
      Pattern.compile("(?:[^\\n]*+\\n){1,5}?\\{ ?\"[^\",;\\n]++\" ?:");
  private static final Pattern SECOND_LINE_OPENS =
      Pattern.compile("\\s*+[^\\r\\n]*+[\\r\\n]++[{\\[]");
  private static final Pattern FIRST_LINE_CLOSES = Pattern.compile("\\s*+[^\\r\\n]*+(?<=[}\\]])");

  private static final int RECORDS_FOR_SCALE = 100;

  private final JsonRecordMapper documents = new JsonRecordMapper();
  private final InputStream in;
  private final TextEncoding encoding;
  private final @Nullable LineReader lines;
  private final byte[] buffer;
  private int at;
  private int end;
  private boolean inArray;
  private byte[] bytes = {};
  private boolean tooLong;
  private long position;

  JsonFileReader(InputStream in, String start, TextEncoding encoding) {
    this.in = in;
    this.encoding = encoding;
    boolean closes = FIRST_LINE_CLOSES.matcher(start).lookingAt();
    boolean opens = SECOND_LINE_OPENS.matcher(start).lookingAt();
    String first = start.stripLeading();
    boolean byLine;
    if (first.startsWith("[")) {
      // Lines that are each an array of values, rather than of records.
      byLine = closes && opens && !first.substring(1).stripLeading().startsWith("{");
    } else {
      byLine = closes || opens || !first.startsWith("{");
    }
    this.lines = byLine ? new LineReader(in) : null;
    this.buffer = new byte[byLine ? 0 : 1 << 16];
  }

  private JsonFileReader(LineReader block, TextEncoding encoding) {
    this.in = InputStream.nullInputStream();
    this.encoding = encoding;
    this.lines = block;
    this.buffer = new byte[0];
  }

  static boolean isJson(String start, String name) {
    return JSON.matcher(start).lookingAt()
        || OBJECT_AFTER_JUNK.matcher(start).lookingAt()
        || name.matches("(?is).*\\.(nd)?jsonl?(\\.(gz|xz|zstd?|bz2))?");
  }

  @Override
  public boolean next() throws IOException {
    if (lines == null) {
      return nextDocument();
    }
    for (LineReader.Line line = lines.next(); line != null; line = lines.next()) {
      if (!line.isBlank()) {
        bytes = line.bytes();
        tooLong = line.tooLong();
        position = line.number();
        return true;
      }
    }
    return false;
  }

  @Override
  public boolean canBeCut() {
    return lines != null;
  }

  @Override
  public @Nullable RecordReader cut() {
    LineReader block = lines == null ? null : lines.cut(LineReader.EVERY_LINE);
    return block == null ? null : new JsonFileReader(block, encoding);
  }

  private boolean nextDocument() throws IOException {
    for (int c = peek(); c >= 0; c = peek()) {
      if (c == (inArray ? ']' : '[')) {
        inArray = !inArray;
      } else if (c != ',' && c != 0x1a && !InputText.isSpace(c)) {
        position++;
        slice();
        return true;
      }
      at++;
    }
    if (inArray) {
      throw new IOException("the JSON array is not closed; the file may have been cut short");
    }
    return false;
  }

  /** Takes the bytes of one value, by counting the brackets outside strings. */
  private void slice() throws IOException {
    ByteArrayOutputStream value = new ByteArrayOutputStream();
    long depth = 0;
    boolean inString = false;
    boolean escaped = false;
    for (int c = peek(); c >= 0; c = peek()) {
      if (depth == 0 && !inString && value.size() > 0 && (c == ',' || c == ']' || c == '\n')) {
        break;
      }
      at++;
      if (value.size() <= InputLimits.RECORD_BYTES) {
        value.write(c);
      }
      if (inString) {
        // A string cannot span lines, so an unclosed quote ends at the line break.
        inString = c != '\n' && (escaped || c != '"');
        escaped = !escaped && c == '\\';
      } else if (c == '"') {
        inString = true;
      } else if (c == '{' || c == '[') {
        depth++;
      } else if ((c == '}' || c == ']') && --depth <= 0) {
        break;
      }
    }
    if (depth > 0) {
      throw new IOException(
          "record " + position + " is not closed; the file is not valid JSON, or was cut short");
    }
    tooLong = value.size() > InputLimits.RECORD_BYTES;
    bytes =
        tooLong ? Arrays.copyOf(value.toByteArray(), InputLimits.KEPT_BYTES) : value.toByteArray();
  }

  private int peek() throws IOException {
    while (at == end) {
      int count = in.read(buffer);
      if (count < 0) {
        return -1;
      }
      at = 0;
      end = count;
    }
    return buffer[at] & 0xff;
  }

  private byte[] utf8() throws BadRecordException {
    if (tooLong) {
      throw new BadRecordException(InputLimits.TOO_LARGE);
    }
    return encoding.toUtf8(bytes);
  }

  @Override
  public @Nullable Object record() throws BadRecordException {
    byte[] json = utf8();
    return JsonValueReader.read(json, 0, json.length);
  }

  @Override
  public void map(RecordMapper mapper, UpdateBatch into, ChangeHistory history)
      throws BadRecordException {
    documents.map(utf8(), 0, mapper, Update.NO_TIME, into, history);
  }

  /** Only Kafka Connect's envelope declares scales, so this stops at a record that has none. */
  @Override
  public List<Integer> declaredScales(Field field) throws IOException, BadRecordException {
    List<Integer> scales = new ArrayList<>();
    for (int n = 0; n < RECORDS_FOR_SCALE && next(); n++) {
      Object record = record();
      if (ConnectEnvelope.unwrap(record) == record) {
        break;
      }
      field
          .scaleIn(ConnectEnvelope.scales(FieldPath.find(record, "schema")))
          .ifPresent(scales::add);
    }
    return scales;
  }

  @Override
  public long position() {
    return position;
  }

  @Override
  public String positionUnit() {
    return lines != null ? "line" : "record";
  }

  @Override
  public byte[] original() {
    return bytes;
  }

  @Override
  public String text(int enough) throws BadRecordException {
    return encoding.decode(original());
  }

  @Override
  public void close() throws IOException {
    (lines == null ? in : lines).close();
  }
}
