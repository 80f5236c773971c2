package dev.ellzero.formats.internal.source;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.ellzero.formats.internal.avro.UpdateRecordParser;
import dev.ellzero.formats.internal.changestream.ChangeHistory;
import dev.ellzero.formats.internal.compare.CanonicalCells;
import dev.ellzero.formats.internal.file.FileStreams;
import dev.ellzero.formats.internal.file.SourceFiles;
import dev.ellzero.formats.internal.mapping.AmbiguityResolver;
import dev.ellzero.formats.internal.mapping.FieldMapping;
import dev.ellzero.formats.internal.mapping.RecordCursor;
import dev.ellzero.formats.internal.mapping.RecordMapper;
import dev.ellzero.formats.internal.mapping.UpdateValidator;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.options.UsageException;
import dev.ellzero.formats.internal.spi.RecordReader;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.update.BadSourceException;
import dev.ellzero.formats.internal.update.Placement;
import dev.ellzero.formats.internal.update.Update;
import dev.ellzero.formats.internal.update.UpdateBatch;
import dev.ellzero.formats.internal.value.MessageText;
import dev.ellzero.sketch.SketchSpec;
import java.io.BufferedInputStream;
import java.io.ByteArrayInputStream;
import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.nio.charset.CharacterCodingException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Reads the records of one file in order, in memory that does not depend on its size. Its methods
 * throw {@link BadSourceException} if the file cannot be read further.
 */
public final class FileCursor implements Closeable {
  private static final int SHOWN_CHARS = 80;

  private final String name;
  private final RecordReader records;
  private final RecordMapper mapper;
  private final Supplier<RecordMapper> newMappers;
  private final @Nullable UpdateRecordParser updateRecords;
  private final @Nullable FooterSkipper skipper;
  private final FooterDetector footer;
  private final int skipLast;
  private final boolean hasAmounts;

  /**
   * The mappers of the blocks that have been joined. Making one can take a look through the file.
   */
  private final Deque<RecordMapper> spareMappers = new ArrayDeque<>();

  private final ChangeHistory untouched = new ChangeHistory();
  private boolean stoppedAtRecord;

  private FileCursor(
      String name,
      RecordReader records,
      RecordMapper mapper,
      Supplier<RecordMapper> newMappers,
      @Nullable UpdateRecordParser updateRecords,
      @Nullable RecordCursor ahead,
      int skipLast) {
    this.name = name;
    this.records = records;
    this.mapper = mapper;
    this.newMappers = newMappers;
    this.updateRecords = updateRecords;
    this.skipper = ahead == null ? null : new FooterSkipper(ahead, skipLast);
    this.footer = new FooterDetector(mapper.mapping().idEnd, this::describeCurrent);
    this.skipLast = skipLast;
    this.hasAmounts = !mapper.mapping().amounts().isEmpty();
  }

  /** Opens a file, or standard input for {@code -}, and detects its format. */
  public static FileCursor open(String path, SourceSpec source, SketchSpec sketch) {
    String name = path.equals("-") ? "standard input" : path;
    try {
      BufferedInputStream in = FileStreams.open(path);
      AmbiguityResolver.Reopener again = () -> InputFormats.openFile(path, source);
      AmbiguityResolver.Reopener whole = again;
      int skipLast = source.settings().get(SourceOptions.SKIP_LAST);
      if (!SourceFiles.isRegular(path)) {
        // A pipe cannot be reread, so ambiguities are resolved from its first megabyte.
        byte[] head = wholeLines(FileStreams.peek(in, FileStreams.HEAD_BYTES));
        again =
            () ->
                InputFormats.openFile(
                    FileStreams.buffered(new ByteArrayInputStream(head)), path, source);
        if (skipLast > 0) {
          StreamTee tee = new StreamTee(in);
          in = FileStreams.buffered(tee.first());
          whole = () -> InputFormats.openFile(FileStreams.buffered(tee.second()), path, source);
        }
      }
      RecordReader records = InputFormats.openFile(in, path, source);
      UpdateValidator validator = new UpdateValidator(sketch, source.needsTime());
      UpdateRecordParser updateRecords = null;
      if (!source.settings().has(SourceOptions.ID)) {
        if (!records.holdsUpdateRecords()) {
          throw new BadSourceException(name + ": " + askForId(records));
        }
        updateRecords = new UpdateRecordParser(source.settings(), source.sign(), validator);
      }
      FieldMapping mapping = new FieldMapping(source.settings());
      AmbiguityResolver.Reopener sample = again;
      Supplier<RecordMapper> mappers =
          () ->
              new RecordMapper(
                  source.settings(),
                  source.sign(),
                  validator,
                  mapping,
                  new AmbiguityResolver(sample, mapping),
                  records.usesSemicolons(),
                  records.hasTypes(),
                  records::pathOf);
      return new FileCursor(
          name,
          records,
          mappers.get(),
          mappers,
          updateRecords,
          skipLast > 0 ? whole.open() : null,
          skipLast);
    } catch (IOException e) {
      throw new BadSourceException(name + ": " + describe(e));
    }
  }

  /** Drops a line that was cut, in which 1,234,567 might have become 1,2. */
  private static byte[] wholeLines(byte[] head) {
    int last = new String(head, ISO_8859_1).lastIndexOf('\n');
    return head.length < FileStreams.HEAD_BYTES || last < 0 ? head : Arrays.copyOf(head, last);
  }

  /** Throws a UsageException that asks for {@code --id}, unless the file holds UpdateRecords. */
  static void requireUpdateRecords(String path, SourceSpec source) {
    try (RecordReader records = InputFormats.openFile(path, source)) {
      if (!records.holdsUpdateRecords()) {
        throw new UsageException(path + ": " + askForId(records));
      }
    } catch (IOException e) {
      throw new BadSourceException(path + ": " + describe(e));
    }
  }

