package dev.ellzero.flink.internal.source.reader;

import dev.ellzero.flink.internal.wire.NonRecoverable;
import dev.ellzero.formats.internal.file.SourceFiles;
import dev.ellzero.formats.internal.sketches.SketchFile;
import dev.ellzero.formats.internal.source.FileCursor;
import dev.ellzero.formats.internal.source.SourceSpec;
import dev.ellzero.formats.internal.update.BadSourceException;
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
    final FileChunks chunks;
    long records;

    Open(FileSplit split, FileChunks chunks) {
      this.split = split;
      this.chunks = chunks;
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
      more = open.chunks.fill(chunk);
      open.records += chunk.records;
    } catch (BadSourceException e) {
      throw NonRecoverable.because(String.valueOf(e.getMessage()));
    } catch (IOException e) {
      throw NonRecoverable.because("cannot read " + path + ": " + e);
    }
    output.collect(chunk);
    chunk.clear();
    if (!more) {
      open.chunks.end();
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
    long size = SourceFiles.isRegular(split.path()) ? Files.size(path) : NOT_A_FILE;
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
            source.holdsSketches()
                ? new SketchChunks(SketchFile.open(split.path()), rules.sketchCheck(source))
                : new RecordChunks(
                    split,
                    FileCursor.open(split.path(), source, rules.spec()),
                    new RecordValidator(rules)));
    while (file.records < split.records() && file.chunks.skip()) {
      file.records++;
    }
    return file;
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
      open.chunks.close();
      open = null;
    }
  }
}
