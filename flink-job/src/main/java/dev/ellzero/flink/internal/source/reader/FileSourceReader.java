package dev.ellzero.flink.internal.source.reader;

import dev.ellzero.avro.RejectionCause;
import dev.ellzero.flink.internal.wire.NonRecoverable;
import dev.ellzero.flink.internal.wire.Rejections;
import dev.ellzero.formats.internal.source.FileCursor;
import dev.ellzero.formats.internal.source.SourceSpec;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.update.BadSourceException;
import dev.ellzero.formats.internal.update.Placement;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.apache.flink.api.connector.source.ReaderOutput;
import org.apache.flink.api.connector.source.SourceReader;
import org.apache.flink.api.connector.source.SourceReaderContext;
import org.apache.flink.core.io.InputStatus;
import org.jspecify.annotations.Nullable;

/** Parses the files that one subtask is given into chunks. */
final class FileSourceReader implements SourceReader<ParsedChunk, FileSplit> {
  private static final long NOT_A_FILE = -2;

  /** A chunk ends early once its rejected records hold this much. */
  private static final long REJECTED_BYTES = 1 << 20;

  private final SourceReaderContext context;
  private final SourceSpec source;
  private final ReaderSettings rules;
  private final Deque<FileSplit> waiting = new ArrayDeque<>();
  private final ParsedChunk chunk = new ParsedChunk(null);
  private CompletableFuture<Void> available = CompletableFuture.completedFuture(null);
  private @Nullable Open open;
  private boolean asked;
  private boolean noMore;

  private static final class Open {
    final FileSplit split;
    final FileCursor cursor;
    final RecordValidator validator;
    long records;

    Open(FileSplit split, FileCursor cursor, RecordValidator validator) {
      this.split = split;
      this.cursor = cursor;
      this.validator = validator;
    }
  }

  FileSourceReader(SourceReaderContext context, SourceSpec source, ReaderSettings rules) {
    this.context = context;
    this.source = source;
    this.rules = rules;
  }

  @Override
  public void start() {}

  @Override
  public InputStatus pollNext(ReaderOutput<ParsedChunk> output) throws IOException {
    if (open == null && waiting.isEmpty()) {
      return noMore ? InputStatus.END_OF_INPUT : ask();
    }
    String path = open == null ? waiting.element().path() : open.split.path();
    boolean more;
    try {
      if (open == null) {
        open = open(waiting.remove());
      }
      more = fill(open);
    } catch (BadSourceException e) {
      throw NonRecoverable.because(String.valueOf(e.getMessage()));
    } catch (IOException e) {
      throw NonRecoverable.because("cannot read " + path + ": " + e);
    }
    output.collect(chunk);
    chunk.clear();
    if (!more) {
      giveUpIfHopeless(open, true);
      close();
    }
    return InputStatus.MORE_AVAILABLE;
  }

  private InputStatus ask() {
    if (!asked) {
      asked = true;
      available = new CompletableFuture<>();
      context.sendSplitRequest();
    }
    return InputStatus.NOTHING_AVAILABLE;
  }

  private Open open(FileSplit split) throws IOException {
    Path path = Path.of(split.path());
    long size =
        !split.path().equals("-") && Files.isRegularFile(path) ? Files.size(path) : NOT_A_FILE;
    boolean restarted = split.size() != -1;
    if (restarted && (size == NOT_A_FILE || size != split.size())) {
      throw NonRecoverable.because(
          split.path()
              + " was partly read before, and has changed since or cannot be read twice;"
              + " start again without the saved state");
    }
    Open file =
        new Open(
            new FileSplit(split.path(), size, 0, split.changes()),
            FileCursor.open(split.path(), source, rules.spec()),
            new RecordValidator(rules));
    while (file.records < split.records() && file.cursor.next()) {
      file.records++;
      file.validator.resumed();
    }
    return file;
  }

  private static void giveUpIfHopeless(Open file, boolean ended) {
    String failure = file.validator.failure(ended);
    if (failure != null) {
      throw NonRecoverable.because(failure);
    }
  }

  /** Returns whether the file may have more. */
  private boolean fill(Open file) throws IOException {
    long rejectedBytes = 0;
    while (chunk.records < ParsedChunk.RECORDS && rejectedBytes < REJECTED_BYTES) {
      if (!file.cursor.next()) {
        return false;
      }
      file.records++;
      chunk.records++;
      int from = chunk.updates.size();
      String violation;
      Placement placement = Placement.UNKNOWN;
      try {
        file.cursor.parse(chunk.updates, file.split.changes());
        violation = file.validator.violation(chunk.updates, from, Long.MAX_VALUE);
      } catch (BadRecordException e) {
        violation = String.valueOf(e.getMessage());
        placement = e.placement();
      }
      chunk.note(file.split.changes());
      if (violation != null) {
        chunk.updates.truncate(from);
        byte[] original = file.cursor.original();
        rejectedBytes += original.length;
        String name = file.split.path().equals("-") ? "standard input" : file.split.path();
        if (!file.cursor.positionUnit().equals("line")) {
          violation = Rejections.inRecord(file.cursor.position(), violation);
        }
        file.validator.reject(
            Rejections.of(
                RejectionCause.UNREADABLE, violation, name, file.cursor.position(), original),
            placement,
            Long.MAX_VALUE,
            chunk);
        giveUpIfHopeless(file, false);
      }
    }
    return true;
  }

  @Override
  public List<FileSplit> snapshotState(long checkpoint) {
    List<FileSplit> splits = new ArrayList<>();
    if (open != null) {
      splits.add(
          new FileSplit(
              open.split.path(), open.split.size(), open.records, open.split.changes().copy()));
    }
    splits.addAll(waiting);
    return splits;
  }

  @Override
  public CompletableFuture<Void> isAvailable() {
    return available;
  }

  @Override
  public void addSplits(List<FileSplit> splits) {
    waiting.addAll(splits);
    asked = false;
    available.complete(null);
  }

  @Override
  public void notifyNoMoreSplits() {
    noMore = true;
    available.complete(null);
  }

  @Override
  public void close() throws IOException {
    if (open != null) {
      open.cursor.close();
      open = null;
    }
  }
}
