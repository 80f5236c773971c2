package dev.ellzero.flink.internal.source;

import dev.ellzero.avro.RejectedRecord;
import dev.ellzero.avro.RejectionCause;
import dev.ellzero.flink.Caveat;
import dev.ellzero.flink.internal.caveat.Cause;
import dev.ellzero.flink.internal.caveat.Notice;
import dev.ellzero.flink.internal.caveat.SourceName;
import dev.ellzero.flink.internal.caveat.Span;
import dev.ellzero.flink.internal.request.PendingRequest;
import dev.ellzero.flink.internal.request.RefusedRequest;
import dev.ellzero.flink.internal.request.RequestBatch;
import dev.ellzero.flink.internal.source.merge.MemberOutput;
import dev.ellzero.flink.internal.source.reader.ParsedChunk;
import dev.ellzero.flink.internal.source.reader.PartitionReadState;
import dev.ellzero.flink.internal.source.reader.TopicReadState;
import dev.ellzero.flink.internal.wire.CheckpointedCounter;
import dev.ellzero.flink.internal.wire.RejectedCodec;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.apache.flink.api.common.TaskInfo;
import org.apache.flink.api.common.accumulators.LongCounter;
import org.apache.flink.api.common.state.ListState;
import org.apache.flink.api.common.state.ListStateDescriptor;
import org.apache.flink.api.common.state.OperatorStateStore;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.metrics.Counter;
import org.apache.flink.metrics.MetricGroup;
import org.apache.flink.runtime.state.StateInitializationContext;
import org.apache.flink.runtime.state.StateSnapshotContext;
import org.apache.flink.runtime.taskexecutor.GlobalAggregateManager;
import org.apache.flink.streaming.api.operators.AbstractStreamOperator;
import org.apache.flink.streaming.api.operators.OneInputStreamOperator;
import org.apache.flink.streaming.api.watermark.Watermark;
import org.apache.flink.streaming.runtime.streamrecord.StreamRecord;
import org.apache.flink.streaming.runtime.watermarkstatus.WatermarkStatus;
import org.apache.flink.util.clock.Clock;
import org.apache.flink.util.clock.SystemClock;
import org.apache.flink.util.concurrent.ExecutorThreadFactory;
import org.apache.flink.util.function.SerializableSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Takes what the sources read and the requests, in one task with the pre-fold. A request therefore
 * follows every record that its subtask had read, with nothing in flight between them.
 *
 * <p>It rejects late records, notes the input's faults, and emits the watermarks: of event time if
 * there are windows, and otherwise of the wall clock, at the end of each reporting period. Ahead of
 * each watermark and barrier it tells which offsets it has read, so that they can be replayed.
 */
