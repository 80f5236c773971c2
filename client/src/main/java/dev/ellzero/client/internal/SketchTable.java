package dev.ellzero.client.internal;

import dev.ellzero.sketch.Id;
import dev.ellzero.sketch.internal.sender.Sender;
import dev.ellzero.sketch.internal.sender.Stamp;
import dev.ellzero.sketch.internal.sender.StatusBody;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/**
 * The unsent sketches and faults of one interceptor, in bounded memory. At half the limit it asks
 * for its sketches to be sent early. At the limit it drops messages, and keeps a fault for their
 * windows. Sketches that are on their way count until they are released.
 *
 * <p>The caller synchronizes on the table.
 */
final class SketchTable {
  /** A status lists the sketches that stay, and must fit in one record. */
  private static final int MAX_PENDING = 1000;

  private record Span(long from, long to, long count) {
    Span union(Span other) {
      return new Span(Math.min(from, other.from), Math.max(to, other.to), count + other.count);
    }
  }

  private final AuditSettings settings;
  private final Runnable sendEarly;
  private final Map<StatusBody.Pending, WindowSketch> sketches = new LinkedHashMap<>();
  private final Map<Problem, Span> faults = new EnumMap<>(Problem.class);
  private final Id id = new Id();
  private long heldBytes;
  private long takenBytes;
  private boolean askedToSend;

  // Messages come in runs of one origin and window. These spare a run its lookups and strings.
  private @Nullable WindowSketch lastSketch;
  private @Nullable Stamp lastOrigin;
  private String lastTopic = "";

  SketchTable(AuditSettings settings, Runnable sendEarly) {
    this.settings = settings;
    this.sendEarly = sendEarly;
  }

  /**
   * Counts a message under its origin topic and time.
   *
   * @param value what the stamp is a view of
   * @return its sketch, or null if the message was dropped
   */
  @Nullable WindowSketch fold(Stamp stamp, byte[] value) {
    if (lastOrigin == null || !stamp.hasOriginOf(lastOrigin)) {
      lastOrigin = lastOrigin == null ? Stamp.read(value) : lastOrigin.wrap(value);
      lastTopic = stamp.topic();
    }
    WindowSketch sketch = sketchOf(lastTopic, stamp.time());
    if (sketch != null) {
      try {
        sketch.add(stamp.id(settings.spec.idType(), id));
      } catch (IllegalArgumentException e) {
        sketch.count(Problem.WRONG_ID_TYPE);
      }
    }
    return sketch;
  }

  /** Counts a message that cannot be folded. */
  void reject(String topic, long time, Problem problem) {
    WindowSketch sketch = sketchOf(topic, time);
    if (sketch != null) {
      sketch.count(problem);
    }
  }

  /**
   * Returns the sketch to add something to, or null, with a fault, if memory is full. The caller
   * may change the sketch until its next call to the table.
   */
  @Nullable WindowSketch sketchOf(String topic, long time) {
    chargeLastSketch();
    if (heldBytes + takenBytes >= settings.memoryBytes) {
      fault(Problem.DROPPED, time, time, 1);
      return null;
    }
    WindowSketch sketch = lastSketch;
    if (sketch == null
        || time < sketch.start
        || time - sketch.start >= settings.windowMillis
        || !sketch.topic.equals(topic)) {
      sketch =
          sketches.computeIfAbsent(
              new StatusBody.Pending(topic, settings.windowStart(time)),
              key -> new WindowSketch(key.key(), key.windowStart(), settings.spec));
      lastSketch = sketch;
    }
    return sketch;
  }

  private void chargeLastSketch() {
    if (lastSketch != null) {
      long bytes = lastSketch.heapBytes();
      heldBytes += bytes - lastSketch.chargedBytes;
      lastSketch.chargedBytes = bytes;
      if (!askedToSend && isCrowded()) {
        askedToSend = true;
        sendEarly.run();
      }
    }
  }

  private boolean isCrowded() {
    return heldBytes > settings.memoryBytes / 2;
  }

  /** Puts every topic's windows between two times, both included, in doubt. */
  void fault(Problem problem, long from, long to, long count) {
    faults.merge(problem, new Span(from, to, count), Span::union);
  }

  /** Removes the sketches of the windows that start before a time; all, if too many would stay. */
  Queue<WindowSketch> take(long before) {
    chargeLastSketch();
    lastSketch = null;
    askedToSend = false;
    Queue<WindowSketch> taken = new ArrayDeque<>();
    moveTo(taken, before);
    if (isCrowded() || sketches.size() > MAX_PENDING) {
      moveTo(taken, Long.MAX_VALUE);
    }
    return taken;
  }

  private void moveTo(Queue<WindowSketch> taken, long before) {
    for (Iterator<WindowSketch> held = sketches.values().iterator(); held.hasNext(); ) {
      WindowSketch sketch = held.next();
      if (sketch.start < before) {
        held.remove();
        taken.add(sketch);
        heldBytes -= sketch.chargedBytes;
        takenBytes += sketch.chargedBytes;
      }
    }
  }

  /** Frees the memory of a sketch that was taken and has been sent. */
  void release(WindowSketch sketch) {
    takenBytes -= sketch.chargedBytes;
  }

  List<StatusBody.Pending> pending() {
    return List.copyOf(sketches.keySet());
  }

  List<StatusBody.Fault> takeFaults(Sender sender) {
    List<StatusBody.Fault> taken = new ArrayList<>();
    faults.forEach(
        (problem, span) ->
            taken.add(
                new StatusBody.Fault(span.from, span.to, problem.caveat(sender, span.count))));
    faults.clear();
    return taken;
  }
}
