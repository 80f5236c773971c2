package dev.ellzero.client.internal;

import dev.ellzero.sketch.internal.sender.Sender;
import dev.ellzero.sketch.internal.sender.Stamp;
import dev.ellzero.sketch.internal.sender.StatusBody;
import java.time.Duration;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.header.Header;

/** Folds the stamps of the messages that a consumer polls, and follows its offsets. */
public final class ConsumerAudit extends Audit {
  private static final long MAX_CLOCK_LEAD_MILLIS = Duration.ofDays(1).toMillis();

  /**
   * The room for positions in a status. Past it, the partition that was read longest ago is
   * forgotten, which can make a window BEHIND but never complete.
   */
  private static final int MAX_POSITIONS_BYTES = 500_000;

  private static final int POSITION_BYTES = 25;

  // All guarded by the table's lock.
  private final Stamp stamp = new Stamp();
  private final Map<TopicPartition, StatusBody.Position> positions = new LinkedHashMap<>();
  private int positionsBytes;

  /** Creates the audit of one consumer. */
  public ConsumerAudit(AuditSettings settings, Environment environment) {
    super(settings, environment, Sender.CONSUMER, settings.group);
  }

  /** Folds the records of one poll. */
  public void onConsume(ConsumerRecords<?, ?> records) {
    // One lock around both the sketches and the positions, or a status could claim offsets whose
    // messages are in no sketch yet.
    synchronized (table) {
      try {
        long now = clock.getAsLong();
        for (TopicPartition partition : records.partitions()) {
          if (settings.audits(partition.topic())) {
            consume(partition, records.records(partition), now);
          }
        }
      } catch (RuntimeException | LinkageError | OutOfMemoryError e) {
        contain(e, Long.MIN_VALUE);
      }
    }
  }

  private void consume(
      TopicPartition partition, List<? extends ConsumerRecord<?, ?>> records, long now) {
    for (ConsumerRecord<?, ?> record : records) {
      Header header = record.headers().lastHeader(Stamp.HEADER);
      byte[] value = header == null ? null : header.value();
      if (value == null) {
        table.reject(partition.topic(), now, Problem.UNSTAMPED);
      } else if (!readStamp(value, now)) {
        table.reject(partition.topic(), now, Problem.UNREADABLE_STAMP);
      } else {
        WindowSketch sketch = table.fold(stamp, value);
        if (sketch != null) {
          sketch.addOrigin(stamp, partition.topic());
        }
      }
    }
    if (!records.isEmpty()) {
      move(partition, records.get(0).offset(), records.get(records.size() - 1).offset());
    }
  }

  private boolean readStamp(byte[] value, long now) {
    try {
      long time = stamp.wrap(value).time();
      return time >= 0 && time <= now + MAX_CLOCK_LEAD_MILLIS;
    } catch (IllegalArgumentException e) {
      return false;
    }
  }

  private void move(TopicPartition partition, long first, long last) {
    StatusBody.Position before = positions.remove(partition);
    positions.put(
        partition,
        new StatusBody.Position(
            partition.topic(),
            partition.partition(),
            before == null ? first : Math.min(first, before.first()),
            before == null ? last : Math.max(last, before.last())));
    if (before == null) {
      positionsBytes += POSITION_BYTES + partition.topic().length();
      Iterator<TopicPartition> oldest = positions.keySet().iterator();
      while (positionsBytes > MAX_POSITIONS_BYTES) {
        positionsBytes -= POSITION_BYTES + oldest.next().topic().length();
        oldest.remove();
      }
    }
  }

  @Override
  long advance(boolean closing) {
    return settings.windowStart(clock.getAsLong() - GRACE_MILLIS);
  }

  @Override
  List<StatusBody.Position> positions() {
    return List.copyOf(positions.values());
  }
}
