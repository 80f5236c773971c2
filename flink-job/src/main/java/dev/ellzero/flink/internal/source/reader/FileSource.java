package dev.ellzero.flink.internal.source.reader;

import dev.ellzero.formats.internal.changestream.ChangeHistory;
import dev.ellzero.formats.internal.source.SourceSpec;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import org.apache.flink.api.connector.source.Boundedness;
import org.apache.flink.api.connector.source.Source;
import org.apache.flink.api.connector.source.SourceReader;
import org.apache.flink.api.connector.source.SourceReaderContext;
import org.apache.flink.api.connector.source.SplitEnumerator;
import org.apache.flink.api.connector.source.SplitEnumeratorContext;
import org.apache.flink.core.io.SimpleVersionedSerializer;
import org.jspecify.annotations.Nullable;

/**
 * Reads a file, a folder's files or standard input, one file to a subtask at a time.
 *
 * <p>Flink's own file source does not serve. It cannot read standard input or a pipe, it picks a
 * compression by the file's ending and not by its content, and it cannot open a file a second time
 * for a format, which resolving an ambiguous decimal mark or date order needs.
 */
public final class FileSource implements Source<ParsedChunk, FileSplit, List<FileSplit>> {
  private static final long serialVersionUID = 1L;

  private final SourceSpec source;
  private final ReaderSettings rules;
  private final String[] files;

  public FileSource(SourceSpec source, ReaderSettings rules) {
    this.source = source;
    this.rules = rules;
    this.files = source.files().toArray(String[]::new);
  }

  @Override
  public Boundedness getBoundedness() {
    return Boundedness.BOUNDED;
  }

  @Override
  public SourceReader<ParsedChunk, FileSplit> createReader(SourceReaderContext context) {
    return new FileSourceReader(context, source, rules);
  }

  @Override
  public SplitEnumerator<FileSplit, List<FileSplit>> createEnumerator(
      SplitEnumeratorContext<FileSplit> context) {
    return restoreEnumerator(
        context,
        List.of(files).stream()
            .map(path -> new FileSplit(path, -1, 0, new ChangeHistory()))
            .toList());
  }

  @Override
  public SplitEnumerator<FileSplit, List<FileSplit>> restoreEnumerator(
      SplitEnumeratorContext<FileSplit> context, List<FileSplit> waiting) {
    return new Enumerator(context, new ArrayDeque<>(waiting));
  }

  @Override
  public SimpleVersionedSerializer<FileSplit> getSplitSerializer() {
    return new FileSplit.Serializer();
  }

  @Override
  public SimpleVersionedSerializer<List<FileSplit>> getEnumeratorCheckpointSerializer() {
    return new FileSplit.ListSerializer();
  }

  private record Enumerator(SplitEnumeratorContext<FileSplit> context, Deque<FileSplit> waiting)
      implements SplitEnumerator<FileSplit, List<FileSplit>> {
    @Override
    public void handleSplitRequest(int subtask, @Nullable String host) {
      if (!context.registeredReaders().containsKey(subtask)) {
        return;
      }
      if (waiting.isEmpty()) {
        context.signalNoMoreSplits(subtask);
      } else {
        context.assignSplit(waiting.remove(), subtask);
      }
    }

    @Override
    public void addSplitsBack(List<FileSplit> splits, int subtask) {
      waiting.addAll(splits);
    }

    @Override
    public List<FileSplit> snapshotState(long checkpoint) {
      return List.copyOf(waiting);
    }

    @Override
    public void start() {}

    @Override
    public void addReader(int subtask) {}

    @Override
    public void close() {}
  }
}
