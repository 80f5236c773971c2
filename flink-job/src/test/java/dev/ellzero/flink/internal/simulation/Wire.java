package dev.ellzero.flink.internal.simulation;

import org.apache.flink.runtime.event.WatermarkEvent;
import org.apache.flink.streaming.api.operators.Output;
import org.apache.flink.streaming.api.watermark.Watermark;
import org.apache.flink.streaming.runtime.streamrecord.LatencyMarker;
import org.apache.flink.streaming.runtime.streamrecord.RecordAttributes;
import org.apache.flink.streaming.runtime.streamrecord.StreamRecord;
import org.apache.flink.streaming.runtime.watermarkstatus.WatermarkStatus;
import org.apache.flink.util.OutputTag;
import org.apache.flink.util.function.BiConsumerWithException;
import org.apache.flink.util.function.ThrowingConsumer;
import org.apache.flink.util.function.ThrowingRunnable;

/** An operator's output, which hands each element on at once, as in a chain. */
record Wire<T>(
    ThrowingConsumer<T, Exception> records,
    BiConsumerWithException<OutputTag<?>, Object, Exception> sideOutputs,
    ThrowingConsumer<Long, Exception> watermarks)
    implements Output<StreamRecord<T>> {

  @Override
  public void collect(StreamRecord<T> record) {
    ThrowingRunnable.unchecked(() -> records.accept(record.getValue())).run();
  }

  @Override
  public <X> void collect(OutputTag<X> tag, StreamRecord<X> record) {
    ThrowingRunnable.unchecked(() -> sideOutputs.accept(tag, record.getValue())).run();
  }

  @Override
  public void emitWatermark(Watermark mark) {
    ThrowingRunnable.unchecked(() -> watermarks.accept(mark.getTimestamp())).run();
  }

  @Override
  public void emitWatermark(WatermarkEvent event) {}

  @Override
  public void emitWatermarkStatus(WatermarkStatus status) {}

  @Override
  public void emitLatencyMarker(LatencyMarker marker) {}

  @Override
  public void emitRecordAttributes(RecordAttributes attributes) {}

  @Override
  public void close() {}
}
