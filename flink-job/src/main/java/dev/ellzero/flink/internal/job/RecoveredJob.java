package dev.ellzero.flink.internal.job;

import org.apache.flink.api.common.JobID;
import org.apache.flink.client.deployment.application.executors.EmbeddedExecutor;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.configuration.DeploymentOptions;
import org.apache.flink.runtime.jobgraph.SavepointRestoreSettings;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import org.apache.flink.streaming.api.graph.StreamGraph;

/**
 * The job that a new JobManager has recovered from high-availability storage, in application mode.
 *
 * <p>That JobManager runs {@code main} again, and ignores the graph that it builds. But if {@code
 * main} throws, the JobManager exits, and so does each later one. Planning looks at the input, so
 * it can fail today for a job that was planned well a month ago.
 */
public final class RecoveredJob {
  private RecoveredJob() {}

  /**
   * Returns whether there is such a job; if so, the application now lasts as long as it does. Flink
   * has no call that asks. Its executor answers any submission with the recovered job, so this
   * submits a graph that cannot start a new one.
   */
  public static boolean attach() {
    StreamExecutionEnvironment env = StreamExecutionEnvironment.getExecutionEnvironment();
    if (!EmbeddedExecutor.NAME.equals(env.getConfiguration().get(DeploymentOptions.TARGET))) {
      return false;
    }
    StreamGraph unsubmittable =
        new StreamGraph(
            new Configuration(),
            env.getConfig(),
            env.getCheckpointConfig(),
            SavepointRestoreSettings.none()) {
          private static final long serialVersionUID = 1L;

          @Override
          public JobID getJobID() {
            throw new IllegalStateException("no job was recovered");
          }
        };
    try {
      env.executeAsync(unsubmittable);
      return true;
    } catch (Exception notRecovered) {
      return false;
    }
  }
}
