package dev.ellzero.client.internal;

import dev.ellzero.sketch.internal.sender.Sender;
import dev.ellzero.sketch.internal.sender.StatusBody;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.Semaphore;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The state that a client's threads fold into, and that the {@link SketchPublisher} takes from. The
 * publisher holds the table's lock only to move references, never to serialize or send.
 */
public abstract sealed class Audit permits ProducerAudit, ConsumerAudit {
  /** A window is held this long after its end, so that most windows take one sketch. */
  static final long GRACE_MILLIS = 1000;

  private static final Logger LOG = LoggerFactory.getLogger(Audit.class);

  /** Sketches to send, and the status that describes the same moment. */
  record Snapshot(
      long time, @Nullable String cluster, Queue<WindowSketch> sketches, StatusBody status) {}

  final AuditSettings settings;
  final LongSupplier clock;
  final Sender sender;
  final SketchTable table;

  /** Each permit asks the publisher not to wait for its next heartbeat. */
  final Semaphore wakeups = new Semaphore(0);

  private volatile @Nullable String cluster;
  private boolean loggedError;

  Audit(AuditSettings settings, Environment environment, String role, @Nullable String group) {
    this.settings = settings;
    clock = environment.clock();
    sender =
        new Sender(
            settings.sender,
            settings.instance,
            role,
            group,
            settings.published(),
            clock.getAsLong());
    table = new SketchTable(settings, wakeups::release);
  }

  /** Sets the id of the client's cluster. */
  public void setCluster(@Nullable String id) {
    cluster = id;
  }

  /** Brings the table up to the clock, and returns the start of the first incomplete window. */
  abstract long advance(boolean closing);

  /** Returns how far a consumer has read. The caller holds the table's lock. */
  abstract List<StatusBody.Position> positions();

  Snapshot snapshot(boolean closing) {
    long completeBefore = advance(closing);
    synchronized (table) {
      Queue<WindowSketch> sketches = table.take(closing ? Long.MAX_VALUE : completeBefore);
      StatusBody status =
          new StatusBody(
              completeBefore, closing, table.pending(), positions(), table.takeFaults(sender));
      return new Snapshot(clock.getAsLong(), cluster, sketches, status);
    }
  }

  void release(WindowSketch sent) {
    synchronized (table) {
      table.release(sent);
    }
  }

  /** Keeps an error from the application, and puts the windows from a time until now in doubt. */
  void contain(Throwable error, long from) {
    boolean first;
    synchronized (table) {
      table.fault(Problem.INTERNAL_ERROR, from, clock.getAsLong() + GRACE_MILLIS, 1);
      first = !loggedError;
      loggedError = true;
    }
    if (first) {
      LOG.error(
          "ellzero: {} could not audit a message, and its reports will say so",
          sender.name(),
          error);
    }
  }
}
