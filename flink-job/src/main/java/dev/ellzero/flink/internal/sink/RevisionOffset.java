package dev.ellzero.flink.internal.sink;

import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.flink.internal.decode.ReportRecordCodec;
import dev.ellzero.flink.internal.wire.Forwarding;
import dev.ellzero.formats.internal.report.ReportSchemas;
import org.apache.flink.api.common.functions.MapFunction;
import org.apache.flink.api.common.state.BroadcastState;
import org.apache.flink.api.common.state.MapStateDescriptor;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.runtime.state.FunctionInitializationContext;
import org.apache.flink.runtime.state.FunctionSnapshotContext;
import org.apache.flink.streaming.api.checkpoint.CheckpointedFunction;
import org.apache.flink.streaming.api.datastream.DataStream;

/**
 * Adds a run's first revision to each report's, so that it replaces what earlier runs left on the
 * topic. The number is fixed when the run first starts; state that lacks it counts from 0.
 */
public final class RevisionOffset
    implements MapFunction<ReportRecord, ReportRecord>, CheckpointedFunction {
  private static final long serialVersionUID = 1L;

  private static final String FIRST = "first";

  private final long firstIfFresh;
  private transient long first;

  RevisionOffset(long firstIfFresh) {
    this.firstIfFresh = firstIfFresh;
  }

  /**
   * Returns the reports with their revisions raised.
   *
   * @param role "report" or "answer", for the operator's uid
   */
  public static DataStream<ReportRecord> apply(
      DataStream<ReportRecord> reports, String role, long first) {
    return Forwarding.map(reports, new RevisionOffset(first), ReportRecordCodec.TYPE)
        .name(role + " revisions")
        .uid("ellzero-" + role + "-revisions");
  }

  @Override
  public void initializeState(FunctionInitializationContext context) throws Exception {
    // Union state would also reach new subtasks, but fails checkpoints once a subtask has finished.
    BroadcastState<String, Long> state =
        context
            .getOperatorStateStore()
            .getBroadcastState(new MapStateDescriptor<>("revision", Types.STRING, Types.LONG));
    if (!state.contains(FIRST)) {
      state.put(FIRST, context.isRestored() ? 0 : firstIfFresh);
    }
    first = state.get(FIRST);
  }

  @Override
  public ReportRecord map(ReportRecord report) {
    ReportRecord raised = ReportSchemas.copy(report);
    raised.setRevision(first + report.getRevision());
    return raised;
  }

  @Override
  public void snapshotState(FunctionSnapshotContext context) {
    // The state was set at the start, and does not change.
  }
}
