package dev.ellzero.formats.internal.spi;

import dev.ellzero.formats.internal.changestream.ChangeHistory;
import dev.ellzero.formats.internal.mapping.Field;
import dev.ellzero.formats.internal.mapping.RecordCursor;
import dev.ellzero.formats.internal.mapping.RecordMapper;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.update.Placement;
import dev.ellzero.formats.internal.update.Update;
import dev.ellzero.formats.internal.update.UpdateBatch;
import dev.ellzero.formats.internal.value.ConnectEnvelope;
import dev.ellzero.formats.internal.value.FieldPath;
import dev.ellzero.formats.internal.value.ValueJson;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Reads one file in one format. The defaults suit any format that decodes records into maps. */
public interface RecordReader extends RecordCursor {
  /** Returns the line on which the current record starts, or its number; both count from 1. */
  long position();

  /** Returns what positions count: "record", "line", or a sheet's "row". */
  default String positionUnit() {
    return "record";
  }

  /** Returns the current record's bytes, to be kept if it is rejected. */
  byte[] original();

  /**
   * Returns the current record for people to read. A text that is longer than {@code enough} chars
   * may be incomplete.
   */
  default String text(int enough) throws BadRecordException {
    return ValueJson.of(record(), enough);
  }

  /** Like {@link #text}, but with the fields that a reader leaves unread, which may be slow. */
  default String wholeText(int enough) throws BadRecordException {
    return text(enough);
  }

  /** Returns whether {@link #cut} can give blocks of this file. */
  default boolean canBeCut() {
    return false;
  }

  /**
   * Takes the next records out as a reader of their own, which another thread may use. Returns null
   * if the next record must be read with {@link #next}, as the file's last ones must.
   */
  default @Nullable RecordReader cut() {
    return null;
  }

  /** Returns what the user should know about how the file is read. */
  default List<String> notes() {
    return List.of();
  }

  /** Appends the current record's updates. */
  default void map(RecordMapper mapper, UpdateBatch into, ChangeHistory history)
      throws BadRecordException {
    mapper.record(record(), Update.NO_TIME, into, history);
  }

  /** Returns the key and time of the current, rejected record; throws if it cannot be decoded. */
  default Placement place(RecordMapper mapper) throws BadRecordException {
    return mapper.place(record(), Update.NO_TIME);
  }

  /** Returns the fields that a user could name, for a message. This may consume a record. */
  default List<String> fieldNames() throws IOException, BadRecordException {
    return FieldPath.paths(next() ? ConnectEnvelope.unwrap(record()) : null);
  }

  /** Returns the path at which a whole record has a field, if it has it. */
  default String pathOf(Field field) {
    return field.path();
  }

  /** Returns the scales that the file's schemas give to a field. This may consume records. */
  default List<Integer> declaredScales(Field field) throws IOException, BadRecordException {
    return List.of();
  }

  /** Returns whether {@link #original} is a bare Avro UpdateRecord, which needs no mapping. */
  default boolean holdsUpdateRecords() {
    return false;
  }

  /** Returns whether the format tells a string from a number. */
  default boolean hasTypes() {
    return true;
  }

  /** Returns whether cells are separated by semicolons, which suggests decimal commas. */
  default boolean usesSemicolons() {
    return false;
  }
}
