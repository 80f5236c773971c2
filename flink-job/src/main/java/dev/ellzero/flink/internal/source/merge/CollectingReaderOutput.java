package dev.ellzero.flink.internal.source.merge;

import java.util.function.Consumer;
import org.apache.flink.api.common.eventtime.Watermark;
import org.apache.flink.api.connector.source.ReaderOutput;
import org.apache.flink.api.connector.source.SourceOutput;

/** Takes what a wrapped reader emits. Such a reader has no watermarks of its own to pass on. */
public record CollectingReaderOutput<T>(Consumer<T> onRecord, Consumer<String> onSplitEnd)
    implements ReaderOutput<T> {
  @Override
  public void collect(T record) {
    onRecord.accept(record);
  }

  @Override
  public void collect(T record, long timestamp) {
    onRecord.accept(record);
  }

  @Override
  public SourceOutput<T> createOutputForSplit(String splitId) {
    return this;
  }

  @Override
  public void releaseOutputForSplit(String splitId) {
    onSplitEnd.accept(splitId);
  }

  @Override
  public void emitWatermark(Watermark watermark) {}

  @Override
  public void markIdle() {}

  @Override
  public void markActive() {}
}
