package dev.ellzero.flink.internal.sink;

import dev.ellzero.avro.v2.ReportRecord;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import org.apache.flink.api.common.functions.OpenContext;
import org.apache.flink.api.common.state.BroadcastState;
import org.apache.flink.api.common.state.MapState;
import org.apache.flink.api.common.state.MapStateDescriptor;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.runtime.state.FunctionInitializationContext;
import org.apache.flink.runtime.state.FunctionSnapshotContext;
import org.apache.flink.streaming.api.checkpoint.CheckpointedFunction;
import org.apache.flink.streaming.api.functions.KeyedProcessFunction;
import org.apache.flink.util.Collector;

/**
 * Splits reports into records keyed {@code WINDOW_START/PART/=KEY}. A revision overwrites the parts
 * of the one before and deletes those that it no longer has, so a compacted topic, or a consumer's
 * map by key, ends up with the newest revision alone. The revision before may be an earlier run's.
 */
final class ReportPartFunction extends KeyedProcessFunction<String, ReportRecord, OutputRecord>
    implements CheckpointedFunction {
  private static final long serialVersionUID = 1L;

  private static final long TOTAL = Long.MAX_VALUE;

  private final TopicEncoding encoding;
  private final int partBytes;
  private final long lateness;
  private final HashMap<String, Integer> earlierIfFresh;

  /** What is left of {@link EarlierReports#partCounts}. Each subtask has all, and uses its own. */
  private transient BroadcastState<String, Integer> earlierPartCounts;

  /** By window end, the parts of the last revision, where it had several and may get another. */
  private transient MapState<Long, Integer> partCounts;

  ReportPartFunction(TopicEncoding encoding, int partBytes, long lateness, EarlierReports earlier) {
    this.encoding = encoding;
    this.partBytes = partBytes;
    this.lateness = lateness;
    this.earlierIfFresh = new HashMap<>(earlier.partCounts());
  }

  @Override
  public void initializeState(FunctionInitializationContext context) throws Exception {
    earlierPartCounts =
        context
            .getOperatorStateStore()
            .getBroadcastState(new MapStateDescriptor<>("earlier-parts", Types.STRING, Types.INT));
    if (!context.isRestored()) {
      earlierPartCounts.putAll(earlierIfFresh);
    }
  }

  @Override
  public void snapshotState(FunctionSnapshotContext context) {
    // Both states are changed in place.
  }

  @Override
  public void open(OpenContext context) {
    partCounts =
        getRuntimeContext().getMapState(new MapStateDescriptor<>("parts", Types.LONG, Types.INT));
  }

  @Override
  public void processElement(ReportRecord report, Context context, Collector<OutputRecord> out)
      throws Exception {
    Instant end = report.getWindowEnd();
    PartKey first = PartKey.first(report.getWindowStart(), report.getKey());
    List<ReportRecord> parts = encoding.split(report, first.toString(), partBytes);
    for (ReportRecord part : parts) {
      String key = first.withPart(part.getPart()).toString();
      out.collect(
          new OutputRecord(key, encoding.encode(part), encoding.header(part), first.route()));
    }
    long slot = end == null ? TOTAL : end.toEpochMilli();
    Integer before = partCounts.get(slot);
    int lastStale = Math.max(before == null ? 0 : before, takeEarlierPartCount(first));
    for (int stale = parts.size() + 1; stale <= lastStale; stale++) {
      out.collect(new OutputRecord(first.withPart(stale).toString(), null, first.route()));
    }
    if (parts.size() > 1) {
      partCounts.put(slot, parts.size());
      if (end != null) {
        context.timerService().registerEventTimeTimer(slot - 1 + lateness);
      }
    } else if (before != null) {
      partCounts.remove(slot);
    }
  }

  private int takeEarlierPartCount(PartKey first) throws Exception {
    Integer count = earlierPartCounts.get(first.toString());
    earlierPartCounts.remove(first.toString());
    return count == null ? 0 : count;
  }

  @Override
  public void onTimer(long time, OnTimerContext context, Collector<OutputRecord> out)
      throws Exception {
    partCounts.remove(time + 1 - lateness);
  }
}
