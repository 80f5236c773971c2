package dev.ellzero.flink.internal.intake;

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

/** One subtask's side of the {@link Board}: it posts, and learns the job's watermark. */
final class EventTime {
  private static final Logger LOG = LoggerFactory.getLogger(EventTime.class);

  /**
   * A watermark from the board. It counts once the broker, asked after it came, shows no partition
   * that the board did not know of: a new one may already hold records from before it.
   */
  private record Offer(long watermark, long nanos, int partitions) {}

  private final @Nullable TimeRules rules;
  private final Sources sources;
  private final TaskInfo task;
  private final GlobalAggregateManager jobManager;
  private final Clock clock;
  private final ExecutorService courier;
  private @Nullable Future<long[]> reply;
  private @Nullable Offer offer;
  private int postedPartitions;
  private long watermark = PartitionClock.NONE;

  EventTime(
      @Nullable TimeRules rules,
      Sources sources,
      TaskInfo task,
      GlobalAggregateManager jobManager,
      Clock clock,
      ExecutorService courier) {
    this.rules = rules;
    this.sources = sources;
    this.task = task;
    this.jobManager = jobManager;
    this.clock = clock;
    this.courier = courier;
  }

  /** Takes the board's last reply and posts again, without waiting. Returns the watermark. */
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
          offer = new Offer(answer[0], clock.relativeTimeNanos(), postedPartitions);
        }
      } catch (ExecutionException e) {
        LOG.warn("The JobManager did not answer, so event time holds", e);
      }
    }
    sources.lanes().forEach(lane -> lane.clock().raiseFloor(watermark));
    postedPartitions = sources.partitions();
    Board.Post post = post(false);
    reply = courier.submit(() -> send(post));
    return watermark;
  }

  /** Tells the board that the others need not wait for this subtask any more. */
  void finish() throws IOException {
    send(post(true));
  }

  void close() {
    courier.shutdownNow();
  }

  private Board.Post post(boolean last) {
    return new Board.Post(
        task.getIndexOfThisSubtask(),
        task.getNumberOfParallelSubtasks(),
        task.getAttemptNumber(),
        last,
        sources.standing(rules),
        rules);
  }

  private long[] send(Board.Post post) throws IOException {
    return jobManager.updateGlobalAggregate(
        "ellzero.eventTime", InstantiationUtil.serializeObject(post), new Board.Keeper());
  }
}
