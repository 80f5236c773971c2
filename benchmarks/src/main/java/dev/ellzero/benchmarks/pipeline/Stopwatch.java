package dev.ellzero.benchmarks.pipeline;

import static dev.ellzero.benchmarks.harness.Statistics.median;

import java.lang.management.ManagementFactory;
import java.lang.management.MemoryType;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.function.BooleanSupplier;
import org.apache.flink.api.common.JobID;
import org.apache.flink.runtime.checkpoint.AbstractCheckpointStats;
import org.apache.flink.runtime.checkpoint.CheckpointStatsSnapshot;
import org.apache.flink.runtime.jobmaster.JobResult;
import org.apache.flink.runtime.minicluster.MiniCluster;

/**
 * Times any job in the same way: from its first record until Flink says that it has finished, which
 * is after its output and its last checkpoint. A live job is timed until it has read everything and
 * written the reports of all whole windows.
 *
 * <p>A quick job can cross the plateau between two periodic checkpoints. So a job that has begun
 * none there by the middle of its input is given one, and the time that it takes counts.
 */
final class Stopwatch {
  private static final long TICK_MILLIS = 10;
  private static final double NEAR_PEAK = 0.99;
  private static final List<Double> WEIGH_AT = List.of(0.3, 0.45, 0.7);

  private final MiniCluster cluster;
  private final JobID id;
  private final Contender contender;
  private final Load load;
  private final long records;
  private final BooleanSupplier hasReported;
  private final CompletableFuture<JobResult> result;
  private final NavigableMap<Long, Long> openByMillis = new TreeMap<>(Map.of(0L, 0L));
  private final List<Long> heaps = new ArrayList<>();
  private long weighingNanos;
  private long weighingCpuNanos;
  private boolean pastMiddle;

  Stopwatch(MiniCluster cluster, JobID id, Contender contender, BooleanSupplier hasReported) {
    this.hasReported = hasReported;
    this.cluster = cluster;
    this.id = id;
    this.contender = contender;
    this.load = contender.workload();
    this.records = load.records();
    this.result = cluster.requestJobResult(id);
  }

  /** Waits for the job, and returns nothing if it still runs after the limit. */
  Optional<Measurement> time(Duration limit) throws ExecutionException, InterruptedException {
    CompletableFuture<Long> end = result.thenApply(ended -> System.nanoTime());
    while (!end.isDone() && Arrays.stream(Progress.read()).sum() == 0) {
      Thread.sleep(1);
    }
    long start = System.nanoTime();
    long startCpu = cpuNanos();
    while (!end.isDone()) {
      if (System.nanoTime() - start > limit.toNanos()) {
        return Optional.empty();
      }
      if (load instanceof Workload workload) {
        look(workload);
      } else if (Arrays.stream(Progress.read()).sum() == records && hasReported.getAsBoolean()) {
        end.complete(System.nanoTime());
      }
      Thread.sleep(TICK_MILLIS);
    }
    double cpu = (double) (cpuNanos() - startCpu - weighingCpuNanos);
    double seconds = (end.get() - start - weighingNanos) / 1e9;
    if (result.isDone() && !result.get().isSuccess()) {
      throw new IllegalStateException(
          "the job failed", result.get().getSerializedThrowable().orElse(null));
    }
    List<AbstractCheckpointStats> completed =
        checkpoints().stream().filter(checkpoint -> checkpoint.getStatus().isCompleted()).toList();
    if (completed.isEmpty() && load instanceof Workload) {
      throw new IllegalStateException("the job ended without a checkpoint");
    }
    return Optional.of(
        new Measurement(
            seconds,
            records / seconds,
            cpu / records,
            completed.stream().mapToLong(AbstractCheckpointStats::getStateSize).max().orElse(0),
            completed.stream().mapToLong(this::openAt).max().orElse(0),
            Math.round(median(heaps, Long::doubleValue))));
  }

  @SuppressWarnings("FutureReturnValueIgnored") // A failed checkpoint shows in the open ids.
  private void look(Workload workload) throws ExecutionException, InterruptedException {
    long[] read = Progress.read();
    openByMillis.put(
        System.currentTimeMillis(), Arrays.stream(read).map(workload::openAfter).sum());
    double share = (double) Arrays.stream(read).sum() / workload.records();
    if (contender.weighed()
        && heaps.size() < WEIGH_AT.size()
        && share >= WEIGH_AT.get(heaps.size())) {
      weigh();
    }
    if (!pastMiddle && share >= 0.5) {
      pastMiddle = true;
      if (checkpoints().stream().noneMatch(begun -> openAt(begun) >= NEAR_PEAK * workload.open())) {
        cluster.triggerCheckpoint(id);
      }
    }
  }

  /** A full collection stops the job, so its time is taken off. */
  private void weigh() {
    long before = System.nanoTime();
    long cpuBefore = cpuNanos();
    ManagementFactory.getMemoryMXBean().gc();
    weighingNanos += System.nanoTime() - before;
    weighingCpuNanos += cpuNanos() - cpuBefore;
    heaps.add(
        ManagementFactory.getMemoryPoolMXBeans().stream()
            .filter(pool -> pool.getType() == MemoryType.HEAP)
            .mapToLong(pool -> pool.getCollectionUsage().getUsed())
            .sum());
  }

  private long openAt(AbstractCheckpointStats checkpoint) {
    return Objects.requireNonNull(openByMillis.floorEntry(checkpoint.getTriggerTimestamp()))
        .getValue();
  }

  private List<AbstractCheckpointStats> checkpoints()
      throws ExecutionException, InterruptedException {
    CheckpointStatsSnapshot stats =
        cluster.getArchivedExecutionGraph(id).get().getCheckpointStatsSnapshot();
    return Objects.requireNonNull(stats).getHistory().getCheckpoints();
  }

  static long cpuNanos() {
    return ProcessHandle.current().info().totalCpuDuration().orElse(Duration.ZERO).toNanos();
  }
}
