package dev.ellzero.flink.internal.source.reader;

import dev.ellzero.avro.RejectedRecord;
import dev.ellzero.flink.internal.wire.Rejections;
import dev.ellzero.formats.internal.source.FileCursor;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.update.Placement;
import java.io.IOException;

/** A file of records, each of which is parsed into updates or rejected. */
record RecordChunks(FileSplit split, FileCursor cursor, RecordValidator validator)
    implements FileChunks {
  /** A chunk ends early once its rejected records hold this much. */
  private static final long REJECTED_BYTES = 1 << 20;

  @Override
  public boolean skip() {
    validator.sawReadable();
    return cursor.next();
  }

  @Override
  public boolean fill(ParsedChunk chunk) {
    long rejectedBytes = 0;
    while (chunk.records < ParsedChunk.RECORDS && rejectedBytes < REJECTED_BYTES) {
      if (!cursor.next()) {
        chunk.notes.addAll(cursor.notes());
        return false;
      }

      chunk.records++;
      int from = chunk.updates.size();
      String violation;
      Placement placement = Placement.UNKNOWN;
      try {
        cursor.parse(chunk.updates, split.changes());
        violation = validator.violation(chunk.updates, from, Long.MAX_VALUE);
      } catch (BadRecordException e) {
        violation = String.valueOf(e.getMessage());
        placement = e.placement();
      }
      chunk.note(split.changes());
      if (violation != null) {
        chunk.updates.truncate(from);
        byte[] original = cursor.original();
        rejectedBytes += original.length;
        RejectedRecord rejected =
            Rejections.inFile(
                split.path(), cursor.positionUnit(), cursor.position(), violation, original);
        chunk.reject(rejected, validator.reject(rejected, placement, Long.MAX_VALUE));
        validator.giveUpIfHopeless(false);
      }
    }
    return true;
  }

  @Override
  public void end() {
    validator.giveUpIfHopeless(true);
  }

  @Override
  public void close() throws IOException {
    cursor.close();
  }
}
