package dev.ellzero.cli.internal.http;

import java.time.Duration;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Calls a probe again and again. A probe that hangs or fails is itself a finding. */
final class Prober implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Prober.class);
  private static final Duration PAUSE = Duration.ofSeconds(1);

  /** An older observation is not shown as the present. */
  private static final Duration FRESH = Duration.ofSeconds(10);

  private record Timed(@Nullable Observation observation, long nanos) {}

  private volatile Timed last = new Timed(null, System.nanoTime());
  private volatile boolean closed;
  private volatile @Nullable Thread thread;

  void start(Callable<Observation> probe) {
    Thread started = new Thread(() -> run(probe), "ellzero-probe");
    started.setDaemon(true);
    started.start();
    thread = started;
  }

  private void run(Callable<Observation> probe) {
    while (!closed) {
      try {
        Observation found = probe.call();
        last = new Timed(found, System.nanoTime());
      } catch (Exception e) {
        LOG.info("The probe for --http failed", e);
      }
      try {
        Thread.sleep(PAUSE.toMillis());
      } catch (InterruptedException e) {
        return;
      }
    }
  }

  /** Returns the last observation while it is fresh, or else one that says there is none. */
  Observation latest() {
    return latest(System.nanoTime());
  }

  Observation latest(long nowNanos) {
    Timed known = last;
    Observation found = known.observation();
    Duration age = Duration.ofNanos(nowNanos - known.nanos());
    if (found != null && age.compareTo(FRESH) <= 0) {
      return found;
    }
    Observation silence = new Observation();
    if (found == null) {
      silence.lasting("ellzero has been starting", age, Observation.PATIENCE);
    } else {
      silence.problems.addAll(found.problems);
      silence.lasting("The job has not answered", age, Observation.MAX_SILENCE);
    }
    return silence;
  }

  @Override
  public void close() {
    closed = true;
    Thread running = thread;
    if (running != null) {
      running.interrupt();
    }
  }
}
