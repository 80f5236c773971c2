package dev.ellzero.flink.internal.source;

import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import org.apache.flink.api.common.functions.AggregateFunction;
import org.apache.flink.runtime.operators.testutils.MockEnvironment;
import org.apache.flink.runtime.operators.testutils.MockEnvironmentBuilder;
import org.apache.flink.runtime.taskexecutor.GlobalAggregateManager;
import org.apache.flink.util.InstantiationUtil;
import org.apache.flink.util.clock.Clock;

/** Runs the job's global aggregates in the caller's thread, on a clock of the test's. */
public final class SimulatedAggregates implements GlobalAggregateManager {
  private final Clock clock;
  private final WatermarkCoordinator coordinator = new WatermarkCoordinator();
  private final Map<String, Object> accumulators = new HashMap<>();

  public SimulatedAggregates(Clock clock) {
    this.clock = clock;
  }

  /** Returns an ingest operator on the same clock, which calls the JobManager in its own thread. */
  public IngestOperator ingest(IngestSettings plan) {
    return new IngestOperator(
        plan, () -> clock, org.apache.flink.util.concurrent.Executors::newDirectExecutorService);
  }

  /** Returns a subtask's environment. Flink's builder has no setter for this manager. */
  public MockEnvironment environment(int maxParallelism, int parallelism, int index)
      throws ReflectiveOperationException {
    MockEnvironment environment =
        new MockEnvironmentBuilder()
            .setMaxParallelism(maxParallelism)
            .setParallelism(parallelism)
            .setSubtaskIndex(index)
            .build();
    java.lang.reflect.Field manager = MockEnvironment.class.getDeclaredField("aggregateManager");
    manager.setAccessible(true);
    manager.set(environment, this);
    return environment;
  }

  @Override
  @SuppressWarnings("unchecked")
  public <I, A, O> O updateGlobalAggregate(
      String name, Object value, AggregateFunction<I, A, O> function) throws IOException {
    if (function instanceof WatermarkCoordinator.Aggregate) {
      try {
        WatermarkCoordinator.SubtaskProgress report =
            InstantiationUtil.deserializeObject((byte[]) value, getClass().getClassLoader());
        return (O) coordinator.report(report, clock.relativeTimeNanos());
      } catch (ClassNotFoundException e) {
        throw new IOException(e);
      }
    }
    A sum = (A) accumulators.computeIfAbsent(name, absent -> function.createAccumulator());
    return function.getResult(function.add((I) value, sum));
  }
}
