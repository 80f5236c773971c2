package dev.ellzero.flink.internal.replay;

import dev.ellzero.flink.Report;
import dev.ellzero.flink.internal.source.OffsetRange;
import dev.ellzero.flink.internal.wire.CodecSerializer;
import dev.ellzero.flink.internal.wire.NonRecoverable;
import java.util.List;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.Predicate;
import org.apache.flink.api.common.state.ListState;
import org.apache.flink.api.common.state.ListStateDescriptor;
import org.apache.flink.api.common.state.OperatorStateStore;
import org.apache.flink.metrics.Counter;
import org.apache.flink.metrics.MetricGroup;
import org.apache.flink.runtime.state.StateInitializationContext;
import org.apache.flink.runtime.state.StateSnapshotContext;
import org.apache.flink.streaming.api.operators.AbstractStreamOperator;
import org.apache.flink.streaming.api.operators.TwoInputStreamOperator;
import org.apache.flink.streaming.api.watermark.Watermark;
import org.apache.flink.streaming.runtime.streamrecord.StreamRecord;
import org.apache.flink.util.concurrent.ExecutorThreadFactory;
import org.apache.flink.util.function.SerializableSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Passes reports on, and completes those that are past their capacity by reading their input again.
 * It has one subtask, so that one pass serves every key. The second input tells which offsets have
 * fed each pane.
 *
 * <p>A live job emits the PARTIAL report at once and the result as its next revision. A job that
 * ends emits only the result. A pass runs on threads of its own, and a checkpoint holds the reports
 * that wait, so a restart begins their pass again.
 *
 * <p>The output watermark stays before the end of every window that waits. To the operators that
 * follow, a replayed revision is thus never late.
 */
