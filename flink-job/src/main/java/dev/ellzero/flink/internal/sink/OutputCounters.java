package dev.ellzero.flink.internal.sink;

import dev.ellzero.avro.RejectedRecord;
import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.flink.internal.wire.CheckpointedCounter;
import dev.ellzero.flink.internal.wire.Rejections;
import dev.ellzero.sketch.Status;
import java.util.EnumMap;
import java.util.Map;
import java.util.Objects;
import org.apache.flink.api.common.accumulators.ListAccumulator;
import org.apache.flink.api.common.functions.RichMapFunction;
import org.apache.flink.api.common.state.CheckpointListener;
import org.apache.flink.runtime.state.FunctionInitializationContext;
import org.apache.flink.runtime.state.FunctionSnapshotContext;
import org.apache.flink.streaming.api.checkpoint.CheckpointedFunction;

/** Counts what a job emits, for its summary and its exit status. */
public final class OutputCounters {
  /** The accumulator of rejected records. */
  public static final String REJECTED = "ellzero.rejected";

  /** The accumulator that lists each subtask's first rejections. */
  public static final String FIRST_REJECTED = "ellzero.firstRejected";

  /** The accumulator of reports that had a caveat. */
  public static final String WITH_CAVEATS = "ellzero.reportsWithCaveats";

  private OutputCounters() {}

  /** Returns the name of the accumulator of reports with a status. */
  public static String reports(Status status) {
    return "ellzero.reports." + status;
  }

  /** Keeps a subtask's {@link OutputTap} informed of its checkpoints. */
  private abstract static class Tapped<T> extends RichMapFunction<T, T>
      implements CheckpointedFunction, CheckpointListener {
    private static final long serialVersionUID = 1L;

    private final String console;
    private final String role;
    transient OutputTap tap;

    Tapped(String console, String role) {
      this.console = console;
      this.role = role;
    }

    @Override
    public void initializeState(FunctionInitializationContext context) throws Exception {
      int subtask = getRuntimeContext().getTaskInfo().getIndexOfThisSubtask();
      tap = Consoles.tapOf(console, role + " " + subtask);
      tap.restored(context.getRestoredCheckpointId());
    }

    @Override
    public void snapshotState(FunctionSnapshotContext context) throws Exception {
      tap.snapshot(context.getCheckpointId());
    }

    @Override
    public void notifyCheckpointComplete(long checkpoint) {
      tap.completed(checkpoint);
    }
  }

  /** Counts reports by status, and those with caveats. */
  public static final class OfReports extends Tapped<ReportRecord> {
    private static final long serialVersionUID = 1L;

    private transient Map<Status, CheckpointedCounter> counts;
    private transient CheckpointedCounter withCaveats;

    public OfReports(String console) {
      super(console, "reports");
    }

    @Override
    public void initializeState(FunctionInitializationContext context) throws Exception {
      super.initializeState(context);
      withCaveats =
          new CheckpointedCounter(
              WITH_CAVEATS, getRuntimeContext(), context.getOperatorStateStore());
      counts = new EnumMap<>(Status.class);
      for (Status status : Status.values()) {
        counts.put(
            status,
            new CheckpointedCounter(
                reports(status), getRuntimeContext(), context.getOperatorStateStore()));
      }
    }

    @Override
    public ReportRecord map(ReportRecord report) {
      Objects.requireNonNull(counts.get(Status.valueOf(report.getStatus().name()))).add(1);
      withCaveats.add(report.getCaveats().isEmpty() ? 0 : 1);
      tap.report(report);
      return report;
    }

    @Override
    public void snapshotState(FunctionSnapshotContext context) throws Exception {
      super.snapshotState(context);
      withCaveats.snapshot();
      for (CheckpointedCounter count : counts.values()) {
        count.snapshot();
      }
    }
  }

  /** Counts rejected records, and keeps the reasons of the first. */
  public static final class OfRejected extends Tapped<RejectedRecord> {
    private static final long serialVersionUID = 1L;

    private static final int SAMPLES = 3;

    private transient CheckpointedCounter count;
    private transient ListAccumulator<String> first;

    public OfRejected(String console) {
      super(console, "rejected");
    }

    @Override
    public void initializeState(FunctionInitializationContext context) throws Exception {
      super.initializeState(context);
      count =
          new CheckpointedCounter(REJECTED, getRuntimeContext(), context.getOperatorStateStore());
      first = new ListAccumulator<>();
      getRuntimeContext().addAccumulator(FIRST_REJECTED, first);
    }

    @Override
    public RejectedRecord map(RejectedRecord record) {
      count.add(1);
      if (first.getLocalValue().size() < SAMPLES) {
        first.add(Rejections.describe(record));
      }
      tap.rejected();
      return record;
    }

    @Override
    public void snapshotState(FunctionSnapshotContext context) throws Exception {
      super.snapshotState(context);
      count.snapshot();
    }
  }
}
