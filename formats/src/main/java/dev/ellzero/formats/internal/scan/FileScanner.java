package dev.ellzero.formats.internal.scan;

import dev.ellzero.formats.internal.changestream.ChangeHistory;
import dev.ellzero.formats.internal.source.FileCursor;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.update.BadSourceException;
import dev.ellzero.formats.internal.update.UpdateBatch;
import dev.ellzero.sketch.SketchSpec;
import java.io.IOException;
import java.util.Optional;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.jspecify.annotations.Nullable;

/** Reads one file for a {@link Scan}. */
final class FileScanner implements ScannedRecord {
  private final FileCursor cursor;
  private final UpdateBatch updates = UpdateBatch.keepingCells();

  private FileScanner(FileCursor cursor) {
    this.cursor = cursor;
  }

  static Optional<Shortfall> read(ScanSplit.OfFile split, SketchSpec spec, SplitVisitor visitor)
      throws InterruptedException {
    try (FileCursor cursor = FileCursor.open(split.path(), split.source(), spec)) {
      new FileScanner(cursor).visitAll(visitor);
      return Optional.empty();
    } catch (BadSourceException e) {
      return Optional.of(new Shortfall(split, Long.MAX_VALUE, String.valueOf(e.getMessage())));
    } catch (IOException e) {
      return Optional.of(new Shortfall(split, Long.MAX_VALUE, split.path() + ": " + e));
    }
  }

  private void visitAll(SplitVisitor visitor) throws InterruptedException {
    ChangeHistory history = new ChangeHistory();
    while (cursor.next()) {
      if (Thread.interrupted()) {
        throw new InterruptedException();
      }
      updates.clear();
      try {
        cursor.parse(updates, history);
      } catch (BadRecordException e) {
        visitor.unreadable(this, e);
      }
      history.takeFindings().forEach(visitor::found);
      if (updates.size() > 0) {
        visitor.visit(this);
      }
    }
    cursor.notes().forEach(visitor::noted);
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
