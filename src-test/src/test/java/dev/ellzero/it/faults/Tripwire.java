package dev.ellzero.it.faults;

import static dev.ellzero.it.TestKafka.patiently;

import java.util.concurrent.atomic.AtomicReference;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.api.dag.Transformation;
import org.apache.flink.runtime.state.StateSnapshotContext;
import org.apache.flink.streaming.api.datastream.DataStream;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import org.apache.flink.streaming.api.operators.AbstractStreamOperator;
import org.apache.flink.streaming.api.operators.OneInputStreamOperator;
import org.apache.flink.streaming.runtime.streamrecord.StreamRecord;

/** An operator that a test chains behind one of the job's own, to fail that task on demand. */
final class Tripwire extends AbstractStreamOperator<Void>
    implements OneInputStreamOperator<Object, Void> {
  private static final long serialVersionUID = 1;
  private static final AtomicReference<Trap> ARMED = new AtomicReference<>();

  /** When the task fails. */
  enum Moment {
    /** As the operator emits something. */
    OUTPUT,
    /**
     * When it has emitted since the last barrier, and before this barrier's checkpoint is whole.
     */
    SNAPSHOT,
    /** When the checkpoint is complete, and other tasks may or may not have committed. */
    COMPLETION
  }

  /** The name of an operator, and when it fails. */
  record Trap(String operator, Moment moment) {}

  private final String operator;
  private boolean emitted;

  private Tripwire(String operator) {
    this.operator = operator;
  }

  @SuppressWarnings("unchecked") // The tripwire never looks at a record.
  static void attach(StreamExecutionEnvironment env, String operator) {
    Transformation<?> found =
        env.getTransformations().stream()
            .filter(step -> step.getName().equals(operator))
            .findFirst()
            .orElseThrow();
    new DataStream<>(env, (Transformation<Object>) found)
        .transform("tripwire", Types.VOID, new Tripwire(operator));
  }

  /** Makes one subtask fail once, and waits until it has. */
  static void spring(Trap trap) {
    ARMED.set(trap);
    patiently().alias(trap.toString()).until(() -> ARMED.get() == null);
  }

  @Override
  public void processElement(StreamRecord<Object> element) {
    emitted = true;
    failIfArmed(Moment.OUTPUT);
  }

  @Override
  public void snapshotState(StateSnapshotContext context) {
    if (emitted) {
      failIfArmed(Moment.SNAPSHOT);
    }
    emitted = false;
  }

  @Override
  public void notifyCheckpointComplete(long checkpoint) {
    failIfArmed(Moment.COMPLETION);
  }

  private void failIfArmed(Moment moment) {
    Trap trap = ARMED.get();
    if (new Trap(operator, moment).equals(trap) && ARMED.compareAndSet(trap, null)) {
      throw new IllegalStateException("tripped: " + trap);
    }
  }
}
