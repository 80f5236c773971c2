package dev.ellzero.formats.internal.spi;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.ellzero.formats.internal.avro.AvroContainerReader;
import dev.ellzero.formats.internal.changestream.ChangeHistory;
import dev.ellzero.formats.internal.csv.CsvFileReader;
import dev.ellzero.formats.internal.csv.CsvLayout;
import dev.ellzero.formats.internal.file.FileStreams;
import dev.ellzero.formats.internal.file.TextEncoding;
import dev.ellzero.formats.internal.json.JsonFileReader;
import dev.ellzero.formats.internal.mapping.Field;
import dev.ellzero.formats.internal.mapping.RecordMapper;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.options.SourceOptions.Format;
import dev.ellzero.formats.internal.source.SourceSpec;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.update.Placement;
import dev.ellzero.formats.internal.update.Update;
import dev.ellzero.formats.internal.update.UpdateBatch;
import java.io.BufferedInputStream;
import java.io.Closeable;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** The records of one file, in order. An IOException means that the rest cannot be read. */
public interface RecordReader extends Closeable  {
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
  default void map(RecordMapper mapper, UpdateBatch into, ChangeHistory history)
      throws BadRecordException {
    mapper.record(record(), Update.NO_TIME, into, history);
  }

  /** Returns the placement of the current record, or throws if it cannot be decoded. */
  default Placement place(RecordMapper mapper) throws BadRecordException {
    return mapper.place(record(), Update.NO_TIME);
  }

  long position();

  /** Returns whether positions are lines, rather than the numbers of records. */
  boolean countsLines();

  byte[] original();

  /** Detects a file's format from its content. The stream is closed if this throws. */
  static RecordReader open(BufferedInputStream in, String name, SourceSpec source) throws IOException {
    try {
      return detect(in, name, source);
    } catch (IOException | RuntimeException e) {
      in.close();
      throw e;
    }
  }

  private static RecordReader detect(BufferedInputStream in, String name, SourceSpec source)
      throws IOException {
    Format format = source.settings().find(SourceOptions.FORMAT).orElse(null);
    byte[] head = FileStreams.peek(in, HEAD_BYTES);
    if (FileStreams.startsWith(head, "4f626a01")) {
      return new AvroContainerReader(in);
    }
    if (format == Format.AVRO) {
      throw new IOException(
          "it is not an Avro container file; without --format, its format is detected");
    }
    if (FileStreams.startsWith(head, "504b0304") || FileStreams.startsWith(head, "d0cf11e0")) {
      throw new IOException("it is a spreadsheet or a zip archive; save it as CSV, or unpack it");
    }
    if (FileStreams.startsWith(head, "5041523115")) {
      throw new IOException("it is a Parquet file; export it as CSV, JSON or Avro");
    }
    TextEncoding encoding =
        TextEncoding.detect(head, source.settings().find(SourceOptions.ENCODING));
    BufferedInputStream text = FileStreams.buffered(encoding.open(in));
    head = FileStreams.peek(text, HEAD_BYTES);
    String start = new String(head, ISO_8859_1);
    if (start.chars().limit(1024).filter(c -> c == 0).count() > 8) {
      throw new IOException("it is neither text nor an Avro container file");
    }
    if (format == null
        ? !source.isDelimited() && JsonFileReader.isJson(start, name)
        : !source.isDelimited()) {
      return new JsonFileReader(text, start, encoding);
    }
    return new CsvFileReader(text, encoding, CsvLayout.detect(head, encoding, source), source);
  }
}
