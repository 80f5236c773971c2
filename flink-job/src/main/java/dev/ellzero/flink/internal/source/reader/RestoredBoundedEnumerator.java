package dev.ellzero.flink.internal.source.reader;

import java.io.IOException;
import java.util.List;
import org.apache.flink.api.connector.source.SplitEnumerator;
import org.apache.flink.api.connector.source.SplitEnumeratorContext;
import org.apache.flink.connector.kafka.source.enumerator.KafkaSourceEnumState;
import org.apache.flink.connector.kafka.source.split.KafkaPartitionSplit;
import org.jspecify.annotations.Nullable;

/**
 * Tells the readers of a restored bounded source that no more partitions will come. The connector
 * says so only after it finds new ones, so without this a resumed run would never end.
 */
record RestoredBoundedEnumerator(
    SplitEnumerator<KafkaPartitionSplit, KafkaSourceEnumState> kafka,
    SplitEnumeratorContext<KafkaPartitionSplit> context)
    implements SplitEnumerator<KafkaPartitionSplit, KafkaSourceEnumState> {

  @Override
  public void start() {
    kafka.start();
  }

  @Override
  public void addReader(int subtask) {
    kafka.addReader(subtask);
    context.signalNoMoreSplits(subtask);
  }

  @Override
  public void handleSplitRequest(int subtask, @Nullable String host) {
    kafka.handleSplitRequest(subtask, host);
  }

  @Override
  public void addSplitsBack(List<KafkaPartitionSplit> splits, int subtask) {
    kafka.addSplitsBack(splits, subtask);
  }

  @Override
  public KafkaSourceEnumState snapshotState(long checkpoint) throws Exception {
    return kafka.snapshotState(checkpoint);
  }

  @Override
  public void close() throws IOException {
    kafka.close();
  }
}
