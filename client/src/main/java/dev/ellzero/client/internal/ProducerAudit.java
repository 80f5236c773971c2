package dev.ellzero.client.internal;

import dev.ellzero.sketch.internal.sender.Sender;
import dev.ellzero.sketch.internal.sender.SketchBody;
import dev.ellzero.sketch.internal.sender.Stamp;
import dev.ellzero.sketch.internal.sender.StampWriter;
import dev.ellzero.sketch.internal.sender.StatusBody;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.header.Headers;
import org.jspecify.annotations.Nullable;

/**
 * Stamps a producer's messages and folds those that are acknowledged.
 *
 * <p>Before kafka-clients 4.1 an acknowledgement has no headers, so a message is folded when it is
 * sent. Acknowledgements are then matched to windows by their timestamps, a failure puts every
 * window that it may belong to in doubt, and a window gets all offsets that came while it was open.
 */
public final class ProducerAudit extends Audit {
  private static final int MAX_WRITERS = 4096;

  private final boolean foldsOnSend;
  private final InFlightSends inFlight;
  private final Map<String, StampWriter> writers = new ConcurrentHashMap<>();

  // Guarded by the table's lock.
  private final Stamp stamp = new Stamp();

  // Only when folding on send. The map holds what came since the last advance, and is its own lock.
  private final Map<String, OffsetRanges> unmatchedOffsets = new HashMap<>();
  private volatile boolean hasOwnTimestamps;

  /** Creates the audit of one producer. */
  public ProducerAudit(AuditSettings settings, Environment environment) {
    super(settings, environment, Sender.PRODUCER, null);
    foldsOnSend = !environment.acksHaveHeaders();
    inFlight = new InFlightSends(settings, sender.startedAt());
  }

  /** Returns a stamped copy of a record. The application may reuse the record and its headers. */
  public <K, V> ProducerRecord<K, V> onSend(ProducerRecord<K, V> record) {
    long now = clock.getAsLong();
    try {
      return settings.audits(record.topic())
          ? stamped(record, now)
          : copy(record, record.timestamp(), null);
    } catch (RuntimeException | LinkageError | OutOfMemoryError e) {
      contain(e, now);
      return record;
    }
  }

  private <K, V> ProducerRecord<K, V> stamped(ProducerRecord<K, V> record, long now) {
    StampWriter writer = writerOf(record.topic());
    long time = inFlight.begin(record.topic(), now);
    byte[] value = settings.id.stamp(record, writer, time);
    if (value == null) {
      synchronized (table) {
        table.reject(record.topic(), time, Problem.NO_ID);
      }
    }
    Long timestamp = record.timestamp();
    if (foldsOnSend) {
      if (value != null) {
        synchronized (table) {
          fold(stamp.wrap(value), value);
        }
      }
      if (timestamp == null) {
        // Kafka would read the clock a moment later, perhaps in the next window.
        timestamp = time;
      } else if (!hasOwnTimestamps) {
        hasOwnTimestamps = true;
      }
    } else if (value == null) {
      // Without a stamp, its acknowledgement will not be recognised.
      inFlight.end(time);
    }
    return copy(record, timestamp, value);
  }

  private StampWriter writerOf(String topic) {
    StampWriter writer = writers.get(topic);
    if (writer == null) {
      if (writers.size() >= MAX_WRITERS) {
        writers.clear();
      }
      writer = new StampWriter(sender.instance(), sender.name(), topic);
      writers.put(topic, writer);
    }
    return writer;
  }

  /** Drops an inherited stamp, which Kafka Streams forwards from its input. */
  private static <K, V> ProducerRecord<K, V> copy(
      ProducerRecord<K, V> record, @Nullable Long timestamp, byte @Nullable [] value) {
    ProducerRecord<K, V> copy =
        new ProducerRecord<>(
            record.topic(),
            record.partition(),
            timestamp,
            record.key(),
            record.value(),
            record.headers());
    if (copy.headers().lastHeader(Stamp.HEADER) != null) {
      copy.headers().remove(Stamp.HEADER);
    }
    if (value != null) {
      copy.headers().add(Stamp.HEADER, value);
    }
    return copy;
  }