public final class ReplayOperator extends AbstractStreamOperator<Report>
    implements TwoInputStreamOperator<DecodedSketch, OffsetRange, Report> {
  private static final long serialVersionUID = 1L;

  private static final long TICK_MILLIS = 100;

  /** How many reports of a live job may wait. Each checkpoint holds their sketches. */
  private static final int MAX_LIVE_WAITING = 256;

  /**
   * The offsets of a late record can arrive apart from the revision that it causes. After this long
   * both are in, so a window that can still be revised gets a second try.
   */
  private static final long RETRY_MILLIS = 3_000;

  private record Running(List<Replay> replays, Future<List<ReplayPass.Outcome>> outcomes) {}

  private final ReplaySettings settings;
  private final SerializableSupplier<ExecutorService> executors;

  private transient NavigableMap<Subject, Replay> waiting;
  private transient OffsetIndex offsets;
  private transient AddedRevisions revisions;
  private transient ReplayLimits limits;
  private transient ListState<DecodedSketch> storedWaiting;
  private transient ListState<OffsetRange> storedOffsets;
  private transient @Nullable ExecutorService executor;
  private transient @Nullable Running running;
  private transient Counter passes;
  private long waitingBytes;
  private long inputWatermark = Long.MIN_VALUE;
  private long outputWatermark = Long.MIN_VALUE;

  public ReplayOperator(ReplaySettings settings) {
    this(
        settings,
        () -> Executors.newSingleThreadExecutor(new ExecutorThreadFactory("ellzero-replay")));
  }

  /** {@code executors} gives the executor of the passes. */
  ReplayOperator(ReplaySettings settings, SerializableSupplier<ExecutorService> executors) {
    this.settings = settings;
    this.executors = executors;
  }

  @Override
  public void initializeState(StateInitializationContext context) throws Exception {
    OperatorStateStore store = context.getOperatorStateStore();
    waiting = new TreeMap<>();
    offsets = new OffsetIndex(settings.windows());
    revisions = new AddedRevisions(store);
    storedOffsets =
        store.getListState(
            new ListStateDescriptor<>("offsets", new CodecSerializer<>(new OffsetRange.Bytes())));
    storedWaiting =
        store.getListState(
            new ListStateDescriptor<>("replays", new CodecSerializer<>(new DecodedSketch.Bytes())));
    storedOffsets.get().forEach(offsets::add);
    for (DecodedSketch stored : storedWaiting.get()) {
      Replay replay = new Replay(stored.report(), Objects.requireNonNull(stored.sketch()));
      // A quiet topic may bring no watermark for long, and the checkpoint has the offsets.
      enqueue(replay, settings.bounded() ? dueWatermark(replay) : Long.MIN_VALUE);
    }
  }

  @Override
  public void snapshotState(StateSnapshotContext context) throws Exception {
    revisions.snapshot();
    storedOffsets.update(offsets.all());
    storedWaiting.update(
        waiting.values().stream().map(r -> new DecodedSketch(r.report, r.sketch)).toList());
  }

  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // Flink cancels it, and fails the task on errors.
  public void open() {
    if (getRuntimeContext().getTaskInfo().getNumberOfParallelSubtasks() != 1) {
      throw NonRecoverable.because(
          "the operator replay needs a parallelism of 1; exclude it from the overrides or the"
              + " autoscaler");
    }
    limits = new ReplayLimits(settings, Runtime.getRuntime().maxMemory());
    executor = executors.get();
    MetricGroup group = getMetricGroup().addGroup("ellzero");
    passes = group.counter("replayPasses");
    group.gauge("waitingReplays", () -> waiting.size());
    getProcessingTimeService().scheduleWithFixedDelay(time -> tick(), TICK_MILLIS, TICK_MILLIS);
  }

  @Override
  public void processElement1(StreamRecord<DecodedSketch> element) throws InterruptedException {
    Report report = revisions.raise(element.getValue().report());
    byte[] sketch = element.getValue().sketch();
    discardOvertaken(Subject.of(report));
    if (sketch == null) {
      output.collect(element.replace(report));
      return;
    }
    Replay replay = new Replay(report, sketch);
    if (!limits.mayFit(replay)) {
      emit(Replay.withReason(report, report.revision(), limits.whyTooLarge()));
    } else if (settings.bounded()) {
      while (waitingBytes > limits.waitingBytes()) {
        completeOnePass();
      }
      enqueue(replay, dueWatermark(replay));
    } else if (waiting.size() >= MAX_LIVE_WAITING || waitingBytes > limits.waitingBytes()) {
      String reason =
          waiting.size() + " reports already wait for a replay: list this one with --bounded.";
      emit(Replay.withReason(report, report.revision(), reason));
    } else {
      enqueue(replay, dueWatermark(replay));
      String reason = "Its input is being read again, and the next revision will have the result.";
      emit(Replay.withReason(report, report.revision(), reason));
    }
  }

  @Override
  public void processElement2(StreamRecord<OffsetRange> element) {
    offsets.add(element.getValue());
  }

  /** A job that ends replays only a window's last revision. */
  private long dueWatermark(Replay replay) {
    return replay.subject.closed(settings.bounded() ? settings.lateness() : 0);
  }

  private void enqueue(Replay replay, long dueWatermark) {
    replay.dueWatermark = dueWatermark;
    waiting.put(replay.subject, replay);
    waitingBytes += replay.sketch.length;
  }

  private void dequeue(Subject subject) {
    Replay replay = waiting.remove(subject);
    waitingBytes -= replay == null ? 0 : replay.sketch.length;
  }

  private void discardOvertaken(Subject subject) {
    if (waiting.containsKey(subject)) {
      dequeue(subject);
      if (running != null && running.replays().stream().noneMatch(this::stillWaits)) {
        running.outcomes().cancel(true);
        running = null;
      }
    }
  }

  @SuppressWarnings("ReferenceEquality") // A later revision's replay has the same subject.
  private boolean stillWaits(Replay replay) {
    return waiting.get(replay.subject) == replay;
  }

  @Override
  public void processWatermark(Watermark mark) {
    inputWatermark = mark.getTimestamp();
    advanceOutput();
  }

  private void advanceOutput() {
    if (inputWatermark == Long.MAX_VALUE && !waiting.isEmpty()) {
      // The printer sorts what precedes a watermark, so the last reports must all precede one.
      return;
    }
    long held = waiting.isEmpty() ? Long.MAX_VALUE : waiting.firstKey().closed(0) - 1;
    long time = Math.min(inputWatermark, held);
    if (time > outputWatermark) {
      outputWatermark = time;
      offsets.expire(time);
      revisions.expire(time, settings.lateness());
      output.emitWatermark(new Watermark(time));
    }
  }

  private void tick() throws InterruptedException {
    if (running != null && running.outcomes().isDone()) {
      collect(running);
    }
    if (running == null) {
      long now = getProcessingTimeService().getCurrentProcessingTime();
      start(replay -> replay.dueWatermark <= inputWatermark && replay.retryAt <= now);
    }
  }

  /** Waits for the pass that is running, or else for one of the first replays that wait. */
  private void completeOnePass() throws InterruptedException {
    if (running == null) {
      start(replay -> true);
    }
    collect(Objects.requireNonNull(running));
  }

  private void start(Predicate<Replay> isReady) {
    List<Replay> replays = limits.onePass(waiting.values().stream().filter(isReady).toList());
    if (!replays.isEmpty()) {
      List<Refold> refolds =
          replays.stream()
              .map(r -> new Refold(r, offsets.of(r.subject), settings.spec(), limits.specOf(r)))
              .toList();
      ReplayPass pass = new ReplayPass(settings, refolds);
      running = new Running(replays, Objects.requireNonNull(executor).submit(pass));
      passes.inc();
    }
  }

  private void collect(Running pass) throws InterruptedException {
    List<ReplayPass.Outcome> outcomes;
    try {
      outcomes = pass.outcomes().get();
    } catch (ExecutionException e) {
      outcomes =
          ReplayPass.failed(pass.replays().size(), Objects.requireNonNullElse(e.getCause(), e));
    }
    running = null;
    for (int i = 0; i < outcomes.size(); i++) {
      if (stillWaits(pass.replays().get(i))) {
        conclude(pass.replays().get(i), outcomes.get(i));
      }
    }
    advanceOutput();
  }

  /** Emits a replay's result, or leaves it waiting for another pass. */
  private void conclude(Replay replay, ReplayPass.Outcome outcome) {
    if (outcome instanceof ReplayPass.Outcome.Failed
        && replay.retryAt == 0
        && settings.lateness() > 0
        && !settings.bounded()) {
      replay.retryAt = getProcessingTimeService().getCurrentProcessingTime() + RETRY_MILLIS;
    } else {
      limits.conclude(replay, outcome, () -> end(replay)).ifPresent(this::emit);
    }
  }

  /** Takes a replay off the queue, and returns the revision of its result. */
  private long end(Replay replay) {
    dequeue(replay.subject);
    return settings.bounded() ? replay.report.revision() : revisions.next(replay.report);
  }

  private void emit(Report report) {
    output.collect(new StreamRecord<>(report));
  }

  @Override
  public void finish() throws InterruptedException {
    while (!waiting.isEmpty()) {
      completeOnePass();
    }
  }

  @Override
  public void close() throws Exception {
    if (executor != null) {
      executor.shutdownNow();
    }
    super.close();
  }
}
