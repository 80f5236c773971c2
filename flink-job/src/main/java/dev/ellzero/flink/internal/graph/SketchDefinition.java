package dev.ellzero.flink.internal.graph;

import dev.ellzero.flink.internal.caveat.SourceName;
import dev.ellzero.flink.internal.replay.ReplaySettings;
import dev.ellzero.flink.internal.settle.SettleRules;
import dev.ellzero.flink.internal.source.FoldInput;
import dev.ellzero.flink.internal.source.OffsetRange;
import dev.ellzero.formats.internal.time.Triggers;
import dev.ellzero.sketch.SketchSpec;
import java.math.BigDecimal;
import java.util.List;
import java.util.Map;
import org.apache.flink.streaming.api.datastream.DataStream;
import org.apache.flink.util.function.SerializableFunction;
import org.jspecify.annotations.Nullable;

/**
 * One sketch of a job, with its options checked.
 *
 * @param sources what reports count by: each input, or the sources that one input's chunks name
 * @param replay null where the input cannot be read again, as in the DataStream API
 * @param recordId as in {@link SettleRules#recordId}
 * @param pinned settings of the caller's that a restore must not change
 */
public record SketchDefinition(
    SketchSpec spec,
    Triggers triggers,
    List<Input<?>> inputs,
    List<SourceName> sources,
    @Nullable ReplayInput replay,
    BigDecimal minAbs,
    SerializableFunction<String, String> recordId,
    String uid,
    Map<String, String> pinned) {

  /** The settings of replays, and the stream that tells which offsets have fed each pane. */
  public record ReplayInput(ReplaySettings settings, DataStream<OffsetRange> offsets) {}

  /** A stream that is added (sign 1) or subtracted (sign -1). */
  public record Input<T>(
      DataStream<T> records, int sign, SerializableFunction<T, FoldInput> adapter) {

    /** Returns the name of this input if it is the one at an index. */
    public String name(int index) {
      return (sign > 0 ? "plus " : "minus ") + (index + 1);
    }
  }
}
