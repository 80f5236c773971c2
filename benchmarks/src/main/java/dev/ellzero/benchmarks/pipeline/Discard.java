package dev.ellzero.benchmarks.pipeline;

import dev.ellzero.flink.internal.source.merge.MemberOutput;
import dev.ellzero.flink.internal.source.reader.ParsedChunk;
import dev.ellzero.formats.internal.update.UpdateBatch;
import org.apache.flink.api.java.tuple.Tuple3;
import org.apache.flink.streaming.api.operators.AbstractStreamOperator;
import org.apache.flink.streaming.api.operators.OneInputStreamOperator;
import org.apache.flink.streaming.runtime.streamrecord.StreamRecord;

/** Drops updates. It keeps their number and their sum, so that it has an answer to check. */
abstract sealed class Discard<T> extends AbstractStreamOperator<Long>
    implements OneInputStreamOperator<T, Long> {
  private static final long serialVersionUID = 1L;

  static final String UPDATES = "updates";
  static final String UNITS = "units";

  private long updates;
  private long units;

  final void add(long value) {
    updates++;
    units += value;
  }

  final void add(ParsedChunk chunk) {
    UpdateBatch batch = chunk.updates();
    for (int i = 0; i < batch.size(); i++) {
      add(batch.get(i).units);
    }
  }

  @Override
  public void finish() {
    getRuntimeContext().getLongCounter(UPDATES).add(updates);
    getRuntimeContext().getLongCounter(UNITS).add(units);
  }

  /** Follows the shipped job's source. */
  static final class Chunks extends Discard<ParsedChunk> {
    private static final long serialVersionUID = 1L;

    @Override
    public void processElement(StreamRecord<ParsedChunk> element) {
      add(element.getValue());
    }
  }

  /** Follows the shipped job's source of several topics. */
  static final class Members extends Discard<MemberOutput> {
    private static final long serialVersionUID = 1L;

    @Override
    public void processElement(StreamRecord<MemberOutput> element) {
      if (element.getValue().value() instanceof ParsedChunk chunk) {
        add(chunk);
      }
    }
  }

  /** Follows an {@link OrderSource}. */
  static final class Orders extends Discard<Tuple3<String, Long, Long>> {
    private static final long serialVersionUID = 1L;

    @Override
    public void processElement(StreamRecord<Tuple3<String, Long, Long>> element) {
      add(element.getValue().f2);
    }
  }

  /** Follows the connector's source. */
  static final class Units extends Discard<Long> {
    private static final long serialVersionUID = 1L;

    @Override
    public void processElement(StreamRecord<Long> element) {
      add(element.getValue());
    }
  }
}
