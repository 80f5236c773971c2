package dev.ellzero.formats.internal.scan;

import dev.ellzero.formats.internal.changestream.ChangeHistory;
import dev.ellzero.formats.internal.source.FileCursor;
import dev.ellzero.formats.internal.update.BadSourceException;
import dev.ellzero.sketch.SketchSpec;
import java.io.IOException;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.TreeSet;
import java.util.concurrent.CountDownLatch;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * One file of a {@link Scan}. The thread that opens it reads it to its end, and others may help.
 *
 * <p>Threads take turns to cut a block of whole records off the file, and parse their blocks at the
 * same time. What depends on the order stays in order: at a rejected record or a change event a
 * thread waits until all earlier blocks are done. The records that cannot be cut off, the file's
 * first and last among them, are read while no block is out.
 */
final class SharedFile {
  /** How many records are read in place before the next try to cut a block. */
  private static final int RECORDS_IN_PLACE = 512;

  private record Block(long number, FileCursor records) {}

  private final ScanSplit.OfFile split;

  private final ChangeHistory history = new ChangeHistory();

  /** Opens when it is known whether blocks can be cut. A monitor is held too long to wait on. */
  private final CountDownLatch decided = new CountDownLatch(1);

  /** Set once blocks can be cut. That is after a readable record, since a file may have none. */
  private volatile @Nullable FileCursor shared;

  private final NavigableSet<Long> blocksOut = new TreeSet<>();
  private long blocks;
  private volatile boolean ended;
  private @Nullable BadSourceException failure;

  SharedFile(ScanSplit.OfFile split) {
    this.split = split;
  }

  Optional<Shortfall> read(SketchSpec spec, SplitVisitor visitor) throws InterruptedException {
    try (FileCursor cursor = FileCursor.open(split.path(), split.source(), spec)) {
      if (!(visitor instanceof BatchVisitor) || !cursor.canBeCut()) {
        decided.countDown();
      }
      readBlocks(cursor, visitor);
      synchronized (this) {
        if (failure != null) {
          throw failure;
        }
      }
      cursor.notes().forEach(visitor::noted);
      return Optional.empty();
    } catch (BadSourceException e) {
      return Optional.of(new Shortfall(split, Long.MAX_VALUE, String.valueOf(e.getMessage())));
    } catch (IOException e) {
      return Optional.of(new Shortfall(split, Long.MAX_VALUE, split.path() + ": " + e));
    } finally {
      ended = true;
      decided.countDown();
    }
  }

  /**
   * Reads blocks until the file ends, with a visitor of its own. Some thread must have begun to
   * read it.
   */
  void help(Function<ScanSplit, SplitVisitor> visitors) throws InterruptedException {
    decided.await();
    FileCursor cursor = shared;
    if (cursor != null && !ended) {
      SplitVisitor visitor = visitors.apply(split);
      readBlocks(cursor, visitor);
      visitor.end();
    }
  }

  private void readBlocks(FileCursor cursor, SplitVisitor visitor) throws InterruptedException {
    try {
      for (Block block = take(cursor, visitor); block != null; block = take(cursor, visitor)) {
        read(block, (BatchVisitor) visitor);
        finish(block, cursor);
      }
    } catch (BadSourceException e) {
      fail(e);
    }
  }

  /** Returns the next block, after reading what cannot be cut off; null if the file has ended. */
  private synchronized @Nullable Block take(FileCursor cursor, SplitVisitor visitor)
      throws InterruptedException {
    while (!ended) {
      if (Thread.interrupted()) {
        throw new InterruptedException();
      }
      FileCursor records = shared == null ? null : cursor.cut();
      if (records != null) {
        blocksOut.add(blocks);
        return new Block(blocks++, records);
      }
      if (blocksOut.isEmpty()) {
        readInPlace(cursor, visitor);
      } else {
        wait();
      }
    }
    return null;
  }

  private void readInPlace(FileCursor cursor, SplitVisitor visitor) {
    FileScanner scanner = new FileScanner(cursor, visitor);
    boolean anyReadable = false;

    try {
      int count = 0;
      for (; count < RECORDS_IN_PLACE && cursor.next(); count++) {
        anyReadable |= scanner.visit(history);
      }
      ended = count < RECORDS_IN_PLACE;
    } catch (BadSourceException e) {
      // This happens before the monitor is released, or another thread would read on.
      fail(e);
    }
    if (anyReadable && decided.getCount() > 0) {
      shared = cursor;
      decided.countDown();
    }
  }

  private void read(Block block, BatchVisitor visitor) throws InterruptedException {
    FileScanner scanner = new FileScanner(block.records(), visitor);
    if (scanner.visitOrdinary(visitor) && awaitEarlier(block)) {
      do {
        scanner.visit(history);
      } while (block.records().next());
    }
  }

  /** Returns false if the file has failed instead. */
  private synchronized boolean awaitEarlier(Block block) throws InterruptedException {
    while (!ended && blocksOut.first() < block.number()) {
      wait();
    }
    return !ended;
  }

  private synchronized void finish(Block block, FileCursor cursor) {
    cursor.join(block.records());
    blocksOut.remove(block.number());
    notifyAll();
  }

  private synchronized void fail(BadSourceException cause) {
    failure = failure == null ? cause : failure;
    ended = true;
    notifyAll();
  }
}
