package dev.ellzero.flink.internal.fold;

import dev.ellzero.avro.RejectionCause;
import dev.ellzero.flink.UpdateMapper;
import dev.ellzero.flink.internal.time.Triggers;
import dev.ellzero.flink.internal.wire.Halt;
import dev.ellzero.flink.internal.wire.RejectedCodec;
import dev.ellzero.flink.internal.wire.Rejections;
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
import org.jspecify.annotations.Nullable;

/**
 * Folds records into partial sketches in the task that read them, so that records never cross the
 * network and one hot key uses every core.
 *
 * <p>It has no state of its own: it sends everything on before each checkpoint barrier. It also
 * sends a pane before the watermark that closes it, a key when a {@link Ticket} among its records
 * asks for it, and everything on a timer and when its memory is full.
 */
public final class PreFold<T> extends AbstractStreamOperator<Shipment>
    implements OneInputStreamOperator<Object, Shipment> {
  private static final long serialVersionUID = 1L;

  /** How long a late update waits here, when no watermark comes to send it on. */
  private static final long LATE_FLUSH_MILLIS = 1_000;

  /**
   * One of the streams that are summed.
   *
   * @param index its place among all {@code count} of them
   */
  public record Input<T>(String name, int sign, UpdateMapper<T> mapper, int index, int count)
      implements Serializable {}

  private final SketchSpec spec;
  private final Triggers triggers;
  private final Input<T> input;

  private transient Partials partials;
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
    partials = new Partials(spec, triggers, this::ship);
    gate = new UpdateGate(spec, triggers.windows(), input.sign(), partials, this::reject);
    MetricGroup group = getMetricGroup().addGroup("ellzero");
    updates = group.counter("updates");
    late = group.counter("lateRecords");
    unreadable = group.counter("unreadableRecords");
    if (triggers.windows() != null) {
      every(LATE_FLUSH_MILLIS, this::flushWaiting);
    } else if (triggers.reportEvery() > 0) {
      every(Math.max(1, triggers.reportEvery() / 2), partials::flush);
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Flink cancels it, and fails the task on errors.
  private void every(long millis, Runnable action) {
    getProcessingTimeService().scheduleWithFixedDelay(time -> action.run(), millis, millis);
  }

  @Override
  @SuppressWarnings("unchecked") // The stream holds the input's records and tickets, nothing else.
  public void processElement(StreamRecord<Object> element) throws Exception {
    Object value = element.getValue();
    if (value instanceof Ticket ticket) {
      partials.flush(ticket.key());
      int senders = getRuntimeContext().getTaskInfo().getNumberOfParallelSubtasks();
      ship(new Shipment.Flushed(ticket, input.index(), input.count(), senders));
      return;
    }
    current = value;
    long before = gate.folded();
    gate.key(null).time(element.getTimestamp());
    input.mapper().map((T) value, gate);
    updates.inc(gate.folded() - before);
  }

  @Override
  public void processWatermark(Watermark mark) throws Exception {
    gate.watermark(mark.getTimestamp());
    if (triggers.windows() != null || mark.getTimestamp() == Long.MAX_VALUE) {
      partials.close(mark.getTimestamp());
    }
    super.processWatermark(mark);
  }

  /** Windows do not wait for an idle subtask, so it must hold nothing back. */
  @Override
  public void processWatermarkStatus(WatermarkStatus status) throws Exception {
    if (status.isIdle()) {
      hasIdled = true;
      partials.flush();
    }
    super.processWatermarkStatus(status);
  }

  /** Nor do they wait for one that woke behind the others, and it cannot know whether it has. */
  private void flushWaiting() {
    partials.close(gate.watermark());
    if (hasIdled) {
      partials.flush();
    }
  }

  @Override
  public void prepareSnapshotPreBarrier(long checkpointId) {
    partials.flush();
  }

  @Override
  public void finish() {
    partials.flush();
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
