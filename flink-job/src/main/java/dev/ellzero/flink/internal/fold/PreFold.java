package dev.ellzero.flink.internal.fold;

import dev.ellzero.avro.RejectionCause;
import dev.ellzero.flink.UpdateMapper;
import dev.ellzero.flink.internal.caveat.Notice;
import dev.ellzero.flink.internal.wire.Halt;
import dev.ellzero.flink.internal.wire.RejectedCodec;
import dev.ellzero.flink.internal.wire.Rejections;
import dev.ellzero.formats.internal.time.Triggers;
import dev.ellzero.sketch.SketchSpec;
import java.io.Serializable;
import java.nio.charset.StandardCharsets;
import org.apache.flink.configuration.CheckpointingOptions;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.core.execution.CheckpointingMode;
import org.apache.flink.metrics.Counter;
import org.apache.flink.metrics.MetricGroup;
import org.apache.flink.streaming.api.operators.AbstractStreamOperator;
import org.apache.flink.streaming.api.operators.OneInputStreamOperator;
import org.apache.flink.streaming.api.watermark.Watermark;
import org.apache.flink.streaming.runtime.streamrecord.StreamRecord;
import org.apache.flink.streaming.runtime.watermarkstatus.WatermarkStatus;
import org.apache.flink.util.OutputTag;
import org.jspecify.annotations.Nullable;

/**
 * Folds records into partial sketches in the task that read them, so that records never cross the
 * network and one hot key uses every core.
 *
 * <p>It has no state of its own: it sends everything on before each checkpoint barrier. It also
 * sends a pane before the watermark that closes it, a key when a {@link Ticket} among its records
 * asks for it, and everything on a timer and when its memory is full. Notices about the input go
 * out ahead of each barrier, watermark and ticket too.
 */
public final class PreFold<T> extends AbstractStreamOperator<Shipment>
    implements OneInputStreamOperator<Object, Shipment> {
  private static final long serialVersionUID = 1L;

  /** The side output that every subtask with keyed state reads. */
  public static final OutputTag<Shipment> BROADCAST = new OutputTag<>("broadcast", Shipment.TYPE);

  /** How long a late update waits here, when no watermark comes to send it on. */
  private static final long LATE_FLUSH_MILLIS = 1_000;

  /**
   * One of the streams that are summed.
   *
   * @param index its place among all {@code count} of them
   * @param sources how many sources the reports count by
   */
  public record Input<T>(
      String name, int sign, UpdateMapper<T> mapper, int index, int count, int sources)
      implements Serializable {}

  private final SketchSpec spec;
  private final Triggers triggers;
  private final Input<T> input;

  private transient Partials partials;
  private transient NoticeBuffer notices;
  private transient UpdateGate gate;
  private transient Counter updates;
  private transient Counter late;
  private transient Counter unreadable;
  private transient @Nullable Object current;
  private transient boolean hasIdled;

  public PreFold(SketchSpec spec, Triggers triggers, Input<T> input) {
    this.spec = spec;
    this.triggers = triggers;
    this.input = input;
  }

  @Override
  public void open() throws Exception {
    super.open();
    Configuration job = getContainingTask().getJobConfiguration();
    if (CheckpointingOptions.isCheckpointingEnabled(job)
        && CheckpointingOptions.getCheckpointingMode(job) != CheckpointingMode.EXACTLY_ONCE) {
      throw Halt.because(
          "ellzero needs execution.checkpointing.mode EXACTLY_ONCE: otherwise a restart counts"
              + " updates twice, and reports them as duplicates");
    }
    partials = new Partials(spec, triggers, input.sources(), this::ship);
    notices = new NoticeBuffer(triggers.windows());
    gate = new UpdateGate(spec, triggers.windows(), input, partials, notices, this::reject);
    MetricGroup group = getMetricGroup().addGroup("ellzero");
    updates = group.counter("updates");
    late = group.counter("lateRecords");
    unreadable = group.counter("unreadableRecords");
    if (triggers.windows() != null) {
      every(LATE_FLUSH_MILLIS, this::flushWaiting);
    } else if (triggers.reportEvery() > 0 && !triggers.totalsByWatermark()) {
      every(Math.max(1, triggers.reportEvery() / 2), this::flush);
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Flink cancels it, and fails the task on errors.
  private void every(long millis, Runnable action) {
    getProcessingTimeService().scheduleWithFixedDelay(time -> action.run(), millis, millis);
  }

  @Override
  @SuppressWarnings("unchecked") // What is not one of ours is a record of the input.
  public void processElement(StreamRecord<Object> element) throws Exception {
    Object value = element.getValue();
    if (value instanceof Ticket ticket) {
      flushFor(ticket);
    } else if (value instanceof PlacedRejection rejection) {
      partials.reject(rejection.source(), rejection.key(), rejection.time(), rejection.late());
    } else if (value instanceof Notice.Fault || value instanceof Notice.Bound) {
      notices.add((Notice) value);
    } else {
      current = value;
      long before = gate.folded();
      gate.key(null).time(element.getTimestamp());
      input.mapper().map((T) value, gate);
      updates.inc(gate.folded() - before);
    }
  }

  private void flushFor(Ticket ticket) {
    partials.flush(ticket.key());
    flushNotices();
    int senders = getRuntimeContext().getTaskInfo().getNumberOfParallelSubtasks();
    Shipment mark = new Shipment.Flushed(ticket, input.index(), input.count(), senders);
    ship(mark);
    output.collect(BROADCAST, new StreamRecord<>(mark));
  }

  @Override
  public void processWatermark(Watermark mark) throws Exception {
    gate.watermark(mark.getTimestamp());
    if (triggers.windows() != null) {
      partials.close(mark.getTimestamp());
      flushNotices();
    } else if (triggers.totalsByWatermark() || mark.getTimestamp() == Long.MAX_VALUE) {
      flush();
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

  /** Nor do they wait for one that woke behind the others, and it cannot know whether it has. */
  private void flushWaiting() {
    partials.close(gate.watermark());
    flushNotices();
    if (hasIdled) {
      partials.flush();
    }
  }

  @Override
  public void prepareSnapshotPreBarrier(long checkpointId) {
    flush();
  }

  @Override
  public void finish() {
    flush();
  }

  private void flush() {
    flushNotices();
    partials.flush();
  }

  private void flushNotices() {
    notices.flush(
        notice -> output.collect(BROADCAST, new StreamRecord<>(new Shipment.Broadcast(notice))));
  }

  private void ship(Shipment shipment) {
    output.collect(new StreamRecord<>(shipment));
  }

  private void reject(RejectionCause cause, String reason) {
    (cause == RejectionCause.LATE ? late : unreadable).inc();
    byte[] original = String.valueOf(current).getBytes(StandardCharsets.UTF_8);
    output.collect(
        RejectedCodec.SIDE_OUTPUT,
        new StreamRecord<>(Rejections.of(cause, reason, input.name(), -1, original)));
  }
}
