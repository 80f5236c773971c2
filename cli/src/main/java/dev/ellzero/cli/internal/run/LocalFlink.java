package dev.ellzero.cli.internal.run;

import dev.ellzero.flink.internal.job.JobOptions;
import dev.ellzero.flink.internal.job.JobPlan;
import dev.ellzero.flink.internal.job.JobWiring;
import dev.ellzero.formats.internal.options.Invocation;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.UsageException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.configuration.CoreOptions;
import org.apache.flink.configuration.ExecutionOptions;
import org.apache.flink.configuration.MemorySize;
import org.apache.flink.configuration.TaskManagerOptions;
import org.apache.flink.runtime.minicluster.MiniCluster;
import org.apache.flink.runtime.minicluster.MiniClusterConfiguration;

/** How Flink is set up inside this process. Everything listens on loopback alone. */
final class LocalFlink {
  private static final String LOOPBACK = "127.0.0.1";
  private static final int MAX_USUAL_PARALLELISM = 4;
  private static final long USUAL_NETWORK_BYTES = 64L << 20;

  /** Up to four exchanges join every subtask to every other, with buffers at both ends. */
  private static final long BUFFERS_A_PAIR = 8;

  private LocalFlink() {}

  /** Returns the configuration of both the cluster and the job. */
  static Configuration configuration(
      JobPlan plan, Path scratch, Path checkpoints, Optional<Path> restore) throws IOException {
    Settings settings = plan.settings();
    Map<String, String> flink = new HashMap<>();
    for (String host :
        new String[] {
          "rest.address",
          "rest.bind-address",
          "jobmanager.rpc.address",
          "jobmanager.bind-host",
          "taskmanager.host",
          "taskmanager.bind-host"
        }) {
      flink.put(host, LOOPBACK);
    }
    flink.put("rest.bind-port", settings.find(JobOptions.WEB_UI).orElse(0).toString());
    flink.put("web.submit.enable", "false");
    flink.put("web.cancel.enable", "false");
    flink.put("web.tmpdir", scratch.toString());
    flink.put("io.tmp.dirs", scratch.toString());
    // Heartbeats carry the accumulators for the progress line, so they are frequent. The timeout is
    // long because the TaskManager is in this process, and a pause does not mean that it was lost.
    flink.put("heartbeat.interval", "500ms");
    flink.put("heartbeat.timeout", "1h");
    flink.put("pekko.ask.timeout", "2min");
    flink.put("slotmanager.requirement-check.delay", "1ms");
    flink.put("execution.checkpointing.dir", location(checkpoints));
    flink.put(
        "execution.checkpointing.externalized-checkpoint-retention", "RETAIN_ON_CANCELLATION");
    boolean restarts = plan.checkpoints() && !plan.readsStream();
    flink.put("restart-strategy.type", restarts ? "exponential-delay" : "none");
    flink.put("restart-strategy.exponential-delay.max-backoff", "30s");
    if (restore.isPresent()) {
      Path state = CheckpointRelocator.restorable(restore.get().toAbsolutePath());
      flink.put("execution.state-recovery.path", location(state));
    }
    int cores = Math.min(MAX_USUAL_PARALLELISM, Runtime.getRuntime().availableProcessors());
    flink.put("parallelism.default", Integer.toString(cores));
    Configuration config = Configuration.fromMap(flink);
    config.set(ExecutionOptions.BUFFER_TIMEOUT, JobWiring.bufferTimeout(plan));
    config.addAll(Configuration.fromMap(settings.under(Invocation.FLINK)));
    settings
        .find(JobOptions.PARALLELISM)
        .ifPresent(count -> config.set(CoreOptions.DEFAULT_PARALLELISM, count));
    if (!config.contains(TaskManagerOptions.NETWORK_MEMORY_MIN)
        && !config.contains(TaskManagerOptions.NETWORK_MEMORY_MAX)) {
      long subtasks = config.get(CoreOptions.DEFAULT_PARALLELISM);
      long segment = config.get(TaskManagerOptions.MEMORY_SEGMENT_SIZE).getBytes();
      MemorySize network =
          new MemorySize(
              Math.max(USUAL_NETWORK_BYTES, BUFFERS_A_PAIR * subtasks * subtasks * segment));
      config.set(TaskManagerOptions.NETWORK_MEMORY_MIN, network);
      config.set(TaskManagerOptions.NETWORK_MEMORY_MAX, network);
    }
    return config;
  }

  /** Returns a path in Flink's syntax. A URI will not do, since Flink does not decode %20. */
  static String location(Path path) {
    return new org.apache.flink.core.fs.Path("file", null, path.toAbsolutePath().toString())
        .toString();
  }

  /** Returns a cluster that has not been started. */
  static MiniCluster cluster(Configuration config) {
    return new MiniCluster(
        new MiniClusterConfiguration.Builder()
            .setConfiguration(config)
            .setCommonBindAddress(LOOPBACK)
            .setNumTaskManagers(1)
            .setNumSlotsPerTaskManager(config.get(CoreOptions.DEFAULT_PARALLELISM))
            .build());
  }

  /** Returns the savepoint that the user named, if any. */
  static Optional<Path> savepoint(Settings settings) {
    return settings
        .find(JobOptions.FROM_SAVEPOINT)
        .map(
            name -> {
              Path path = Path.of(name.replaceFirst("^file:", ""));
              if (!Files.isRegularFile(path) && !Files.exists(path.resolve("_metadata"))) {
                throw new UsageException("--from-savepoint: there is no savepoint at " + name);
              }
              return path;
            });
  }
}
