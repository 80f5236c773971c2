package dev.ellzero.client.internal;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.ellzero.sketch.internal.sender.SketchBody;
import dev.ellzero.sketch.internal.sender.SketchRecordEncoder;
import java.util.Map;
import java.util.StringJoiner;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.function.BiFunction;
import org.apache.kafka.common.KafkaException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The background loop of an interceptor. At each heartbeat it sends the sketches that are due and
 * then a status. It repeats a record, unchanged, until it is acknowledged, so it never skips a
 * sequence number; meanwhile the client goes on folding.
 *
 * <p>If the loop ends without a closing status, the job reports the sender as missing.
 */
public final class SketchPublisher<A extends Audit> implements Runnable {
  private static final Logger LOG = LoggerFactory.getLogger(SketchPublisher.class);
  private static final long HEARTBEAT_MILLIS = 2000;
  private static final long MAX_BACKOFF_MILLIS = 30_000;

  private final A audit;
  private final Environment environment;
  private final AuditTopic topic;
  private final SketchRecordEncoder encoder;
  private final CountDownLatch ended = new CountDownLatch(1);
  private volatile @Nullable Thread thread;
  private volatile boolean closing;
  private volatile boolean stopped;

  private SketchPublisher(A audit, Environment environment) {
    this.audit = audit;
    this.environment = environment;
    topic = new AuditTopic(audit.settings, environment);
    encoder = new SketchRecordEncoder(audit.sender, SketchRecordEncoder.DEFAULT_MAX_BYTES);
  }

  /** Starts to audit a client. If that cannot be done, logs why and returns null. */
  public static <A extends Audit> @Nullable SketchPublisher<A> open(
      Map<String, ?> config,
      Environment environment,
      BiFunction<AuditSettings, Environment, A> newAudit) {
    try {
      AuditSettings settings = new AuditSettings(config, environment.maxHeapBytes());
      SketchPublisher<A> publisher =
          new SketchPublisher<>(newAudit.apply(settings, environment), environment);
      environment.background().execute(publisher);
      LOG.info(
          "ellzero: the client {} sends sketches to {} as {}",
          settings.clientId,
          settings.topic,
          settings.sender);
      return publisher;
    } catch (IllegalArgumentException e) {
      LOG.error(
          "ellzero: the client {} is not audited. {}", config.get("client.id"), e.getMessage());
    } catch (RuntimeException | LinkageError | OutOfMemoryError e) {
      LOG.error("ellzero: the client {} is not audited", config.get("client.id"), e);
    }
    return null;
  }

  /** Returns the audit to fold into, or null if nothing would send its sketches. */
  public static <A extends Audit> @Nullable A auditOf(@Nullable SketchPublisher<A> publisher) {
    return publisher == null || publisher.closing || publisher.stopped ? null : publisher.audit;
  }

  @Override
  public void run() {
    thread = Thread.currentThread();
    long interval = Math.min(HEARTBEAT_MILLIS, audit.settings.windowMillis / 2);
    try (topic) {
      do {
        publish(false);
        if (!closing) {
          pause(interval);
        }
      } while (!closing);
      publish(true);
    } catch (InterruptedException e) {
      LOG.debug("ellzero: {} was stopped", audit.sender.name());
    } catch (RuntimeException | LinkageError | OutOfMemoryError e) {
      LOG.error("ellzero: {} stops, and will be reported as missing", audit.sender.name(), e);
    } finally {
      stopped = true;
      ended.countDown();
    }
  }

  /** Sends the sketches that are due, or all when closing, and then a status. */
  public void publish(boolean last) throws InterruptedException {
    Audit.Snapshot snapshot = audit.snapshot(last);
    encoder.cluster(snapshot.cluster());
    while (!snapshot.sketches().isEmpty()) {
      WindowSketch sketch = snapshot.sketches().remove();
      for (SketchBody body : sketch.bodies(audit.sender)) {
        for (byte[] record : encoder.sketch(body, snapshot.time())) {
          deliver(record);
        }
      }
      audit.release(sketch);
    }
    deliver(encoder.status(snapshot.status(), snapshot.time()));
  }

  private void deliver(byte[] record) throws InterruptedException {
    for (long failures = 0; !stopped; failures++) {
      try {
        topic.write(record);
        if (failures > 0) {
          LOG.info("ellzero: {} writes to {} again", audit.sender.name(), audit.settings.topic);
        }
        return;
      } catch (ExecutionException | RuntimeException e) {
        if (failures == 0 && !stopped) {
          LOG.warn(
              "ellzero: {} cannot write to {}, and keeps trying; check the topic, its ACLs and"
                  + " ellzero.kafka.*: {}",
              audit.sender.name(),
              audit.settings.topic,
              withoutSecrets(e));
        }
      }
      // A producer's counts of sends in flight would otherwise pile up during an outage.
      audit.advance(false);
      pause(Math.min(MAX_BACKOFF_MILLIS, 10L << Math.min(failures, 20)));
    }
    throw new InterruptedException();
  }

  /** Ends early when the client closes or memory runs short. */
  private void pause(long millis) throws InterruptedException {
    if (audit.wakeups.tryAcquire(millis, MILLISECONDS)) {
      audit.wakeups.drainPermits();
    }
  }

  /** Keeps only Kafka's own messages. Those of a JAAS parser, for one, may quote a password. */
  private static String withoutSecrets(Exception error) {
    StringJoiner causes = new StringJoiner("; ");
    for (Throwable cause = error; cause != null; cause = cause.getCause()) {
      causes.add(cause instanceof KafkaException ? cause.toString() : cause.getClass().getName());
    }
    return causes.toString();
  }

  /** Has the loop send everything and end. Stops it if that takes longer than the timeout. */
  public void close() {
    closing = true;
    audit.wakeups.release();
    if (!stopped && !awaitEnd()) {
      stopped = true;
      Thread loop = thread;
      if (loop != null) {
        loop.interrupt();
      }
      LOG.warn(
          "ellzero: {} closed before it could send all sketches to {}, and will be reported as missing",
          audit.sender.name(),
          audit.settings.topic);
    }
  }

  /** Waits even on an interrupted thread, which is how many applications shut down. */
  private boolean awaitEnd() {
    long deadline = System.nanoTime() + environment.closeTimeout().toNanos();
    boolean interrupted = false;
    try {
      while (true) {
        try {
          return ended.await(deadline - System.nanoTime(), NANOSECONDS);
        } catch (InterruptedException e) {
          interrupted = true;
        }
      }
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }
}
