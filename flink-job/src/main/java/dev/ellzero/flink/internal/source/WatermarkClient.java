package dev.ellzero.flink.internal.source;

import dev.ellzero.formats.internal.time.PartitionClock;
import java.io.IOException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import org.apache.flink.api.common.TaskInfo;
import org.apache.flink.runtime.taskexecutor.GlobalAggregateManager;
import org.apache.flink.util.InstantiationUtil;
import org.apache.flink.util.clock.Clock;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One subtask's side of the {@link WatermarkCoordinator}: it reports its progress, and learns the
 * job's watermark.
 */
final class WatermarkClient {
  private static final Logger LOG = LoggerFactory.getLogger(WatermarkClient.class);

  /**
   * A watermark from the coordinator. It is used only once the broker, asked after it came, shows
   * no partition that the coordinator did not know of: a new one may already hold earlier records.
   */
  private record Offer(long watermark, long nanos, int partitions) {}

  private final @Nullable WatermarkSettings rules;
  private final SourceProgress sources;
  private final TaskInfo task;
  private final GlobalAggregateManager jobManager;
  private final Clock clock;
  private final ExecutorService executor;
  private @Nullable Future<long[]> reply;
  private @Nullable Offer offer;
  private int reportedPartitions;
  private long watermark = PartitionClock.NONE;

  WatermarkClient(
      @Nullable WatermarkSettings rules,
      SourceProgress sources,
      TaskInfo task,
      GlobalAggregateManager jobManager,
      Clock clock,
      ExecutorService executor) {
    this.rules = rules;
    this.sources = sources;
    this.task = task;
    this.jobManager = jobManager;
    this.clock = clock;
    this.executor = executor;
  }

  /**
   * Takes the coordinator's last reply and reports again, without waiting. Returns the watermark.
   */
  long advance() throws InterruptedException {
    if (reply != null && !reply.isDone()) {
      return watermark;
    }
    if (offer != null && sources.countedSince(offer.nanos())) {
      if (sources.partitions() == offer.partitions()) {
        watermark = Math.max(watermark, offer.watermark());
      }
      offer = null;
    }
    if (reply != null) {
      try {
        long[] answer = reply.get();
        for (int source = 0; source + 1 < answer.length; source++) {
          sources.assigned(source, answer[source + 1]);
        }
        if (offer == null && answer.length > 0 && answer[0] > watermark) {
          offer = new Offer(answer[0], clock.relativeTimeNanos(), reportedPartitions);
        }
      } catch (ExecutionException e) {
        LOG.warn("The JobManager did not answer, so event time holds", e);
      }
    }
    sources.topicState().forEach(partitionState -> partitionState.clock().raiseFloor(watermark));
    reportedPartitions = sources.partitions();
    WatermarkCoordinator.SubtaskProgress report = report(false);
    reply = executor.submit(() -> send(report));
    return watermark;
  }

  /** Tells the coordinator that the others need not wait for this subtask any more. */
  void finish() throws IOException {
    send(report(true));
  }

  void close() {
    executor.shutdownNow();
  }

  private WatermarkCoordinator.SubtaskProgress report(boolean last) {
    return new WatermarkCoordinator.SubtaskProgress(
        task.getIndexOfThisSubtask(),
        task.getNumberOfParallelSubtasks(),
        task.getAttemptNumber(),
        last,
        sources.progress(rules),
        rules);
  }

  private long[] send(WatermarkCoordinator.SubtaskProgress report) throws IOException {
    return jobManager.updateGlobalAggregate(
        "ellzero.eventTime",
        InstantiationUtil.serializeObject(report),
        new WatermarkCoordinator.Aggregate());
  }
}
