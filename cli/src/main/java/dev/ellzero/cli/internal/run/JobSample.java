package dev.ellzero.cli.internal.run;

import dev.ellzero.flink.internal.job.JobPlan;
import dev.ellzero.flink.internal.source.IngestOperator;
import dev.ellzero.formats.internal.source.SourceSpec;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import org.apache.flink.api.common.JobID;
import org.apache.flink.api.common.JobStatus;
import org.apache.flink.runtime.checkpoint.CheckpointStatsSnapshot;
import org.apache.flink.runtime.execution.ExecutionState;
import org.apache.flink.runtime.executiongraph.AccessExecutionGraph;
import org.apache.flink.runtime.executiongraph.AccessExecutionVertex;
import org.apache.flink.runtime.jobgraph.tasks.CheckpointCoordinatorConfiguration;
import org.jspecify.annotations.Nullable;

/**
 * An embedded job at one moment, as Flink tells it. A number that no running task gave is empty.
 *
 * @param running whether every task runs or has finished
 * @param checkpointInterval null if the job takes no checkpoints
 * @param unreported whether a running total has changed since its last report
 */
record JobSample(
    boolean running,
    long restarts,
    @Nullable Duration checkpointInterval,
    long checkpoints,
    boolean unreported,
    OptionalLong waitingReplays,
    OptionalLong stateBytes,
    List<Source> sources) {

  /**
   * One source, over all subtasks.
   *
   * @param live whether it is a topic that is read without end; only such a one has a lag
   * @param behind whether it has input that is not just in flight, or may have
   */
  record Source(
      String name,
      boolean live,
      OptionalLong records,
      OptionalLong lag,
      boolean behind,
      boolean stalled) {}

  static JobSample of(EmbeddedJob job, JobPlan plan) throws Exception {
    AccessExecutionGraph graph = job.graph();
    Map<String, Object> counts = job.accumulators();
    JobID id = job.id();
    boolean running =
        graph.getState() == JobStatus.RUNNING || graph.getState() == JobStatus.FINISHED;
    for (AccessExecutionVertex task : graph.getAllExecutionVertices()) {
      ExecutionState state = task.getExecutionState();
      running &= state == ExecutionState.RUNNING || state == ExecutionState.FINISHED;
    }
    List<Source> sources = new ArrayList<>();
    for (SourceSpec source : plan.sources()) {
      String input = Integer.toString(sources.size() + 1);
      sources.add(
          new Source(
              source.location().equals("-") ? "standard input" : source.location(),
              source.isTopic() && !plan.bounded(),
              counts.get(IngestOperator.recordsOf(sources.size())) instanceof Long count
                  ? OptionalLong.of(count)
                  : OptionalLong.empty(),
              // While some subtasks are down, the others' sum would be too low.
              running ? sum(id, input, "offsetLag") : OptionalLong.empty(),
              sum(id, input, "behind").orElse(0) > 0,
              sum(id, input, "stalled").orElse(0) > 0));
    }
    CheckpointCoordinatorConfiguration config = graph.getCheckpointCoordinatorConfiguration();
    CheckpointStatsSnapshot checkpoints = graph.getCheckpointStatsSnapshot();
    return new JobSample(
        running,
        sum(id, "", "numRestarts").orElse(0),
        config != null && config.isCheckpointingEnabled()
            ? Duration.ofMillis(config.getCheckpointInterval())
            : null,
        checkpoints == null ? 0 : checkpoints.getCounts().getNumberOfCompletedCheckpoints(),
        Summary.of(counts).unreported(),
        sum(id, "", "waitingReplays"),
        running ? sum(id, "", "stateBytes") : OptionalLong.empty(),
        sources);
  }

  /**
   * Sums a gauge over the subtasks, unless one does not know, which it says by a negative value.
   */
  private static OptionalLong sum(JobID job, String input, String name) {
    List<Long> values = LocalMetrics.read(job, input, name);
    return values.isEmpty() || values.stream().anyMatch(value -> value < 0)
        ? OptionalLong.empty()
        : OptionalLong.of(values.stream().mapToLong(Long::longValue).sum());
  }
}
