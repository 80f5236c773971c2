package dev.ellzero.flink.internal.fold;

import dev.ellzero.avro.RejectionCause;
import dev.ellzero.flink.internal.request.PendingRequest;
import dev.ellzero.flink.internal.source.FoldInput;
import dev.ellzero.flink.internal.wire.NonRecoverable;
import dev.ellzero.flink.internal.wire.RejectedCodec;
import dev.ellzero.flink.internal.wire.Rejections;
import dev.ellzero.formats.internal.time.Triggers;
import dev.ellzero.sketch.Sketch;
import dev.ellzero.sketch.SketchSpec;
import java.io.Serializable;
import java.math.BigInteger;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import org.apache.flink.configuration.CheckpointingOptions;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.configuration.TaskManagerOptions;
import org.apache.flink.core.execution.CheckpointingMode;
import org.apache.flink.metrics.Counter;
import org.apache.flink.metrics.MetricGroup;
import org.apache.flink.streaming.api.operators.AbstractStreamOperator;
import org.apache.flink.streaming.api.operators.OneInputStreamOperator;
import org.apache.flink.streaming.api.watermark.Watermark;
import org.apache.flink.streaming.runtime.streamrecord.StreamRecord;
import org.apache.flink.streaming.runtime.watermarkstatus.WatermarkStatus;
import org.apache.flink.util.OutputTag;
import org.apache.flink.util.function.SerializableFunction;
import org.jspecify.annotations.Nullable;

/**
 * Folds records into partial sketches in the task that read them, so that records never cross the
 * network and one hot key uses every core.
 *
 * <p>It has no state of its own, because it flushes everything before each checkpoint barrier. It
 * also flushes a pane before the watermark that closes it, a key when a request asks for it, and
 * everything on a timer and when its memory is full. Notices about the input go out ahead of each
 * barrier, watermark and request.
 */