  private static String askForId(RecordReader records) throws IOException {
    try (records) {
      return UpdateRecordParser.NEEDS_ID
          + "; the fields found are "
          + MessageText.names(records.fieldNames());
    } catch (BadRecordException e) {
      return UpdateRecordParser.NEEDS_ID;
    }
  }

  /** Moves to the next record, readable or not. The same file always gives the same records. */
  public boolean next() {
    long last = position();
    try {
      return skipper == null ? records.next() : skipper.next(records, this::describeCurrent);
    } catch (IOException e) {
      throw new BadSourceException(
          name + (last > 0 ? " after " + positionUnit() + " " + last : "") + ": " + describe(e));
    }
  }

  /**
   * Appends the current record's updates, or none if it throws.
   *
   * @param history the change events seen so far in this file
   */
  public void parse(UpdateBatch into, ChangeHistory history) throws BadRecordException {
    int before = into.size();
    try {
      if (updateRecords != null) {
        updateRecords.parse(records.original(), 0, Update.NO_TIME, into);
      } else {
        records.map(mapper, into, history);
      }
    } catch (BadRecordException e) {
      into.truncate(before);
      footer.rejected(shownText(), String.valueOf(e.getMessage()));
      throw e.at(place());
    }
    if (into.size() > before) {
      footer.summed(mapper.values, hasAmounts ? into.get(before).units : 0);
    }
  }

  /**
   * Parses a block's next records, up to a limit, and returns how many. It stops at the end, and at
   * a record that would be rejected or concerns the history of change events, which is one for
   * {@link #parse}.
   */
  public int parseOrdinary(UpdateBatch into, int limit) {
    int count = 0;
    while (count < limit && next()) {
      int before = into.size();
      if (!isOrdinary(into)) {
        into.truncate(before);
        stoppedAtRecord = true;
        break;
      }
      footer.summedInBlock(hasAmounts && into.size() > before ? into.get(before).units : 0);
      count++;
    }
    return count;
  }

  private boolean isOrdinary(UpdateBatch into) {
    try {
      records.map(mapper, into, untouched);
      return !untouched.isChangeStream() && untouched.takeFindings().isEmpty();
    } catch (BadRecordException rejectedAgainByParse) {
      return false;
    }
  }

  /** Returns whether {@link #parseOrdinary} has stopped at a record. */
  public boolean stoppedAtRecord() {
    return stoppedAtRecord;
  }

  /** Returns whether {@link #cut} can give blocks of this file. */
  public boolean canBeCut() {
    return records.canBeCut() && skipper == null && !mapper.detectsChangeEvents();
  }

  /**
   * Does what {@link RecordReader#cut} does. This cursor may go on once it has joined the block.
   */
  public @Nullable FileCursor cut() {
    RecordReader block = records.cut();
    if (block == null) {
      return null;
    }
    RecordMapper own = spareMappers.isEmpty() ? newMappers.get() : spareMappers.pop();
    return new FileCursor(name, block, own, newMappers, null, null, 0);
  }

  /** Closes a block that has been read, and takes over what it adds to the {@link #notes}. */
  public void join(FileCursor block) {
    try {
      block.close();
    } catch (IOException e) {
      throw new BadSourceException(name + ": " + describe(e));
    }
    footer.add(block.footer);
    mapper.addAssumptionsOf(block.mapper);
    spareMappers.push(block.mapper);
  }

  /** Returns what the user should know about how the file was read, once it has ended. */
  public List<String> notes() {
    List<String> notes = new ArrayList<>(records.notes());
    notes.addAll(mapper.assumptions());
    if (skipper != null) {
      skipper.note().ifPresent(notes::add);
    }
    footer.hint(skipLast).ifPresent(notes::add);
    return notes.stream().map(note -> name + ": " + note).toList();
  }

  private String describeCurrent() {
    return positionUnit() + " " + position() + " (" + shownText() + ")";
  }

  private String shownText() {
    String text;
    try {
      text = records.text(SHOWN_CHARS);
    } catch (BadRecordException e) {
      text = PayloadText.escaped(records.original(), SHOWN_CHARS);
    }
    return MessageText.clip(text.strip(), SHOWN_CHARS);
  }

  private Placement place() {
    if (updateRecords != null) {
      return updateRecords.place(records.original(), 0, Update.NO_TIME);
    }
    try {
      return mapper.placesByPayload()
          ? records.place(mapper)
          : mapper.placeUnreadable(Update.NO_TIME);
    } catch (BadRecordException e) {
      return mapper.placeUnreadable(Update.NO_TIME);
    }
  }

  /** Returns what gives this file's compared cells their canonical form. */
  public CanonicalCells cells() {
    return mapper.cells();
  }

  /** Returns the fields of the last id that was parsed, as they were decoded. */
  public List<@Nullable Object> idValues() {
    return Arrays.asList(mapper.values).subList(0, mapper.mapping().idEnd);
  }

  /** Returns the line on which the current record starts, or its number; both count from 1. */
  public long position() {
    return records.position();
  }

  /** Returns what {@link #position} counts: "line", "record" or "row". */
  public String positionUnit() {
    return records.positionUnit();
  }

  /** Returns the current record's bytes; of one that is over the limit, the first 64 KiB. */
  public byte[] original() {
    return records.original();
  }

  /**
   * Returns the current record as {@link RecordReader#wholeText} does, or else its bytes with
   * escapes.
   */
  public String text(int enough) {
    try {
      return records.wholeText(enough);
    } catch (BadRecordException e) {
      return PayloadText.escaped(records.original(), enough);
    }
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
    try (skipper) {
      records.close();
    }
  }
}
