package dev.ellzero.flink.internal.replay;

import dev.ellzero.flink.Report;
import dev.ellzero.flink.internal.decode.ReportRecords;
import dev.ellzero.flink.internal.wire.Codec;
import dev.ellzero.flink.internal.wire.CodecSerializer;
import dev.ellzero.flink.internal.wire.FieldCodecs;
import java.io.IOException;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.apache.flink.api.common.state.ListState;
import org.apache.flink.api.common.state.ListStateDescriptor;
import org.apache.flink.api.common.state.OperatorStateStore;
import org.apache.flink.core.memory.DataInputView;
import org.apache.flink.core.memory.DataOutputView;

/**
 * How many revisions replays have added to each window. The sketch state does not know of them, so
 * its later revisions of the window are raised by that many.
 */
public final class AddedRevisions {
  private final NavigableMap<Subject, Long> counts = new TreeMap<>();
  private final ListState<Map.Entry<Subject, Long>> stored;

  AddedRevisions(OperatorStateStore store) throws Exception {
    stored =
        store.getListState(
            new ListStateDescriptor<>("added revisions", new CodecSerializer<>(new Bytes())));
    stored.get().forEach(count -> counts.put(count.getKey(), count.getValue()));
  }

  void snapshot() throws Exception {
    stored.update(counts.entrySet().stream().map(Map.Entry::copyOf).toList());
  }

  /** Counts the revision that follows a report, and returns its number. */
  long next(Report report) {
    counts.merge(Subject.of(report), 1L, Long::sum);
    return report.revision() + 1;
  }

  Report raise(Report report) {
    Long added = counts.get(Subject.of(report));
    return added == null
        ? report
        : ReportRecords.revised(report, report.revision() + added, report.decoded());
  }

  /** Forgets the windows that cannot be reported again at a watermark. */
  void expire(long watermark, long lateness) {
    while (!counts.isEmpty() && counts.firstKey().closed(lateness) <= watermark) {
      counts.pollFirstEntry();
    }
  }

  /** Version 1: the window's end, the key and the count. */
  public static final class Bytes implements Codec<Map.Entry<Subject, Long>> {
    private static final long serialVersionUID = 1L;

    @Override
    public void write(Map.Entry<Subject, Long> count, DataOutputView out) throws IOException {
      out.writeLong(count.getKey().end());
      FieldCodecs.writeText(count.getKey().key(), out);
      out.writeLong(count.getValue());
    }

    @Override
    public Map.Entry<Subject, Long> read(DataInputView in) throws IOException {
      return Map.entry(new Subject(in.readLong(), FieldCodecs.readText(in)), in.readLong());
    }
  }
}
