package dev.ellzero.flink.internal.fold;

import dev.ellzero.flink.internal.request.PendingRequest;
import dev.ellzero.flink.internal.source.FoldInput;
import org.apache.flink.streaming.api.operators.AbstractStreamOperator;
import org.apache.flink.streaming.api.operators.TwoInputStreamOperator;
import org.apache.flink.streaming.api.watermark.Watermark;
import org.apache.flink.streaming.runtime.streamrecord.StreamRecord;
import org.apache.flink.streaming.runtime.watermarkstatus.WatermarkStatus;
import org.apache.flink.util.function.SerializableFunction;

/**
 * Puts requests among a stream's records. The watermark and the idleness are the records' alone.
 */
public final class RequestMergeOperator<T> extends AbstractStreamOperator<FoldInput>
    implements TwoInputStreamOperator<T, PendingRequest, FoldInput> {
  private static final long serialVersionUID = 1L;

  private final SerializableFunction<T, FoldInput> adapter;

  public RequestMergeOperator(SerializableFunction<T, FoldInput> adapter) {
    this.adapter = adapter;
  }

  /**
   * Flink makes an operator idle when both of its inputs are, and 1.20 lets no subclass change
   * that. So the requests count as idle for good, and their stream must carry no status of its own.
   */
  @Override
  public void open() throws Exception {
    super.open();
    processWatermarkStatus2(WatermarkStatus.IDLE);
  }

  @Override
  public void processElement1(StreamRecord<T> element) {
    output.collect(element.replace(adapter.apply(element.getValue())));
  }

  @Override
  public void processElement2(StreamRecord<PendingRequest> element) {
    output.collect(element.<FoldInput>replace(new FoldInput.Requested(element.getValue())));
  }

  @Override
  public void processWatermark1(Watermark mark) {
    output.emitWatermark(mark);
  }

  @Override
  public void processWatermark2(Watermark mark) {}
}
