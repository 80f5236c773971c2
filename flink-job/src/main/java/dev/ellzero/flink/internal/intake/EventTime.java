package dev.ellzero.flink.internal.intake;

import dev.ellzero.avro.RejectedRecord;
import dev.ellzero.avro.RejectionCause;
import dev.ellzero.flink.internal.parse.UpdateBatch;
import dev.ellzero.flink.internal.read.Chunk;
import dev.ellzero.flink.internal.read.Lane;
import dev.ellzero.flink.internal.time.PartitionClock;
import dev.ellzero.flink.internal.wire.Rejections;
import java.io.IOException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.Consumer;
import org.apache.flink.api.common.TaskInfo;
import org.apache.flink.runtime.taskexecutor.GlobalAggregateManager;
import org.apache.flink.util.InstantiationUtil;
import org.apache.flink.util.concurrent.ExecutorThreadFactory;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One subtask's event time: it moves the partitions' clocks, and talks to the {@link Board}. */
final class EventTime {
  private static final Logger LOG = LoggerFactory.getLogger(EventTime.class);

  /**
   * A watermark from the board. It counts once the broker, asked after it came, shows no partition
   * that the board did not know of: a new one may already hold records from before it.
   */
  private record Offer(long watermark, long nanos, int partitions) {}

  private final TimeRules rules;
  private final Sources sources;
  private final TaskInfo task;
  private final GlobalAggregateManager jobManager;
  private final ExecutorService courier =
      Executors.newSingleThreadExecutor(new ExecutorThreadFactory("ellzero-event-time"));
  private @Nullable Future<Long> reply;
  private @Nullable Offer offer;
  private int postedPartitions;
  private long watermark = PartitionClock.NONE;

  EventTime(TimeRules rules, Sources sources, TaskInfo task, GlobalAggregateManager jobManager) {
    this.rules = rules;
    this.sources = sources;
    this.task = task;
    this.jobManager = jobManager;
  }

  /** Drops a chunk's late records and moves its partition's clock. */
  void screen(Chunk chunk, Lane lane, Consumer<RejectedRecord> reject) {
    PartitionClock clock = lane.clock();
    clock.raiseFloor(watermark);
    long present = System.currentTimeMillis() + rules.outOfOrder();
    UpdateBatch updates = chunk.updates();
    for (int from = 0, to; from < updates.size(); from = to) {
      ConsumerRecord<byte[], byte[]> origin = chunk.origin(from);
      long earliest = Long.MAX_VALUE;
      long latest = Long.MIN_VALUE;
      for (to = from; to < updates.size() && chunk.origin(to) == origin; to++) {
        earliest = Math.min(earliest, updates.get(to).time);
        latest = Math.max(latest, updates.get(to).time);
      }
      if (rules.windows().isLate(earliest, clock.watermark(rules.outOfOrder()))) {
        String reason =
            rules.windows().lateReason(earliest) + "; see --out-of-order and --lateness";
        reject.accept(Rejections.of(RejectionCause.LATE, reason, origin));
        for (int i = from; i < to; i++) {
          chunk.drop(i);
        }
      }
      clock.observe(latest, rules.maxJump(), present);
    }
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
        long offered = reply.get();
        if (offer == null && offered > watermark) {
          offer = new Offer(offered, System.nanoTime(), postedPartitions);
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

  private long send(Board.Post post) throws IOException {
    return jobManager.updateGlobalAggregate(
        "ellzero.eventTime", InstantiationUtil.serializeObject(post), new Board.Keeper());
  }
}
