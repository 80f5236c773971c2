package dev.ellzero.cli.internal.run;

import dev.ellzero.cli.internal.http.Metric;
import dev.ellzero.cli.internal.http.Monitor;
import dev.ellzero.flink.internal.job.JobOptions;
import dev.ellzero.flink.internal.job.JobPlan;
import dev.ellzero.flink.internal.job.JobWiring;
import dev.ellzero.flink.internal.job.SketchSources;
import dev.ellzero.flink.internal.sink.Consoles;
import dev.ellzero.flink.internal.source.IngestOperator;
import dev.ellzero.formats.internal.options.Invocation;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.UsageException;
import java.io.IOException;
import java.io.PrintStream;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.apache.flink.api.common.JobID;
import org.apache.flink.api.common.JobStatus;
import org.apache.flink.api.common.accumulators.AccumulatorHelper;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.configuration.StateRecoveryOptions;
import org.apache.flink.core.execution.SavepointFormatType;
import org.apache.flink.runtime.executiongraph.AccessExecutionGraph;
import org.apache.flink.runtime.executiongraph.ErrorInfo;
import org.apache.flink.runtime.jobgraph.JobGraph;
import org.apache.flink.runtime.jobmaster.JobResult;
import org.apache.flink.runtime.minicluster.MiniCluster;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import org.apache.flink.streaming.api.graph.StreamGraph;
import org.apache.flink.util.FileUtils;
import org.apache.flink.util.IOUtils;
import org.jspecify.annotations.Nullable;

/** The shipped job, running on a MiniCluster of its own in this process. */
public final class EmbeddedJob implements RunningJob {
  private static final Duration STOP_TIMEOUT = Duration.ofSeconds(30);

  /** The job in the state folder has committed all its reports, so running it would repeat them. */
  public static final class AlreadyFinished extends IllegalStateException {
    private static final long serialVersionUID = 1L;

    private AlreadyFinished(String message) {
      super(message);
    }
  }

  private final JobPlan plan;
  private final Deque<AutoCloseable> owned;
  private final StateFolder state;
  private final Optional<Path> restoredFrom;
  private final MiniCluster cluster;
  private final JobID id;
  private final CompletableFuture<JobResult> result;
  private boolean stopped;

  private EmbeddedJob(
      JobPlan asked, PrintStream out, @Nullable Monitor monitor, Deque<AutoCloseable> owned)
      throws Exception {
    this.owned = owned;
    Path scratch = Files.createTempDirectory("ellzero-run");
    owned.push(() -> FileUtils.deleteDirectory(scratch.toFile()));
    Optional<Path> kept = asked.settings().find(JobOptions.STATE_DIR).map(Path::of);
    state = StateFolder.open(kept.orElse(scratch.resolve("state")));
    owned.push(state);
    Optional<String> finished = state.finished();
    if (finished.isPresent() && !asked.hadDigest(finished.get())) {
      throw new UsageException(
          kept.orElseThrow()
              + " is the state folder of another run that has finished; name a new one");
    }
    if (finished.isPresent()) {
      throw new AlreadyFinished(
          "the run in "
              + kept.orElseThrow()
              + " has finished and committed its reports; remove that folder to run it again");
    }
    restoredFrom = state.latest().or(() -> LocalFlink.savepoint(asked.settings()));
    Configuration config = LocalFlink.configuration(asked, scratch, state.run(), restoredFrom);
    plan =
        config
            .getOptional(StateRecoveryOptions.SAVEPOINT_PATH)
            .map(asked::resumedFrom)
            .orElse(asked);
    String console = Consoles.register(out);
    owned.push(() -> Consoles.release(console));
    if (monitor != null) {
      Consoles.tap(console, monitor::tap);
      LocalMetrics.enable(config);
    }
    StreamExecutionEnvironment env = new StreamExecutionEnvironment(config);
    JobWiring.build(plan, env, console, kept.isPresent() ? state.instance() : "");
    StreamGraph streams = env.getStreamGraph();
    streams.setJobName(plan.settings().get(JobOptions.NAME));
    JobGraph graph = streams.getJobGraph();
    cluster = LocalFlink.cluster(config);
    owned.push(cluster);
    cluster.start();
    id = cluster.submitJob(graph).get().getJobID();
    result = cluster.requestJobResult(id);
  }

  /** Starts serving {@code --http}, for a job that is yet to start. */
  public static Monitor monitor(InetSocketAddress address, Consumer<String> say) {
    return Monitor.open(address, List.of(Metric.REJECTED_RECORDS_TOTAL), say);
  }

  /** Starts a job with the arguments of {@code ellzero run}; {@code out} is its standard output. */
  public static EmbeddedJob start(List<String> arguments, PrintStream out) throws Exception {
    return start(plan(JobOptions.SET.parse(arguments), line -> {}), out);
  }

  /** Plans a job, with the settings of the sketches among its sources. */
  static JobPlan plan(Invocation asked, Consumer<String> say) throws InterruptedException {
    return JobPlan.of(SketchSources.resolve(asked, () -> savedState(asked.settings()), say));
  }

