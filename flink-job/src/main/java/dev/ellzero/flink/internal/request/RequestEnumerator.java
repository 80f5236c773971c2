package dev.ellzero.flink.internal.request;

import dev.ellzero.avro.RejectionCause;
import dev.ellzero.flink.Request;
import dev.ellzero.flink.internal.kafka.KafkaAccess;
import dev.ellzero.flink.internal.wire.Rejections;
import dev.ellzero.sketch.SketchSpec;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import org.apache.flink.api.connector.source.SourceSplit;
import org.apache.flink.api.connector.source.SplitEnumerator;
import org.apache.flink.api.connector.source.SplitEnumeratorContext;
import org.apache.flink.metrics.Counter;
import org.apache.flink.metrics.SimpleCounter;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.KafkaException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Reads the request topic on a thread of the JobManager's, and sends each subtask the requests that
 * are admitted.
 */
final class RequestEnumerator implements SplitEnumerator<SourceSplit, String> {
  private static final Logger LOG = LoggerFactory.getLogger(RequestEnumerator.class);

  /**
   * Past this rate, refused requests are only counted, so that a flood of them does not flood the
   * output.
   */
  private static final double REFUSALS_PER_SECOND = 200;

  /** With this pause after each poll, a flood is read at 25,000 records a second at most. */
  private static final long FLOOD_PAUSE_MILLIS = 20;

  private static final long RETRY_MILLIS = 100;
  private static final int KEPT_BYTES = 1_024;

  private final SplitEnumeratorContext<SourceSplit> context;
  private final RequestConsumer topic;
  private final RequestRateLimiter requests;
  private final RequestRateLimiter refusals = new RequestRateLimiter(REFUSALS_PER_SECOND);
  private final Counter refused = new SimpleCounter();
  private final Thread thread = new Thread(this::run, "ellzero requests");
  private volatile boolean closed;

  RequestEnumerator(
      SplitEnumeratorContext<SourceSplit> context,
      KafkaAccess kafka,
      String name,
      SketchSpec spec) {
    this.context = context;
    this.topic = new RequestConsumer(kafka, name);
    this.requests = RequestRateLimiter.ofRequests(spec);
  }

  @Override
  public void start() {
    context.metricGroup().addGroup("ellzero").counter("refusedRequests", refused);
    thread.setDaemon(true);
    thread.start();
  }

  private void run() {
    try (topic) {
      while (!closed) {
        try {
          dispatch(topic.poll());
        } catch (KafkaException e) {
          if (!closed) {
            LOG.warn("Cannot read requests; trying again", e);
          }
          Thread.sleep(10 * RETRY_MILLIS);
        }
      }
    } catch (InterruptedException | ExecutionException e) {
      LOG.debug("Stopped reading requests", e);
    }
  }

  private void dispatch(Iterable<ConsumerRecord<byte[], byte[]>> records)
      throws InterruptedException, ExecutionException {
    long refusedBefore = refused.getCount();
    RequestBatch batch = new RequestBatch();
    for (ConsumerRecord<byte[], byte[]> record : records) {
      if (record.value() != null) {
        sort(record, batch);
      }
    }
    while (!batch.isEmpty() && !send(batch)) {
      Thread.sleep(RETRY_MILLIS);
    }
    if (refused.getCount() > refusedBefore) {
      Thread.sleep(FLOOD_PAUSE_MILLIS);
    }
  }

  private void sort(ConsumerRecord<byte[], byte[]> record, RequestBatch batch) {
    Request request;
    try {
      request = RequestParser.parse(record.value());
    } catch (IllegalArgumentException e) {
      refused.inc();
      if (refusals.take()) {
        String reason = "not a request: " + e.getMessage();
        batch
            .rejected()
            .add(
                Rejections.cut(
                    Rejections.of(RejectionCause.UNREADABLE, reason, record),
                    KEPT_BYTES,
                    KEPT_BYTES));
      }
      return;
    }
    if (requests.take()) {
      batch.admitted().add(RequestRateLimiter.pending(request));
    } else {
      refused.inc();
      if (refusals.take()) {
        batch.refusals().add(requests.refusal(request));
      }
    }
  }

  /** Returns false, having sent nothing, while any subtask is not running. */
  private boolean send(RequestBatch batch) throws InterruptedException, ExecutionException {
    RequestBatch.Event whole = batch.toEvent();
    RequestBatch.Event admitted = batch.admittedOnly().toEvent();
    CompletableFuture<Boolean> sent = new CompletableFuture<>();
    context.runInCoordinatorThread(
        () -> {
          int subtasks = context.currentParallelism();
          boolean ready = context.registeredReaders().size() == subtasks;
          for (int subtask = 0; ready && subtask < subtasks; subtask++) {
            if (subtask == 0 || !batch.admitted().isEmpty()) {
              context.sendEventToSourceReader(subtask, subtask == 0 ? whole : admitted);
            }
          }
          sent.complete(ready);
        });
    return sent.get();
  }

  @Override
  public void close() {
    closed = true;
    thread.interrupt();
  }

  @Override
  public String snapshotState(long checkpoint) {
    return "";
  }

  @Override
  public void addReader(int subtask) {}

  @Override
  public void handleSplitRequest(int subtask, @Nullable String host) {}

  @Override
  public void addSplitsBack(List<SourceSplit> splits, int subtask) {}
}
