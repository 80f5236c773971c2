package dev.ellzero.flink.internal.wire;

import java.util.List;
import org.apache.flink.api.common.accumulators.LongCounter;
import org.apache.flink.api.common.functions.RuntimeContext;
import org.apache.flink.api.common.state.ListState;
import org.apache.flink.api.common.state.ListStateDescriptor;
import org.apache.flink.api.common.state.OperatorStateStore;
import org.apache.flink.api.common.typeinfo.Types;

/**
 * A number for the summary of a run. It is an accumulator, so that the client can read it, and is
 * checkpointed, so that a restart does not forget a rejected record and exit as if all were well.
 */
public final class CheckpointedCounter {
  private final LongCounter counter;
  private final ListState<Long> state;

  public CheckpointedCounter(String name, RuntimeContext context, OperatorStateStore store)
      throws Exception {
    counter = context.getLongCounter(name);
    state = store.getListState(new ListStateDescriptor<>(name, Types.LONG));
    state.get().forEach(counter::add);
  }

  /** Adds to the number. */
  public void add(long amount) {
    counter.add(amount);
  }

  /** Puts the number in the checkpoint that is being taken. */
  public void snapshot() throws Exception {
    state.update(List.of(counter.getLocalValue()));
  }
}
