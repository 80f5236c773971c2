package dev.ellzero.formats.internal.scan;

import dev.ellzero.formats.internal.changestream.ChangeHistory;
import dev.ellzero.formats.internal.source.FileCursor;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.update.UpdateBatch;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.jspecify.annotations.Nullable;

/** Hands the records of a file, or of a block of one, to a visitor. */
final class FileScanner implements ScannedRecord {
  /** Few enough that a batch stays in the first-level cache between parse and fold. */
  private static final int BATCH = 128;

  private final FileCursor cursor;
  private final SplitVisitor visitor;
  private final UpdateBatch updates;

  FileScanner(FileCursor cursor, SplitVisitor visitor) {
    this.cursor = cursor;
    this.visitor = visitor;
    this.updates = visitor.needsCells() ? UpdateBatch.keepingCells() : new UpdateBatch();
  }

  /** Visits the record at the cursor, and returns whether it was readable. */
  boolean visit(ChangeHistory history) {
    updates.clear();
    boolean readable = true;
    try {
      cursor.parse(updates, history);
    } catch (BadRecordException e) {
      readable = false;
      visitor.unreadable(this, e);
    }
    history.takeFindings().forEach(visitor::found);
    if (updates.size() > 0) {
      visitor.visit(this);
    } else if (readable && visitor instanceof BatchVisitor batches) {
      batches.visit(updates, 1);
    }
    return readable;
  }

  /**
   * Visits the next records, as long as their place in the file does not matter. Returns true if it
   * has stopped at a record for which it does, and false at the end.
   */
  boolean visitOrdinary(BatchVisitor batches) {
    int count;
    do {
      updates.clear();
      count = cursor.parseOrdinary(updates, BATCH);
      batches.visit(updates, count);
    } while (count == BATCH);
    return cursor.stoppedAtRecord();
  }

  @Override
  public UpdateBatch updates() {
    return updates;
  }

  @Override
  public long position() {
    return cursor.position();
  }

  @Override
  public String positionUnit() {
    return cursor.positionUnit();
  }

  @Override
  public String text(int enough) {
    return cursor.text(enough);
  }

  @Override
  public byte[] original() {
    return cursor.original();
  }

  @Override
  public @Nullable String keyText(int enough) {
    return null;
  }

  @Override
  public @Nullable ConsumerRecord<byte[], byte[]> kafkaRecord() {
    return null;
  }
}
