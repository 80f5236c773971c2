package dev.ellzero.flink.internal.emit;

import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.flink.Report;
import dev.ellzero.flink.internal.decode.Reports;
import java.time.Instant;
import java.util.List;
import org.apache.flink.api.common.functions.OpenContext;
import org.apache.flink.api.common.state.MapState;
import org.apache.flink.api.common.state.MapStateDescriptor;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.streaming.api.functions.KeyedProcessFunction;
import org.apache.flink.util.Collector;

/**
 * Splits reports into records keyed {@code WINDOW_START/PART/=KEY}. A revision overwrites the parts
 * of the one before and deletes those that it no longer has, so a compacted topic, or a consumer's
 * map by key, ends up with the newest revision alone.
 */
final class ReportParts extends KeyedProcessFunction<String, Report, Outgoing> {
  private static final long serialVersionUID = 1L;

  private static final long TOTAL = Long.MAX_VALUE;

  private final TopicEncoding encoding;
  private final int partBytes;
  private final long lateness;

  /** By window end, the parts of the last revision, where it had several and may get another. */
  private transient MapState<Long, Integer> partCounts;

  ReportParts(TopicEncoding encoding, int partBytes, long lateness) {
    this.encoding = encoding;
    this.partBytes = partBytes;
    this.lateness = lateness;
  }

  @Override
  public void open(OpenContext context) {
    partCounts =
        getRuntimeContext().getMapState(new MapStateDescriptor<>("parts", Types.LONG, Types.INT));
  }

  @Override
  public void processElement(Report report, Context context, Collector<Outgoing> out)
      throws Exception {
    Instant start = report.windowStart();
    Instant end = report.windowEnd();
    String window = start == null ? "total" : start.toString();
    String key = context.getCurrentKey();
    int route = (window + key).hashCode();
    List<ReportRecord> parts =
        encoding.split(Reports.whole(report), window + "/1/" + key, partBytes);
    for (ReportRecord part : parts) {
      out.collect(
          new Outgoing(
              window + "/" + part.getPart() + "/" + key,
              encoding.encode(part),
              encoding.header(part),
              route));
    }
    long slot = end == null ? TOTAL : end.toEpochMilli();
    Integer before = partCounts.get(slot);
    for (int stale = parts.size() + 1; before != null && stale <= before; stale++) {
      out.collect(new Outgoing(window + "/" + stale + "/" + key, null, route));
    }
    if (parts.size() > 1 && (end == null || lateness > 0)) {
      partCounts.put(slot, parts.size());
      if (end != null) {
        context.timerService().registerEventTimeTimer(slot - 1 + lateness);
      }
    } else if (before != null) {
      partCounts.remove(slot);
    }
  }

  @Override
  public void onTimer(long time, OnTimerContext context, Collector<Outgoing> out) throws Exception {
    partCounts.remove(time + 1 - lateness);
  }
}
