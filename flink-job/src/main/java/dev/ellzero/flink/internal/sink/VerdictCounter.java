package dev.ellzero.flink.internal.sink;

import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.flink.internal.state.FlinkKeys;
import dev.ellzero.flink.internal.wire.CheckpointedCounter;
import dev.ellzero.flink.internal.wire.Forwarding;
import dev.ellzero.formats.internal.report.Verdict;
import java.time.Instant;
import org.apache.flink.api.common.functions.OpenContext;
import org.apache.flink.api.common.state.OperatorStateStore;
import org.apache.flink.api.common.state.ValueState;
import org.apache.flink.api.common.state.ValueStateDescriptor;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.api.java.tuple.Tuple3;
import org.apache.flink.runtime.state.FunctionInitializationContext;
import org.apache.flink.runtime.state.FunctionSnapshotContext;
import org.apache.flink.streaming.api.checkpoint.CheckpointedFunction;
import org.apache.flink.streaming.api.datastream.DataStream;
import org.apache.flink.streaming.api.functions.KeyedProcessFunction;
import org.apache.flink.util.Collector;

/**
 * Counts the keys and windows whose newest revision is not clear, for {@code --check}. Every job
 * has it, since the flag may first be given on a resume.
 *
 * <p>It remembers a verdict only while it is not clear and a revision could still replace it. Its
 * input is a report's key, window end and verdict; one key's revisions arrive in order.
 */
public final class VerdictCounter
    extends KeyedProcessFunction<String, Tuple3<String, Long, String>, Void>
    implements CheckpointedFunction {
  private static final long serialVersionUID = 1L;

  /** The accumulator of all revisions seen. Reports from before this operator are not in it. */
  public static final String JUDGED = "ellzero.check.judged";

  /** The accumulator of newest revisions that are {@link Verdict#NOT_ZERO}. */
  public static final String NOT_ZERO = "ellzero.check.notZero";

  /** The accumulator of newest revisions that are {@link Verdict#IN_DOUBT}. */
  public static final String IN_DOUBT = "ellzero.check.inDoubt";

  private static final long TOTAL = Long.MAX_VALUE;

  private final long retention;

  private transient ValueState<String> newest;
  private transient CheckpointedCounter judged;
  private transient CheckpointedCounter notZero;
  private transient CheckpointedCounter inDoubt;

  VerdictCounter(long retention) {
    this.retention = retention;
  }

  /**
   * Attaches a counter beside the reports' sink. It has one subtask: Flink drops the state of a
   * subtask that has finished, and a part of the counts could pass for an all-clear.
   *
   * @param retention how long after its end, in event time, the job keeps a window
   */
  public static void attach(DataStream<ReportRecord> reports, long retention) {
    Forwarding.map(
            reports, VerdictCounter::judge, Types.TUPLE(Types.STRING, Types.LONG, Types.STRING))
        .name("judge reports")
        .uid("ellzero-report-verdicts")
        .keyBy(VerdictCounter::keyAndWindow, Types.STRING)
        .process(new VerdictCounter(retention), Types.VOID)
        .setParallelism(1)
        .name("count verdicts")
        .uid("ellzero-verdict-counter");
  }

  static Tuple3<String, Long, String> judge(ReportRecord report) {
    Instant end = report.getWindowEnd();
    Verdict verdict = Verdict.of(report);
    return Tuple3.of(
        FlinkKeys.of(report.getKey()), end == null ? TOTAL : end.toEpochMilli(), verdict.name());
  }

  static String keyAndWindow(Tuple3<String, Long, String> report) {
    return report.f1 + report.f0;
  }

  @Override
  public void initializeState(FunctionInitializationContext context) throws Exception {
    OperatorStateStore store = context.getOperatorStateStore();
    judged = new CheckpointedCounter(JUDGED, getRuntimeContext(), store);
    notZero = new CheckpointedCounter(NOT_ZERO, getRuntimeContext(), store);
    inDoubt = new CheckpointedCounter(IN_DOUBT, getRuntimeContext(), store);
  }

  @Override
  public void open(OpenContext context) {
    newest = getRuntimeContext().getState(new ValueStateDescriptor<>("verdict", Types.STRING));
  }

  @Override
  public void processElement(
      Tuple3<String, Long, String> report, Context context, Collector<Void> out) throws Exception {
    long end = report.f1;
    Verdict verdict = Verdict.valueOf(report.f2);
    judged.add(1);
    count(verdict, 1);
    String replaced = newest.value();
    if (replaced != null) {
      count(Verdict.valueOf(replaced), -1);
      newest.clear();
    }
    if (verdict != Verdict.CLEAR) {
      newest.update(verdict.name());
      if (end != TOTAL) {
        context.timerService().registerEventTimeTimer(end - 1 + retention);
      }
    }
  }

  private void count(Verdict verdict, int change) {
    if (verdict != Verdict.CLEAR) {
      (verdict == Verdict.NOT_ZERO ? notZero : inDoubt).add(change);
    }
  }

  @Override
  public void onTimer(long time, OnTimerContext context, Collector<Void> out) {
    newest.clear();
  }

  @Override
  public void snapshotState(FunctionSnapshotContext context) throws Exception {
    judged.snapshot();
    notZero.snapshot();
    inDoubt.snapshot();
  }
}
