package dev.ellzero.benchmarks.pipeline;

import java.util.TreeSet;
import org.apache.flink.api.common.accumulators.ListAccumulator;
import org.apache.flink.api.common.state.ValueState;
import org.apache.flink.api.common.state.ValueStateDescriptor;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.api.common.typeutils.base.LongSerializer;
import org.apache.flink.api.java.tuple.Tuple2;
import org.apache.flink.api.java.tuple.Tuple3;
import org.apache.flink.streaming.api.operators.AbstractStreamOperator;
import org.apache.flink.streaming.api.operators.OneInputStreamOperator;
import org.apache.flink.streaming.api.watermark.Watermark;
import org.apache.flink.streaming.runtime.streamrecord.StreamRecord;

/**
 * An exact sum for each id and window, cleared at zero. Flink's window operator would keep every id
 * and a timer for it until the window closes; this looks through its state then instead.
 */
final class WindowedSums extends AbstractStreamOperator<Long>
    implements OneInputStreamOperator<Tuple3<String, Long, Long>, Long> {
  private static final long serialVersionUID = 1L;

  private final ValueStateDescriptor<Long> descriptor =
      new ValueStateDescriptor<>("sum", Types.LONG);
  private final TreeSet<Long> openWindows = new TreeSet<>();
  private final ListAccumulator<Tuple2<String, Long>> left = new ListAccumulator<>();
  private long lastWindow;

  @Override
  public void processElement(StreamRecord<Tuple3<String, Long, Long>> element) throws Exception {
    long window = element.getValue().f1 / Messages.WINDOW_MILLIS;
    if (window != lastWindow) {
      lastWindow = window;
      openWindows.add(window);
    }
    ValueState<Long> sum = getPartitionedState(window, LongSerializer.INSTANCE, descriptor);
    Long before = sum.value();
    long after = (before == null ? 0 : before) + element.getValue().f2;
    if (after == 0) {
      sum.clear();
    } else {
      sum.update(after);
    }
  }

  @Override
  public void processWatermark(Watermark mark) throws Exception {
    while (!openWindows.isEmpty()
        && (openWindows.first() + 1) * Messages.WINDOW_MILLIS - 1 <= mark.getTimestamp()) {
      this.<String>getKeyedStateBackend()
          .applyToAllKeys(
              openWindows.pollFirst(),
              LongSerializer.INSTANCE,
              descriptor,
              (id, sum) -> {
                left.add(Tuple2.of(id, sum.value()));
                sum.clear();
              });
    }
  }

  @Override
  public void finish() {
    getRuntimeContext().addAccumulator(ExactSums.LEFT, left);
  }
}
