package dev.ellzero.formats.internal.mapping;

import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.value.FieldPath;
import java.io.Closeable;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** The decoded records of one file, in order. An IOException means that the rest cannot be read. */
public interface RecordCursor extends Closeable {
  /** Moves to the next record, valid or not, and returns false at the end. */
  boolean next() throws IOException;

  /** Decodes the current record. */
  @Nullable Object record() throws BadRecordException;

  /** Returns a field of a record that {@link #record} gave, or {@link FieldPath#MISSING}. */
  default @Nullable Object find(Field field, @Nullable Object record) throws BadRecordException {
    return field.in(record);
  }
}