public final class PreFoldOperator<T> extends AbstractStreamOperator<PreFoldOutput>
    implements OneInputStreamOperator<T, PreFoldOutput> {
  private static final long serialVersionUID = 1L;

  /** The side output that every subtask with keyed state reads. */
  public static final OutputTag<PreFoldOutput> BROADCAST =
      new OutputTag<>("broadcast", PreFoldOutput.TYPE);

  /** How long a late update waits here, when no watermark comes to flush it. */
  private static final long LATE_FLUSH_MILLIS = 1_000;

  /**
   * One of the streams that are summed.
   *
   * @param adapter turns an element of the stream into what it is to the pre-fold
   * @param index its place among all {@code count} of them
   * @param sources how many sources the reports count by
   */
  public record Input<T>(
      String name,
      int sign,
      SerializableFunction<T, FoldInput> adapter,
      int index,
      int count,
      int sources)
      implements Serializable {}

  private final SketchSpec spec;
  private final Triggers triggers;
  private final Input<T> input;

  private transient PreFoldBuffer partials;
  private transient NoticeBuffer notices;
  private transient UpdateCollector collector;
  private transient Counter updates;
  private transient Counter late;
  private transient Counter unreadable;
  private transient @Nullable Object current;
  private transient boolean hasIdled;
  private transient List<PreFoldOutput.LatestUpdate> latestBroadcast;

  public PreFoldOperator(SketchSpec spec, Triggers triggers, Input<T> input) {
    this.spec = spec;
    this.triggers = triggers;
    this.input = input;
  }

  @Override
  public void open() throws Exception {
    super.open();
    Configuration job = getContainingTask().getJobConfiguration();
    Duration interval =
        job.getOptional(CheckpointingOptions.CHECKPOINTING_INTERVAL).orElse(Duration.ZERO);
    CheckpointingMode mode = job.get(CheckpointingOptions.CHECKPOINTING_CONSISTENCY_MODE);
    if (interval.toMillis() > 0 && mode != CheckpointingMode.EXACTLY_ONCE) {
      throw NonRecoverable.because(
          "ellzero needs execution.checkpointing.mode EXACTLY_ONCE: otherwise a restart counts"
              + " updates twice, and reports them as duplicates");
    }
    int slots =
        getContainingTask()
            .getEnvironment()
            .getTaskManagerInfo()
            .getConfiguration()
            .get(TaskManagerOptions.NUM_TASK_SLOTS);
    partials = new PreFoldBuffer(spec, triggers, input.sources(), slots, this::send);
    notices = new NoticeBuffer(triggers.windows());
    latestBroadcast = List.of();
    collector =
        new UpdateCollector(spec, triggers.windows(), input, partials, notices, this::reject);
    MetricGroup group = getMetricGroup().addGroup("ellzero");
    updates = group.counter("updates");
    late = group.counter("lateRecords");
    unreadable = group.counter("unreadableRecords");
    if (triggers.windows() != null) {
      every(LATE_FLUSH_MILLIS, this::flushOnTimer);
    } else if (triggers.reportEvery() > 0 && !triggers.totalsByWatermark()) {
      every(Math.max(1, triggers.reportEvery() / 2), this::flushAndContinue);
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Flink cancels it, and fails the task on errors.
  private void every(long millis, Runnable action) {
    getProcessingTimeService().scheduleWithFixedDelay(time -> action.run(), millis, millis);
  }

  @Override
  public void processElement(StreamRecord<T> element) throws Exception {
    FoldInput next = input.adapter().apply(element.getValue());
    long before = collector.folded();
    if (next instanceof FoldInput.Parsed parsed) {
      current = parsed.chunk();
      collector.addAll(parsed.chunk());
    } else if (next instanceof FoldInput.Unmapped<?> unmapped) {
      current = unmapped.record();
      unmapped.map(collector.key(null).time(element.getTimestamp()));
    } else if (next instanceof FoldInput.Sketched sketched) {
      send(sketched);
    } else if (next instanceof FoldInput.Covered covered) {
      CountedSketch none = CountedSketch.empty(spec);
      send(
          new PreFoldOutput.Partial(
              covered.key(), covered.pane(), none, false, covered.coverage()));
    } else if (next instanceof FoldInput.Heard heard) {
      PreFoldOutput heartbeat = new PreFoldOutput.Heard(heard.heartbeat(), collector.watermark());
      output.collect(BROADCAST, new StreamRecord<>(heartbeat));
    } else if (next instanceof FoldInput.Requested requested) {
      flushFor(requested.request());
    } else if (next instanceof FoldInput.Rejected rejected) {
      partials.reject(rejected.source(), rejected.key(), rejected.time(), rejected.late());
    } else if (next instanceof FoldInput.Noticed noticed) {
      notices.add(noticed.notice());
    }
    updates.inc(collector.folded() - before);
  }

  /** A sender sends a window's sketch about once, so there is little to gain by holding it here. */
  private void send(FoldInput.Sketched sketched) {
    Sketch signed = sketched.sketch();
    BigInteger units = sketched.units();
    if (sketched.source().sign() < 0) {
      signed = spec.newSketch();
      signed.subtract(sketched.sketch());
      units = units.negate();
    }
    SourceCounts counts = SourceCounts.of(sketched.source().index(), sketched.updates(), units);
    CountedSketch counted = new CountedSketch(signed, sketched.updates(), counts);
    send(
        new PreFoldOutput.Partial(
            sketched.key(), sketched.pane(), counted, false, sketched.coverage()));
    partials.noteTime(sketched.source().index(), units.signum() < 0, sketched.pane());
    updates.inc(sketched.updates());
  }

  private void flushFor(PendingRequest pending) {
    partials.flush(pending.key());
    flushNotices();
    int senders = getRuntimeContext().getTaskInfo().getNumberOfParallelSubtasks();
    PreFoldOutput mark = new PreFoldOutput.Flushed(pending, input.index(), input.count(), senders);
    send(mark);
    output.collect(BROADCAST, new StreamRecord<>(mark));
  }

  @Override
  public void processWatermark(Watermark mark) throws Exception {
    collector.watermark(mark.getTimestamp());
    if (triggers.windows() != null) {
      partials.close(mark.getTimestamp());
      flushNotices();
    } else if (mark.getTimestamp() == Long.MAX_VALUE) {
      flush();
    } else if (triggers.totalsByWatermark()) {
      flushAndContinue();
    }
    super.processWatermark(mark);
  }

  /** Windows do not wait for an idle subtask, so it must hold nothing back. */
  @Override
  public void processWatermarkStatus(WatermarkStatus status) throws Exception {
    if (status.isIdle()) {
      hasIdled = true;
      flush();
    }
    super.processWatermarkStatus(status);
  }

  /**
   * After an idle spell this subtask's watermark may trail the job's, and it cannot tell. So it
   * then flushes everything on every timer.
   */
  private void flushOnTimer() {
    partials.close(collector.watermark());
    flushNotices();
    if (hasIdled) {
      partials.flush();
    }
  }

  @Override
  public void prepareSnapshotPreBarrier(long checkpointId) {
    flushAndContinue();
  }

  @Override
  public void finish() {
    flush();
  }

  private void flush() {
    flushNotices();
    partials.flush();
  }

  private void flushAndContinue() {
    flushNotices();
    partials.flushAndContinue();
  }

  private void flushNotices() {
    notices.flush(
        notice ->
            output.collect(BROADCAST, new StreamRecord<>(new PreFoldOutput.Broadcast(notice))));
    List<PreFoldOutput.LatestUpdate> latest = partials.latestUpdates();
    for (PreFoldOutput.LatestUpdate update : latest) {
      if (!latestBroadcast.contains(update)) {
        output.collect(BROADCAST, new StreamRecord<>(update));
      }
    }
    latestBroadcast = latest;
  }

  private void send(PreFoldOutput sent) {
    output.collect(new StreamRecord<>(sent));
  }

  private void reject(RejectionCause cause, String reason) {
    (cause == RejectionCause.LATE ? late : unreadable).inc();
    byte[] original = String.valueOf(current).getBytes(StandardCharsets.UTF_8);
    output.collect(
        RejectedCodec.SIDE_OUTPUT,
        new StreamRecord<>(Rejections.of(cause, reason, input.name(), -1, original)));
  }
}