public final class IngestOperator extends AbstractStreamOperator<FoldInput>
    implements OneInputStreamOperator<MemberOutput, FoldInput> {
  private static final long serialVersionUID = 1L;

  /** The accumulator of records read, tombstones and rejected ones among them. */
  public static final String RECORDS = "ellzero.records";

  /** The accumulator of tombstones. */
  public static final String TOMBSTONES = "ellzero.tombstones";

  private static final long TICK_MILLIS = 100;

  /**
   * How long after a start requests and periodic totals wait for the backlog to be read. After that
   * they go ahead, and say that they are behind.
   */
  private static final long WARM_UP_NANOS = 10_000_000_000L;

  private final IngestSettings plan;
  private final SerializableSupplier<Clock> clocks;
  private final SerializableSupplier<ExecutorService> executors;
  private transient Clock clock;
  private transient SourceProgress sources;
  private transient UnreadableTopicCheck unreadableCheck;
  private transient SourceFaults faults;
  private transient LateRecordFilter filter;
  private transient OffsetTracker offsets;
  private transient SketchIngest sketches;
  private transient StampTracker stamps;
  private transient StallAlarm alarm;
  private transient @Nullable ScheduledExecutorService alarmThread;
  private transient @Nullable WatermarkClient watermarks;
  private transient List<PendingRequest> held;
  private transient Counter lateRecords;
  private transient Counter unreadableRecords;
  private transient Counter tombstoneRecords;
  private transient long startNanos;
  private transient List<LongCounter> recordsBySource;
  private transient CheckpointedCounter records;
  private transient CheckpointedCounter tombstones;
  private transient FileNotes fileNotes;
  private transient ListState<Long> latestInFiles;
  private boolean warm;
  private long watermark = Long.MIN_VALUE;

  /** The merged source's members must be the plan's sources in order, and then the requests. */
  public IngestOperator(IngestSettings plan) {
    this(
        plan,
        SystemClock::getInstance,
        () -> Executors.newSingleThreadExecutor(new ExecutorThreadFactory("ellzero-event-time")));
  }

  /** {@code executors} gives the executor on which the JobManager is called. */
  IngestOperator(
      IngestSettings plan,
      SerializableSupplier<Clock> clocks,
      SerializableSupplier<ExecutorService> executors) {
    this.plan = plan;
    this.clocks = clocks;
    this.executors = executors;
  }

  /** Returns the accumulator of one source's records since the last start or restart. */
  public static String recordsOf(int source) {
    return RECORDS + "." + source;
  }

  @Override
  public void initializeState(StateInitializationContext context) throws Exception {
    OperatorStateStore store = context.getOperatorStateStore();
    clock = clocks.get();
    sources = new SourceProgress(plan, clock);
    records = new CheckpointedCounter(RECORDS, getRuntimeContext(), store);
    tombstones = new CheckpointedCounter(TOMBSTONES, getRuntimeContext(), store);
    fileNotes = new FileNotes();
    fileNotes.publishIn(getRuntimeContext());
    latestInFiles =
        store.getListState(new ListStateDescriptor<>("latest time in files", Types.LONG));
    latestInFiles.get().forEach(sources::sawInFile);
  }

  /** The pre-fold flushes after this, so the checkpoint has the faults of each split in it. */
  @Override
  public void prepareSnapshotPreBarrier(long checkpointId) {
    checkTopics();
    sendOffsets();
    stamps.flush(this::emit);
  }

  @Override
  public void snapshotState(StateSnapshotContext context) throws Exception {
    records.snapshot();
    tombstones.snapshot();
    latestInFiles.update(List.of(sources.latestInFiles()));
  }

  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // Flink cancels it, and fails the task on errors.
  public void open() {
    TaskInfo task = getRuntimeContext().getTaskInfo();
    GlobalAggregateManager jobManager = getRuntimeContext().getGlobalAggregateManager();
    unreadableCheck = new UnreadableTopicCheck(sources, jobManager);
    faults = new SourceFaults(plan, clock, this::notice);
    offsets = new OffsetTracker(plan.triggers().windows());
    filter = new LateRecordFilter(plan, clock, offsets, this::reject, this::emit);
    sketches = new SketchIngest(plan, sources, this::reject, this::emit);
    stamps = new StampTracker();
    recordsBySource = new ArrayList<>();
    for (int source = 0; source < sources.count(); source++) {
      recordsBySource.add(getRuntimeContext().getLongCounter(recordsOf(source)));
    }
    held = new ArrayList<>();
    warm = !plan.live();
    startNanos = clock.relativeTimeNanos();
    if (plan.rules() != null || plan.live()) {
      watermarks =
          new WatermarkClient(plan.rules(), sources, task, jobManager, clock, executors.get());
    }
    alarm = new StallAlarm(plan.sources(), sources, clock);
    if (!plan.readsPipe()) {
      alarmThread =
          Executors.newSingleThreadScheduledExecutor(new ExecutorThreadFactory("ellzero-stalls"));
      alarmThread.scheduleWithFixedDelay(
          alarm::check, 0, StallAlarm.CHECK_SECONDS, TimeUnit.SECONDS);
    }
    MetricGroup group = getMetricGroup().addGroup("ellzero");
    lateRecords = group.counter("lateRecords");
    unreadableRecords = group.counter("unreadableRecords");
    tombstoneRecords = group.counter("tombstones");
    group.gauge("stalledSources", alarm::stalled);
    alarm.addGauges(group);
    // Each tick is a call to the JobManager, so a wide job ticks less often.
    long period = Math.min(1_000, Math.max(TICK_MILLIS, 4L * task.getNumberOfParallelSubtasks()));
    getProcessingTimeService().scheduleWithFixedDelay(time -> tick(), period, period);
    if (plan.triggers().totalsByWatermark()) {
      scheduleEndOfPeriod();
    }
  }

  private void tick() throws IOException, InterruptedException {
    unreadableCheck.check();
    sendOffsets();
    checkTopics();
    if (watermarks != null) {
      advanceTo(watermarks.advance());
    }
    if (!warm
        && (sources.lag(Span.ALL).isEmpty()
            || clock.relativeTimeNanos() - startNanos > WARM_UP_NANOS)) {
      warm = true;
      held.forEach(this::passOn);
      held.clear();
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Flink cancels it, and fails the task on errors.
  private void scheduleEndOfPeriod() {
    getProcessingTimeService()
        .registerTimer(startOfPeriod() + plan.triggers().reportEvery(), time -> endPeriod());
  }

  private long startOfPeriod() {
    long now = getProcessingTimeService().getCurrentProcessingTime();
    return now - now % plan.triggers().reportEvery();
  }

  private void endPeriod() {
    long end = startOfPeriod();
    if (warm && end > watermark) {
      checkTopics();
      sources.lag(Span.of(watermark + 1, end)).forEach(this::notice);
      advanceTo(end);
    }
    scheduleEndOfPeriod();
  }

  /** Emits the faults that show without a record, such as a trimmed or compacted topic. */
  private void checkTopics() {
    for (int source = 0; source < sources.count(); source++) {
      TopicReadState topicState = sources.topic(source);
      if (topicState != null) {
        faults.check(plan.sources().get(source).index(), topicState);
      }
    }
  }

  private void advanceTo(long time) {
    if (time > watermark) {
      watermark = time;
      sendOffsets();
      stamps.flush(this::emit);
      output.emitWatermark(new Watermark(time));
    }
  }

  private void sendOffsets() {
    offsets.flush(range -> output.collect(OffsetRange.SIDE_OUTPUT, new StreamRecord<>(range)));
  }

  @Override
  public void processElement(StreamRecord<MemberOutput> element) {
    MemberOutput received = element.getValue();
    if (received.value() instanceof ParsedChunk chunk) {
      take(received.source(), chunk);
    } else if (received.value() instanceof RequestBatch batch) {
      take(batch);
    } else {
      sources.ended(received.source());
      if (sources.topic(received.source()) == null) {
        faults.filesEnded(plan.sources().get(received.source()).index());
      }
    }
  }

  /** This operator makes the watermarks itself, so it ignores the source's. */
  @Override
  public void processWatermark(Watermark mark) {}

  @Override
  public void processWatermarkStatus(WatermarkStatus status) {}

  private void take(int source, ParsedChunk chunk) {
    sources.met(source, chunk.topicState());
    records.add(chunk.records());
    recordsBySource.get(source).add(chunk.records());
    tombstones.add(chunk.tombstones());
    tombstoneRecords.inc(chunk.tombstones());
    fileNotes.addAll(chunk.notes());
    alarm.read(source, chunk.records());
    chunk.setSource(plan.sources().get(source).index());
    TopicReadState topicState = chunk.topicState();
    if (topicState != null) {
      faults.check(chunk.source(), topicState);
    } else if (plan.rules() != null) {
      for (int i = 0; i < chunk.updates().size(); i++) {
        sources.sawInFile(chunk.updates().get(i).time);
      }
    }
    if (chunk.hasAppendTime()) {
      faults.appendTime(chunk.source());
    }
    filter.filter(chunk, watermark);
    sketches.take(plan.sources().get(source), chunk);
    String cluster = chunk.stampedIn();
    if (cluster != null && plan.rules() != null) {
      stamps.add(chunk, cluster, plan.rules().windows());
    }
    PartitionReadState partition = chunk.partitionState();
    if (partition != null && plan.rules() == null && !plan.live()) {
      offsets.add(chunk.source(), partition, 0, chunk.firstOffset());
      offsets.add(chunk.source(), partition, 0, chunk.lastOffset());
    }
    emit(new FoldInput.Parsed(chunk));
  }

  private void take(RequestBatch batch) {
    batch.rejected().forEach(this::reject);
    for (RefusedRequest refusal : batch.refusals()) {
      output.collect(RefusedRequest.SIDE_OUTPUT, new StreamRecord<>(refusal));
    }
    batch.admitted().forEach(warm ? this::passOn : held::add);
  }

  private void passOn(PendingRequest pending) {
    checkTopics();
    emit(new FoldInput.Requested(pending.withLag(sources.lag(Span.ALL))));
  }

  private void notice(Notice notice) {
    emit(new FoldInput.Noticed(notice));
  }

  private void emit(FoldInput value) {
    output.collect(new StreamRecord<>(value));
  }

  private void reject(RejectedRecord record) {
    (record.getCause() == RejectionCause.LATE ? lateRecords : unreadableRecords).inc();
    output.collect(RejectedCodec.SIDE_OUTPUT, new StreamRecord<>(record));
  }

  @Override
  public void finish() throws Exception {
    unreadableCheck.awaitDecision();
    checkTopics();
    for (SourceName source : sources.unfinished()) {
      String message = "The job was drained before the source had ended.";
      notice(
          new Notice.Fault(
              Cause.lasting(Caveat.Kind.BEHIND, source.index(), message), Span.ALL, 0));
    }
    if (watermarks != null) {
      watermarks.finish();
    }
    advanceTo(Long.MAX_VALUE);
  }

  @Override
  public void close() throws Exception {
    if (watermarks != null) {
      watermarks.close();
    }
    if (alarmThread != null) {
      alarmThread.shutdownNow();
    }
    super.close();
  }
}
