package dev.ellzero.benchmarks.pipeline;

import java.io.IOException;
import org.apache.flink.api.common.accumulators.ListAccumulator;
import org.apache.flink.api.common.state.ValueState;
import org.apache.flink.api.common.state.ValueStateDescriptor;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.api.java.tuple.Tuple2;
import org.apache.flink.runtime.state.VoidNamespace;
import org.apache.flink.runtime.state.VoidNamespaceSerializer;
import org.apache.flink.streaming.api.operators.AbstractStreamOperator;
import org.apache.flink.streaming.api.operators.OneInputStreamOperator;
import org.apache.flink.streaming.runtime.streamrecord.StreamRecord;

/** An exact sum for each id, cleared at zero. It needs no timers: at the end it scans its state. */
final class ExactSums extends AbstractStreamOperator<Long>
    implements OneInputStreamOperator<Tuple2<Long, Long>, Long> {
  private static final long serialVersionUID = 1L;

  /** The accumulator of the ids and sums that are left. */
  static final String LEFT = "left";

  private final ValueStateDescriptor<Long> descriptor =
      new ValueStateDescriptor<>("sum", Types.LONG);
  private transient ValueState<Long> sum;

  @Override
  public void open() throws Exception {
    sum = getPartitionedState(descriptor);
  }

  @Override
  public void processElement(StreamRecord<Tuple2<Long, Long>> element) throws IOException {
    Long before = sum.value();
    long after = (before == null ? 0 : before) + element.getValue().f1;
    if (after == 0) {
      sum.clear();
    } else {
      sum.update(after);
    }
  }

  @Override
  public void finish() throws Exception {
    ListAccumulator<Tuple2<Long, Long>> left = new ListAccumulator<>();
    this.<Long>getKeyedStateBackend()
        .applyToAllKeys(
            VoidNamespace.INSTANCE,
            VoidNamespaceSerializer.INSTANCE,
            descriptor,
            (id, state) -> left.add(Tuple2.of(id, state.value())));
    getRuntimeContext().addAccumulator(LEFT, left);
  }
}