  /**
   * Takes the outcome of a send. A send that fails before it is queued is reported on the
   * application's thread.
   *
   * @param headers null before kafka-clients 4.1
   */
  public void onAcknowledgement(RecordMetadata metadata, boolean sent, @Nullable Headers headers) {
    try {
      if (foldsOnSend) {
        acknowledgeUnknown(metadata, sent);
      } else if (headers != null) {
        Header header = headers.lastHeader(Stamp.HEADER);
        if (header != null && header.value() != null) {
          acknowledge(metadata, sent, header.value());
        }
      }
    } catch (RuntimeException | LinkageError | OutOfMemoryError e) {
      contain(e, clock.getAsLong() - settings.sendTimeoutMillis);
    }
  }

  private void acknowledge(RecordMetadata metadata, boolean sent, byte[] value) {
    synchronized (table) {
      if (stamp.wrap(value).instance() != sender.instance()) {
        return;
      }
      WindowSketch sketch = sent ? fold(stamp, value) : null;
      // With acks=0 there is no offset, and a later interceptor may have changed the topic.
      if (sketch != null && metadata.hasOffset() && sketch.topic.equals(metadata.topic())) {
        sketch.acknowledged.add(metadata.partition(), metadata.offset(), metadata.offset());
      }
      inFlight.end(stamp.time());
    }
  }

  private @Nullable WindowSketch fold(Stamp view, byte[] value) {
    WindowSketch sketch = table.fold(view, value);
    if (sketch != null && settings.transactional) {
      sketch.count(Problem.TRANSACTIONS);
    }
    return sketch;
  }

  private void acknowledgeUnknown(RecordMetadata metadata, boolean sent) {
    if (!settings.audits(metadata.topic())) {
      return;
    }
    if (!sent) {
      long now = clock.getAsLong();
      InFlightSends.Window oldest = inFlight.oldestInFlight();
      // The application's own timestamps may have ended the sends of the wrong windows.
      long from =
          oldest == null || hasOwnTimestamps ? now - settings.sendTimeoutMillis : Long.MAX_VALUE;
      long start = oldest == null ? now : oldest.start;
      synchronized (table) {
        table.fault(Problem.FAILED_SEND, Math.min(from, start), Math.max(now, start), 1);
      }
    } else if (metadata.hasOffset()) {
      synchronized (unmatchedOffsets) {
        unmatchedOffsets
            .computeIfAbsent(metadata.topic(), topic -> new OffsetRanges())
            .add(metadata.partition(), OffsetRanges.UNKNOWN, metadata.offset());
      }
    }
    inFlight.endNearest(metadata.timestamp());
  }

  @Override
  long advance(boolean closing) {
    Map<String, OffsetRanges> offsets;
    InFlightSends.Progress progress;
    // Under one lock, so that every offset's window is listed and a complete window has them all.
    synchronized (unmatchedOffsets) {
      progress = inFlight.advance(clock.getAsLong(), closing);
      offsets = new HashMap<>(unmatchedOffsets);
      unmatchedOffsets.clear();
    }
    for (InFlightSends.Window window : progress.windows()) {
      synchronized (table) {
        long unknown = window.inFlight();
        if (unknown > 0 && window.start < progress.completeBefore()) {
          table.fault(Problem.UNKNOWN_OUTCOME, window.start, window.start, unknown);
        }
        offsets.forEach((topic, ranges) -> addOffsets(window, topic, ranges));
      }
    }
    return progress.completeBefore();
  }

  private void addOffsets(InFlightSends.Window window, String topic, OffsetRanges ranges) {
    WindowSketch sketch =
        window.topics.contains(topic) ? table.sketchOf(topic, window.start) : null;
    if (sketch != null) {
      for (SketchBody.Acknowledged range : ranges.toList()) {
        sketch.acknowledged.add(range.partition(), range.first(), range.last());
      }
    }
  }

  @Override
  List<StatusBody.Position> positions() {
    return List.of();
  }
}
