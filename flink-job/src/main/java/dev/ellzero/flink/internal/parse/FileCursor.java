package dev.ellzero.flink.internal.parse;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.ellzero.flink.internal.options.UsageException;
import dev.ellzero.sketch.SketchSpec;
import java.io.BufferedInputStream;
import java.io.ByteArrayInputStream;
import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.nio.charset.CharacterCodingException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Reads the records of one file in order, in memory that does not depend on its size. Its methods
 * throw {@link BadSourceException} if the file cannot be read further.
 */
public final class FileCursor implements Closeable {
  private final String name;
  private final Records records;
  private final Mapper mapper;
  private final @Nullable OwnUpdates own;

  private FileCursor(String name, Records records, Mapper mapper, @Nullable OwnUpdates own) {
    this.name = name;
    this.records = records;
    this.mapper = mapper;
    this.own = own;
  }

  /** Opens a file, or standard input for {@code -}, and detects its form. */
  public static FileCursor open(String path, SourceSpec source, SketchSpec sketch) {
    String name = path.equals("-") ? "standard input" : path;
    try {
      BufferedInputStream in = FileBytes.open(path);
      Survey.Rereading again = () -> Records.open(FileBytes.open(path), path, source);
      if (path.equals("-") || !Files.isRegularFile(Path.of(path))) {
        // A pipe can be read only once, so its start stands for all of it.
        byte[] head = wholeLines(FileBytes.peek(in, Records.HEAD_BYTES));
        again =
            () -> Records.open(FileBytes.buffered(new ByteArrayInputStream(head)), path, source);
      }
      Records records = Records.open(in, path, source);
      OwnUpdates own = null;
      if (!source.settings().has(SourceOptions.ID)) {
        if (!holdsOwnUpdates(records)) {
          throw new BadSourceException(name + ": " + askForId(records));
        }
        own = new OwnUpdates(source, sketch);
      }
      Mapping mapping = new Mapping(source.settings());
      char delimiter = records instanceof CsvFile csv ? csv.delimiter() : ',';
      return new FileCursor(
          name,
          records,
          new Mapper(source, sketch, mapping, new Survey(again, mapping), delimiter),
          own);
    } catch (IOException e) {
      throw new BadSourceException(name + ": " + describe(e));
    }
  }

  /** Drops a line that was cut, in which 1,234,567 might have become 1,2. */
  private static byte[] wholeLines(byte[] head) {
    int last = new String(head, ISO_8859_1).lastIndexOf('\n');
    return head.length < Records.HEAD_BYTES || last < 0 ? head : Arrays.copyOf(head, last);
  }

  /** Refuses a call with no {@code --id}, unless the file needs none. */
  static void requireOwnUpdates(String path, SourceSpec source) {
    try (Records records = Records.open(FileBytes.open(path), path, source)) {
      if (!holdsOwnUpdates(records)) {
        throw new UsageException(path + ": " + askForId(records));
      }
    } catch (IOException e) {
      throw new BadSourceException(path + ": " + describe(e));
    }
  }

  private static boolean holdsOwnUpdates(Records records) {
    return records instanceof AvroFile avro && OwnUpdates.isOwn(avro.schema());
  }

  private static String askForId(Records records) throws IOException {
    try (records) {
      List<String> names =
          records instanceof CsvFile csv
              ? csv.names()
              : Field.paths(records.next() ? ConnectJson.unwrap(records.record()) : null);
      return OwnUpdates.NEEDS_ID + "; the fields found are " + Text.names(names);
    } catch (BadRecordException e) {
      return OwnUpdates.NEEDS_ID;
    }
  }

  /** Moves to the next record, readable or not. The same file always gives the same records. */
  public boolean next() {
    long last = position();
    try {
      return records.next();
    } catch (IOException e) {
      throw new BadSourceException(
          name + (last > 0 ? " after " + positionUnit() + " " + last : "") + ": " + describe(e));
    }
  }

  /**
   * Appends the current record's updates, or none if it throws.
   *
   * @param history that of this file's earlier records
   */
  public void parse(UpdateBatch into, ChangeHistory history) throws BadRecordException {
    int before = into.size();
    try {
      if (own != null) {
        own.parse(records.original(), 0, Update.NO_TIME, into);
      } else {
        records.map(mapper, into, history);
      }
    } catch (BadRecordException e) {
      into.truncate(before);
      throw e.at(place());
    }
  }

  private Placement place() {
    if (own != null) {
      return own.place(records.original(), 0, Update.NO_TIME);
    }
    try {
      return mapper.placesByPayload()
          ? records.place(mapper)
          : mapper.placeUnreadable(Update.NO_TIME);
    } catch (BadRecordException e) {
      return mapper.placeUnreadable(Update.NO_TIME);
    }
  }

  /** Returns the line on which the current record starts, or its number; both count from 1. */
  public long position() {
    return records.position();
  }

  /** Returns what {@link #position} counts: "line" or "record". */
  public String positionUnit() {
    return records.countsLines() ? "line" : "record";
  }

  /** Returns the current record's bytes; of one that is over the limit, the first 64 KiB. */
  public byte[] original() {
    return records.original();
  }

  private static String describe(IOException e) {
    if (e instanceof EOFException) {
      return "the file ends early; it may have been cut short";
    }
    if (e instanceof CharacterCodingException) {
      return "the bytes are not valid in the file's encoding; check --encoding";
    }
    return String.valueOf(e.getMessage());
  }

  @Override
  public void close() throws IOException {
    records.close();
  }
}
