package dev.ellzero.benchmarks.pipeline;

import dev.ellzero.flink.internal.source.reader.ParsedChunk;
import dev.ellzero.formats.internal.update.Update;
import dev.ellzero.formats.internal.update.UpdateBatch;
import it.unimi.dsi.fastutil.longs.Long2LongOpenHashMap;
import org.apache.flink.api.java.tuple.Tuple2;
import org.apache.flink.streaming.api.operators.AbstractStreamOperator;
import org.apache.flink.streaming.api.operators.OneInputStreamOperator;
import org.apache.flink.streaming.runtime.streamrecord.StreamRecord;

/** Turns updates into pairs of id and value for the shuffle, in one reused element. */
abstract sealed class Pairs extends AbstractStreamOperator<Tuple2<Long, Long>>
    implements OneInputStreamOperator<ParsedChunk, Tuple2<Long, Long>> {
  private static final long serialVersionUID = 1L;

  private transient StreamRecord<Tuple2<Long, Long>> reused;

  @Override
  public void open() {
    reused = new StreamRecord<>(new Tuple2<>());
  }

  @Override
  public final void processElement(StreamRecord<ParsedChunk> element) {
    UpdateBatch batch = element.getValue().updates();
    for (int i = 0; i < batch.size(); i++) {
      Update update = batch.get(i);
      take(update.id.asLong(), update.units);
    }
  }

  abstract void take(long id, long units);

  final void emit(long id, long units) {
    reused.getValue().setFields(id, units);
    output.collect(reused);
  }

  /** Sends each update on. */
  static final class Each extends Pairs {
    private static final long serialVersionUID = 1L;

    @Override
    void take(long id, long units) {
      emit(id, units);
    }
  }

  /** Sums in a map, and sends on what has not cancelled before each checkpoint. */
  static final class Combined extends Pairs {
    private static final long serialVersionUID = 1L;

    private final Long2LongOpenHashMap sums = new Long2LongOpenHashMap(1 << 12);

    @Override
    void take(long id, long units) {
      if (sums.addTo(id, units) == -units) {
        sums.remove(id);
      }
    }

    @Override
    public void prepareSnapshotPreBarrier(long checkpointId) {
      finish();
    }

    @Override
    public void finish() {
      sums.long2LongEntrySet().fastForEach(sum -> emit(sum.getLongKey(), sum.getLongValue()));
      sums.clear();
    }
  }
}
