package dev.ellzero.flink.internal.state;

import dev.ellzero.flink.internal.fold.SourceCounts;
import dev.ellzero.flink.internal.wire.Codec;
import java.io.IOException;
import org.apache.flink.core.memory.DataInputView;
import org.apache.flink.core.memory.DataOutputView;
import org.jspecify.annotations.Nullable;

/**
 * Records of one key that were rejected when their windows could no longer be reported again. The
 * key's next report tells of them.
 *
 * @param firstPane the earliest pane of any of them
 * @param dueEnd the end of the first window that was open when the first of them came
 */
public record LateRecordNote(long firstPane, long lastPane, long dueEnd, SourceCounts counts) {

  LateRecordNote and(@Nullable LateRecordNote earlier) {
    if (earlier == null) {
      return this;
    }
    SourceCounts both = earlier.counts.copy();
    both.add(counts);
    return new LateRecordNote(
        Math.min(firstPane, earlier.firstPane),
        Math.max(lastPane, earlier.lastPane),
        earlier.dueEnd,
        both);
  }

  /** Version 1: the fields in order. */
  public static final class Bytes implements Codec<LateRecordNote> {
    private static final long serialVersionUID = 1L;

    @Override
    public void write(LateRecordNote note, DataOutputView out) throws IOException {
      out.writeLong(note.firstPane());
      out.writeLong(note.lastPane());
      out.writeLong(note.dueEnd());
      note.counts().write(out);
    }

    @Override
    public LateRecordNote read(DataInputView in) throws IOException {
      return new LateRecordNote(in.readLong(), in.readLong(), in.readLong(), SourceCounts.read(in));
    }
  }
}
