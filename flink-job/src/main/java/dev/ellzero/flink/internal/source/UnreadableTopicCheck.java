package dev.ellzero.flink.internal.source;

import dev.ellzero.flink.internal.source.reader.TopicReadState;
import dev.ellzero.flink.internal.wire.NonRecoverable;
import java.io.IOException;
import java.util.BitSet;
import org.apache.flink.api.common.functions.AggregateFunction;
import org.apache.flink.runtime.taskexecutor.GlobalAggregateManager;

/**
 * Stops the job when a topic starts with nothing but bad records. The subtasks decide together: one
 * partition of junk in a topic that is otherwise readable is only rejected.
 */
final class UnreadableTopicCheck {
  /** How long the other partitions have to show a readable record. */
  private static final long GRACE_NANOS = 3_000_000_000L;

  private static final long PAUSE_MILLIS = 100;
  private static final int ONLY_ASKING = -1;

  private final SourceProgress sources;
  private final GlobalAggregateManager jobManager;
  private final long[] deadlines;
  private final BitSet doubted = new BitSet();
  private BitSet readable = new BitSet();

  UnreadableTopicCheck(SourceProgress sources, GlobalAggregateManager jobManager) {
    this.sources = sources;
    this.jobManager = jobManager;
    deadlines = new long[sources.count()];
  }

  /** Shares what this subtask has seen, and returns whether a topic is still undecided. */
  boolean check() throws IOException {
    for (int source = 0; source < sources.count(); source++) {
      TopicReadState topicState = sources.topic(source);
      if (topicState == null || readable.get(source)) {
        continue;
      }
      String failure = topicState.failure();
      if (topicState.readable() || failure != null) {
        int news = topicState.readable() ? source : ONLY_ASKING;
        readable =
            jobManager.updateGlobalAggregate("ellzero.readable", news, new ReadableSources());
      }
      if (failure != null && !readable.get(source)) {
        if (!doubted.get(source)) {
          doubted.set(source);
          deadlines[source] = System.nanoTime() + GRACE_NANOS;
        } else if (System.nanoTime() - deadlines[source] > 0) {
          throw NonRecoverable.because(failure);
        }
      }
    }
    doubted.andNot(readable);
    return !doubted.isEmpty();
  }

  /** Waits until every topic has had a readable record, or has failed the job. */
  void awaitDecision() throws IOException, InterruptedException {
    while (check()) {
      Thread.sleep(PAUSE_MILLIS);
    }
  }

  /** Runs on the JobManager: the sources of which some subtask has read a record. */
  private static final class ReadableSources implements AggregateFunction<Integer, BitSet, BitSet> {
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
