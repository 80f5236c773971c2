package dev.ellzero.flink.internal.parse;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.ellzero.flink.internal.parse.SourceOptions.Format;
import java.io.BufferedInputStream;
import java.io.Closeable;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** The records of one file, in order. An IOException means that the rest cannot be read. */
sealed interface Records extends Closeable permits AvroFile, CsvFile, JsonFile {
  /** How much of a file's start is looked at to detect its form. */
  int HEAD_BYTES = 1 << 20;

  boolean next() throws IOException;

  /** Returns the current record's values. */
  @Nullable Object record() throws BadRecordException;

  /** Returns a field of a record that {@link #record} gave, or {@link Field#MISSING}. */
  default @Nullable Object find(Field field, @Nullable Object record) throws BadRecordException {
    return field.in(record);
  }

  /** Appends the current record's updates. */
  default void map(Mapper mapper, UpdateBatch into, ChangeHistory history)
      throws BadRecordException {
    mapper.record(record(), Update.NO_TIME, into, history);
  }

  /** Returns the placement of the current record, or throws if it cannot be decoded. */
  default Placement place(Mapper mapper) throws BadRecordException {
    return mapper.place(record(), Update.NO_TIME);
  }

  long position();

  /** Returns whether positions are lines, rather than the numbers of records. */
  boolean countsLines();

  byte[] original();

  /** Detects a file's format from its content. The stream is closed if this throws. */
  static Records open(BufferedInputStream in, String name, SourceSpec source) throws IOException {
    try {
      return detect(in, name, source);
    } catch (IOException | RuntimeException e) {
      in.close();
      throw e;
    }
  }

  private static Records detect(BufferedInputStream in, String name, SourceSpec source)
      throws IOException {
    Format format = source.settings().find(SourceOptions.FORMAT).orElse(null);
    byte[] head = FileBytes.peek(in, HEAD_BYTES);
    if (FileBytes.startsWith(head, "4f626a01")) {
      return new AvroFile(in);
    }
    if (format == Format.AVRO) {
      throw new IOException(
          "it is not an Avro container file; without --format, its format is detected");
    }
    if (FileBytes.startsWith(head, "504b0304") || FileBytes.startsWith(head, "d0cf11e0")) {
      throw new IOException("it is a spreadsheet or a zip archive; save it as CSV, or unpack it");
    }
    if (FileBytes.startsWith(head, "5041523115")) {
      throw new IOException("it is a Parquet file; export it as CSV, JSON or Avro");
    }
    TextEncoding encoding =
        TextEncoding.detect(head, source.settings().find(SourceOptions.ENCODING));
    BufferedInputStream text = FileBytes.buffered(encoding.open(in));
    head = FileBytes.peek(text, HEAD_BYTES);
    String start = new String(head, ISO_8859_1);
    if (start.chars().limit(1024).filter(c -> c == 0).count() > 8) {
      throw new IOException("it is neither text nor an Avro container file");
    }
    if (format == null
        ? !source.isDelimited() && JsonFile.isJson(start, name)
        : !source.isDelimited()) {
      return new JsonFile(text, start, encoding);
    }
    return new CsvFile(text, encoding, CsvLayout.detect(head, encoding, source), source);
  }
}
