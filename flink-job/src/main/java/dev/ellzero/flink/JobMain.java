package dev.ellzero.flink;

import dev.ellzero.flink.internal.job.JobOptions;
import dev.ellzero.flink.internal.job.JobPlan;
import dev.ellzero.flink.internal.job.JobWiring;
import dev.ellzero.flink.internal.job.ProgramConfig;
import dev.ellzero.flink.internal.job.RecoveredJob;
import dev.ellzero.flink.internal.job.SketchSources;
import dev.ellzero.flink.internal.sink.Consoles;
import dev.ellzero.formats.internal.options.Invocation;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.UsageException;
import java.util.List;
import java.util.Optional;
import org.apache.flink.configuration.ExecutionOptions;
import org.apache.flink.configuration.StateRecoveryOptions;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;

/** The job jar's entry point: under {@code flink run} it takes the options of ellzero run. */
public final class JobMain {
  private JobMain() {}

  /** Submits the job. */
  public static void main(String[] args) throws Exception {
    if (List.of(args).contains("--help")) {
      CommandSpec command = JobOptions.SET.addTo(CommandSpec.create().name("flink run JAR"));
      new CommandLine(command).usage(System.out);
      return;
    }
    StreamExecutionEnvironment env = StreamExecutionEnvironment.getExecutionEnvironment();
    String name;
    try {
      name = build(List.of(args), env);
    } catch (RuntimeException failure) {
      if (!RecoveredJob.attach()) {
        throw failure;
      }
      Consoles.warn(
          Consoles.SYSTEM,
          "the recovered job goes on, but a new one could not start with these options: "
              + failure.getMessage());
      return;
    }
    env.execute(name);
  }

  /** Adds the job to an environment, and returns its name. */
  private static String build(List<String> arguments, StreamExecutionEnvironment env)
      throws InterruptedException {
    Optional<String> submittedWith =
        env.getConfiguration().getOptional(StateRecoveryOptions.SAVEPOINT_PATH);
    Invocation asked = JobOptions.SET.parse(arguments);
    if (asked.settings().has(JobOptions.HTTP)) {
      throw new UsageException(
          "--http is for ellzero run; on a cluster, write the reports to a topic and serve them"
              + " with ellzero tail --http");
    }
    Invocation invocation =
        SketchSources.resolve(
            asked,
            () -> JobPlan.savepoint(asked.settings()).or(() -> submittedWith),
            line -> Consoles.say(Consoles.SYSTEM, line));
    JobPlan plan = JobPlan.of(invocation, submittedWith);
    Settings settings = plan.settings();
    if (settings.has(JobOptions.STATE_DIR) || settings.has(JobOptions.WEB_UI)) {
      throw new UsageException(
          "--state-dir and --web-ui are for ellzero run; a cluster has its own UI, keeps state in"
              + " execution.checkpointing.dir, and resumes with flink run -s");
    }
    if (plan.readsStream()) {
      throw new UsageException("a cluster cannot read standard input or a pipe; use ellzero run");
    }
    ProgramConfig config = new ProgramConfig(env);
    config.prefer(ExecutionOptions.BUFFER_TIMEOUT, JobWiring.bufferTimeout(plan));
    settings
        .find(JobOptions.FROM_SAVEPOINT)
        .ifPresent(
            path -> config.require(StateRecoveryOptions.SAVEPOINT_PATH, path, "--from-savepoint"));
    config.require(settings.under(Invocation.FLINK));
    JobWiring.build(plan, env, Consoles.SYSTEM, "");
    return settings.get(JobOptions.NAME);
  }
}
