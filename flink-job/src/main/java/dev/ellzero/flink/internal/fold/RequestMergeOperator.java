package dev.ellzero.flink.internal.fold;

import dev.ellzero.flink.internal.request.PendingRequest;
import org.apache.flink.streaming.api.operators.AbstractStreamOperator;
import org.apache.flink.streaming.api.operators.TwoInputStreamOperator;
import org.apache.flink.streaming.api.watermark.Watermark;
import org.apache.flink.streaming.runtime.streamrecord.StreamRecord;
import org.apache.flink.streaming.runtime.watermarkstatus.WatermarkStatus;

/** Puts tickets among a stream's records. Time follows the records alone. */
public final class RequestMergeOperator<T> extends AbstractStreamOperator<Object>
    implements TwoInputStreamOperator<T, PendingRequest, Object> {
  private static final long serialVersionUID = 1L;

  @Override
  public void processElement1(StreamRecord<T> element) {
    output.collect(element.<Object>replace(element.getValue()));
  }

  @Override
  public void processElement2(StreamRecord<PendingRequest> element) {
    output.collect(element.<Object>replace(element.getValue()));
  }

  @Override
  public void processWatermark1(Watermark mark) {
    output.emitWatermark(mark);
  }

  @Override
  public void processWatermark2(Watermark mark) {}

  @Override
  protected void processWatermarkStatus(WatermarkStatus status, int index) {
    if (index == 0) {
      output.emitWatermarkStatus(status);
    }
  }
}