  private static Optional<String> savedState(Settings settings) {
    Optional<Path> folder =
        settings.find(JobOptions.STATE_DIR).map(Path::of).filter(Files::isDirectory);
    if (folder.isEmpty()) {
      return JobPlan.savepoint(settings);
    }
    try (StateFolder state = StateFolder.open(folder.get())) {
      return state.latest().map(LocalFlink::location).or(() -> JobPlan.savepoint(settings));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Starts a job. */
  public static EmbeddedJob start(JobPlan plan, PrintStream out) throws Exception {
    return start(plan, out, null);
  }

  /** Starts a job, and shows it on a monitor if there is one. */
  public static EmbeddedJob start(JobPlan plan, PrintStream out, @Nullable Monitor monitor)
      throws Exception {
    Deque<AutoCloseable> owned = new ArrayDeque<>();
    try {
      EmbeddedJob job = new EmbeddedJob(plan, out, monitor, owned);
      if (monitor != null) {
        JobHealth health = new JobHealth(job.restoredFrom.isPresent(), plan.readsStream());
        long start = System.nanoTime();
        monitor.watch(
            () ->
                health.judge(
                    JobSample.of(job, job.plan), Duration.ofNanos(System.nanoTime() - start)));
      }
      return job;
    } catch (Exception e) {
      IOUtils.closeAllQuietly(owned);
      throw e;
    }
  }

  /** Returns the cluster, for what this class does not offer. */
  public MiniCluster cluster() {
    return cluster;
  }

  public JobID id() {
    return id;
  }

  @Override
  public Optional<Path> restoredFrom() {
    return restoredFrom;
  }

  /** Returns the job as the cluster sees it now. */
  public AccessExecutionGraph graph() throws ExecutionException, InterruptedException {
    return cluster.getArchivedExecutionGraph(id).get();
  }

  @Override
  public Summary summary() throws Exception {
    return Summary.of(accumulators());
  }

  @Override
  public List<String> emptySources() throws Exception {
    Map<String, Object> counts = accumulators();
    boolean restarted = restoredFrom.isPresent() || lastFailure() != null;
    return IntStream.range(0, restarted ? 0 : plan.sources().size())
        .filter(source -> Long.valueOf(0).equals(counts.get(IngestOperator.recordsOf(source))))
        .mapToObj(source -> plan.sources().get(source).location())
        .toList();
  }

  Map<String, Object> accumulators() throws Exception {
    return AccumulatorHelper.deserializeAndUnwrapAccumulators(
        graph().getAccumulatorsSerialized(), getClass().getClassLoader());
  }

  @Override
  public @Nullable ErrorInfo lastFailure() throws ExecutionException, InterruptedException {
    return graph().getFailureInfo();
  }

  @Override
  public boolean await(Duration timeout) throws Exception {
    JobResult ended;
    try {
      ended = result.get(timeout.toMillis(), TimeUnit.MILLISECONDS);
    } catch (TimeoutException stillRunning) {
      return false;
    }
    Optional<Throwable> failure = ended.getSerializedThrowable().map(JobFailures::unwrap);
    if (failure.isPresent()) {
      throw new IllegalStateException(JobFailures.describe(failure.get()), failure.get());
    }
    if (!stopped) {
      if (!ended.isSuccess()) {
        throw new IllegalStateException("the job was cancelled");
      }
      state.finish(plan.output().isTopic() ? Optional.of(plan.digest()) : Optional.empty());
    }
    return true;
  }

  /**
   * Stops the job at a savepoint, which commits its output and closes no window. The next run in
   * the same state folder resumes there.
   *
   * @return whether that worked; if not, the job is cancelled and its last checkpoint stands
   */
  @Override
  public boolean stop() throws Exception {
    stopped = true;
    try {
      if (!plan.checkpoints() || cluster.getJobStatus(id).get() != JobStatus.RUNNING) {
        return false;
      }
      stopWithSavepoint(state.run());
      return true;
    } catch (ExecutionException | TimeoutException notRunning) {
      return false;
    } finally {
      cancel();
    }
  }

  /** Stops the job at a new savepoint in a folder, and returns the savepoint's location. */
  public String stopWithSavepoint(Path folder)
      throws ExecutionException, InterruptedException, TimeoutException {
    stopped = true;
    return cluster
        .stopWithSavepoint(id, LocalFlink.location(folder), false, SavepointFormatType.CANONICAL)
        .get(STOP_TIMEOUT.toMillis(), TimeUnit.MILLISECONDS);
  }

  private void cancel() throws InterruptedException {
    try {
      cluster
          .cancelJob(id)
          .thenCompose(ack -> result)
          .get(STOP_TIMEOUT.toMillis(), TimeUnit.MILLISECONDS);
    } catch (ExecutionException | TimeoutException expected) {
      // It has ended already, or closing the cluster will end it.
    }
  }

  /** Ends the job if it still runs, with no last checkpoint, and frees all that it used. */
  @Override
  public void close() throws IOException {
    try {
      IOUtils.closeAll(owned);
    } catch (Exception e) {
      throw new IOException("Flink did not stop cleanly", e);
    } finally {
      owned.clear();
    }
  }
}
