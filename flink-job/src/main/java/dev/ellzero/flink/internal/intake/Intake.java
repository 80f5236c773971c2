package dev.ellzero.flink.internal.intake;

import dev.ellzero.avro.RejectedRecord;
import dev.ellzero.avro.RejectionCause;
import dev.ellzero.flink.Report;
import dev.ellzero.flink.internal.ask.Delivery;
import dev.ellzero.flink.internal.ask.RequestGate;
import dev.ellzero.flink.internal.fold.Ticket;
import dev.ellzero.flink.internal.merge.Arrival;
import dev.ellzero.flink.internal.read.Chunk;
import dev.ellzero.flink.internal.read.Lane;
import dev.ellzero.flink.internal.wire.Count;
import dev.ellzero.flink.internal.wire.RejectedCodec;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.apache.flink.api.common.accumulators.LongCounter;
import org.apache.flink.metrics.Counter;
import org.apache.flink.metrics.MetricGroup;
import org.apache.flink.runtime.state.StateInitializationContext;
import org.apache.flink.runtime.state.StateSnapshotContext;
import org.apache.flink.streaming.api.operators.AbstractStreamOperator;
import org.apache.flink.streaming.api.operators.OneInputStreamOperator;
import org.apache.flink.streaming.api.watermark.Watermark;
import org.apache.flink.streaming.runtime.streamrecord.StreamRecord;
import org.apache.flink.streaming.runtime.watermarkstatus.WatermarkStatus;
import org.jspecify.annotations.Nullable;

/**
 * Where all sources and the requests meet, in one task with the pre-fold. A ticket therefore
 * follows every record that its subtask had read, with nothing in flight between them.
 */
public final class Intake extends AbstractStreamOperator<Object>
    implements OneInputStreamOperator<Arrival, Object> {
  private static final long serialVersionUID = 1L;

  /** The accumulator of records read, tombstones and rejected ones among them. */
  public static final String RECORDS = "ellzero.records";

  /** The accumulator of tombstones. */
  public static final String TOMBSTONES = "ellzero.tombstones";

  private static final long TICK_MILLIS = 100;

  /**
   * How long after a start requests wait for the backlog to be read. An answer from a job that has
   * read nothing yet would be true, and would say that nothing is missing.
   */
  private static final long WARM_UP_NANOS = 10_000_000_000L;

  private final int sourceCount;
  private final @Nullable TimeRules rules;
  private transient Sources sources;
  private transient FirstRecords firstRecords;
  private transient @Nullable EventTime eventTime;
  private transient List<Ticket> held;
  private transient Counter lateRecords;
  private transient Counter unreadableRecords;
  private transient Counter tombstoneRecords;
  private transient long startNanos;
  private transient List<LongCounter> recordsBySource;
  private transient Count records;
  private transient Count tombstones;
  private boolean warm;
  private long watermark = Long.MIN_VALUE;

  /**
   * Takes the arrivals of {@code sourceCount} sources of chunks, and of the requests after them.
   *
   * @param rules null where no window follows the time of a topic
   */
  public Intake(int sourceCount, @Nullable TimeRules rules) {
    this.sourceCount = sourceCount;
    this.rules = rules;
  }

  /** Returns the accumulator of one source's records since the last start or restart. */
  public static String recordsOf(int source) {
    return RECORDS + "." + source;
  }

  @Override
  public void initializeState(StateInitializationContext context) throws Exception {
    records = new Count(RECORDS, getRuntimeContext(), context.getOperatorStateStore());
    tombstones = new Count(TOMBSTONES, getRuntimeContext(), context.getOperatorStateStore());
  }

  @Override
  public void snapshotState(StateSnapshotContext context) throws Exception {
    records.snapshot();
    tombstones.snapshot();
  }

  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // Flink cancels it, and fails the task on errors.
  public void open() {
    sources = new Sources(sourceCount);
    firstRecords = new FirstRecords(sources, getRuntimeContext().getGlobalAggregateManager());
    recordsBySource = new ArrayList<>();
    for (int source = 0; source < sourceCount; source++) {
      recordsBySource.add(getRuntimeContext().getLongCounter(recordsOf(source)));
    }
    held = new ArrayList<>();
    startNanos = System.nanoTime();
    if (rules != null) {
      eventTime =
          new EventTime(
              rules,
              sources,
              getRuntimeContext().getTaskInfo(),
              getRuntimeContext().getGlobalAggregateManager());
    }
    MetricGroup group = getMetricGroup().addGroup("ellzero");
    lateRecords = group.counter("lateRecords");
    unreadableRecords = group.counter("unreadableRecords");
    tombstoneRecords = group.counter("tombstones");
    // Each tick is a call to the JobManager, so a wide job ticks less often.
    long subtasks = getRuntimeContext().getTaskInfo().getNumberOfParallelSubtasks();
    long period = Math.min(1_000, Math.max(TICK_MILLIS, 4 * subtasks));
    getProcessingTimeService().scheduleWithFixedDelay(time -> tick(), period, period);
  }

  private void tick() throws IOException, InterruptedException {
    firstRecords.check();
    if (!warm && (sources.pastBacklog() || System.nanoTime() - startNanos > WARM_UP_NANOS)) {
      warm = true;
      held.forEach(this::emit);
      held.clear();
    }
    if (eventTime != null) {
      advanceTo(eventTime.advance());
    }
  }

  private void advanceTo(long time) {
    if (time > watermark) {
      watermark = time;
      output.emitWatermark(new Watermark(time));
    }
  }

  @Override
  public void processElement(StreamRecord<Arrival> element) {
    Arrival arrival = element.getValue();
    if (arrival.value() instanceof Chunk chunk) {
      take(arrival.source(), chunk);
    } else if (arrival.value() instanceof Delivery delivery) {
      take(delivery);
    } else {
      sources.ended(arrival.source());
    }
  }

  /** Event time comes from the records and the board, so what Flink says of it is unused. */
  @Override
  public void processWatermark(Watermark mark) {}

  @Override
  public void processWatermarkStatus(WatermarkStatus status) {}

  private void take(int source, Chunk chunk) {
    sources.met(source, chunk.lanes());
    records.add(chunk.records());
    recordsBySource.get(source).add(chunk.records());
    tombstones.add(chunk.tombstones());
    tombstoneRecords.inc(chunk.tombstones());
    chunk.rejected().forEach(this::reject);
    Lane lane = chunk.lane();
    if (eventTime != null && lane != null) {
      eventTime.screen(chunk, lane, this::reject);
    }
    emit(chunk);
  }

  private void take(Delivery delivery) {
    delivery.rejected().forEach(this::reject);
    for (Report refusal : delivery.refusals()) {
      output.collect(RequestGate.REFUSED, new StreamRecord<>(refusal));
    }
    delivery.tickets().forEach(warm ? this::emit : held::add);
  }

  private void emit(Object value) {
    output.collect(new StreamRecord<>(value));
  }

  private void reject(RejectedRecord record) {
    (record.getCause() == RejectionCause.LATE ? lateRecords : unreadableRecords).inc();
    output.collect(RejectedCodec.SIDE_OUTPUT, new StreamRecord<>(record));
  }

  @Override
  public void finish() throws Exception {
    firstRecords.settle();
    if (eventTime != null) {
      eventTime.finish();
    }
    advanceTo(Long.MAX_VALUE);
  }

  @Override
  public void close() throws Exception {
    if (eventTime != null) {
      eventTime.close();
    }
    super.close();
  }
}
