package dev.ellzero.flink.internal.source.merge;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.flink.api.connector.source.Boundedness;
import org.apache.flink.api.connector.source.Source;
import org.apache.flink.api.connector.source.SourceReader;
import org.apache.flink.api.connector.source.SourceReaderContext;
import org.apache.flink.api.connector.source.SplitEnumerator;
import org.apache.flink.api.connector.source.SplitEnumeratorContext;
import org.apache.flink.core.io.SimpleVersionedSerializer;

/**
 * Several sources as one, so that what they read meets without crossing the network.
 *
 * <p>Flink can chain sources to an operator with several inputs, but 2.2 leaves such sources out of
 * its checkpoints: after a restart they have no splits, and no savepoint can be restored. {@code
 * FlinkLeavesChainedSourcesOutOfCheckpointsTest} fails once that changes.
 */
public final class MergedSource
    implements Source<MemberOutput, SerializedSplit, List<SerializedSplit>> {
  private static final long serialVersionUID = 1L;

  private final LinkedHashMap<String, Source<?, ?, ?>> members;

  /** Takes the sources in order, by the names that savepoints know them by. */
  public MergedSource(Map<String, Source<?, ?, ?>> members) {
    this.members = new LinkedHashMap<>(members);
  }

  @Override
  public Boundedness getBoundedness() {
    return members.values().stream().allMatch(m -> m.getBoundedness() == Boundedness.BOUNDED)
        ? Boundedness.BOUNDED
        : Boundedness.CONTINUOUS_UNBOUNDED;
  }

  @Override
  public SourceReader<MemberOutput, SerializedSplit> createReader(SourceReaderContext context)
      throws Exception {
    return new MergedReader(members, context);
  }

  @Override
  public SplitEnumerator<SerializedSplit, List<SerializedSplit>> createEnumerator(
      SplitEnumeratorContext<SerializedSplit> context) throws Exception {
    return restoreEnumerator(context, List.of());
  }

  @Override
  public SplitEnumerator<SerializedSplit, List<SerializedSplit>> restoreEnumerator(
      SplitEnumeratorContext<SerializedSplit> context, List<SerializedSplit> states)
      throws Exception {
    return new MergedEnumerator(members, context, states);
  }

  @Override
  public SimpleVersionedSerializer<SerializedSplit> getSplitSerializer() {
    return new SerializedSplit.Format<>(List::of, one -> one.get(0));
  }

  @Override
  public SimpleVersionedSerializer<List<SerializedSplit>> getEnumeratorCheckpointSerializer() {
    return new SerializedSplit.Format<>(all -> all, all -> all);
  }
}
