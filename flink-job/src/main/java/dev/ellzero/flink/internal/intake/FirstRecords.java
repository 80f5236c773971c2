package dev.ellzero.flink.internal.intake;

import dev.ellzero.flink.internal.read.Lanes;
import dev.ellzero.flink.internal.wire.Halt;
import java.io.IOException;
import java.util.BitSet;
import org.apache.flink.api.common.functions.AggregateFunction;
import org.apache.flink.runtime.taskexecutor.GlobalAggregateManager;

/**
 * Stops the job when a topic starts with nothing but bad records. The subtasks decide together: one
 * partition of junk in a topic that is otherwise readable is only rejected.
 */
final class FirstRecords {
  /** How long the other partitions have to show a readable record. */
  private static final long GRACE_NANOS = 3_000_000_000L;

  private static final long PAUSE_MILLIS = 100;
  private static final int ONLY_ASKING = -1;

  private final Sources sources;
  private final GlobalAggregateManager jobManager;
  private final long[] deadlines;
  private final BitSet doubted = new BitSet();
  private BitSet proven = new BitSet();

  FirstRecords(Sources sources, GlobalAggregateManager jobManager) {
    this.sources = sources;
    this.jobManager = jobManager;
    deadlines = new long[sources.count()];
  }

  /** Shares what this subtask has seen, and returns whether a topic is still in doubt. */
  boolean check() throws IOException {
    for (int source = 0; source < sources.count(); source++) {
      Lanes lanes = sources.topic(source);
      if (lanes == null || proven.get(source)) {
        continue;
      }
      String complaint = lanes.complaint();
      if (lanes.proven() || complaint != null) {
        int news = lanes.proven() ? source : ONLY_ASKING;
        proven = jobManager.updateGlobalAggregate("ellzero.readable", news, new ProvenSources());
      }
      if (complaint != null && !proven.get(source)) {
        if (!doubted.get(source)) {
          doubted.set(source);
          deadlines[source] = System.nanoTime() + GRACE_NANOS;
        } else if (System.nanoTime() - deadlines[source] > 0) {
          throw Halt.because(complaint);
        }
      }
    }
    doubted.andNot(proven);
    return !doubted.isEmpty();
  }

  /** Waits until no topic is in doubt. */
  void settle() throws IOException, InterruptedException {
    while (check()) {
      Thread.sleep(PAUSE_MILLIS);
    }
  }

  /** Runs on the JobManager: the sources of which some subtask has read a record. */
  private static final class ProvenSources implements AggregateFunction<Integer, BitSet, BitSet> {
    private static final long serialVersionUID = 1L;

    @Override
    public BitSet createAccumulator() {
      return new BitSet();
    }

    @Override
    public BitSet add(Integer source, BitSet all) {
      if (source != ONLY_ASKING) {
        all.set(source);
      }
      return all;
    }

    @Override
    public BitSet getResult(BitSet all) {
      return (BitSet) all.clone();
    }

    @Override
    public BitSet merge(BitSet one, BitSet other) {
      one.or(other);
      return one;
    }
  }
}
