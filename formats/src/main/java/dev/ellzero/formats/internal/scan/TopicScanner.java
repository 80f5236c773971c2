package dev.ellzero.formats.internal.scan;

import dev.ellzero.formats.internal.changestream.ChangeHistory;
import dev.ellzero.formats.internal.options.Values;
import dev.ellzero.formats.internal.source.PayloadText;
import dev.ellzero.formats.internal.source.TopicParser;
import dev.ellzero.formats.internal.time.PartitionClock;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.update.Placement;
import dev.ellzero.formats.internal.update.UpdateBatch;
import dev.ellzero.sketch.SketchSpec;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Properties;
import java.util.UUID;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.TimeoutException;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.jspecify.annotations.Nullable;

/**
 * Reads ranges of one topic's partitions for a {@link Scan}, one after another, on one consumer.
 */
final class TopicScanner implements ScannedRecord, AutoCloseable {
  private static final Duration POLL = Duration.ofMillis(100);

  /** How long a partition may give nothing before its range is given up. */
  private static final Duration PATIENCE = Duration.ofMinutes(2);

  private final Consumer<byte[], byte[]> consumer;
  private final TopicParser parser;
  private final PayloadText payloads;
  private final @Nullable EventTimeRules rules;
  private UpdateBatch updates = new UpdateBatch();
  private @Nullable ConsumerRecord<byte[], byte[]> current;

  TopicScanner(ScanSplit.OfPartition first, SketchSpec spec, @Nullable EventTimeRules rules) {
    this.parser = TopicParser.create(first.source(), spec);
    this.payloads = new PayloadText(first.source());
    this.rules = rules;
    Properties properties = new Properties();
    properties.putAll(first.consumer());
    properties.put("auto.offset.reset", "none");
    // A fetch that waits at the end of one partition would hold up the next range.
    properties.put("fetch.max.wait.ms", "20");
    // Consumers with the same client id would clash in JMX.
    properties.put(
        "client.id", properties.getProperty("client.id", "ellzero") + "-scan-" + UUID.randomUUID());
    properties.putIfAbsent("max.poll.records", "4096");
    properties.putIfAbsent("receive.buffer.bytes", "-1");
    this.consumer =
        new KafkaConsumer<>(properties, new ByteArrayDeserializer(), new ByteArrayDeserializer());
  }

  /** Reads what is left of a range. Kafka's exceptions say why the rest of it cannot be read. */
  Optional<Shortfall> read(ScanSplit.OfPartition split, SplitVisitor visitor)
      throws InterruptedException {
    TopicPartition partition = new TopicPartition(split.source().topic(), split.partition());
    List<TopicPartition> assigned = List.of(partition);
    consumer.assign(assigned);
    long start = consumer.beginningOffsets(assigned, PATIENCE).getOrDefault(partition, 0L);
    long end = consumer.endOffsets(assigned, PATIENCE).getOrDefault(partition, 0L);
    consumer.seek(partition, Math.max(start, split.from()));
    visitAll(split, partition, Math.min(end, split.to()), visitor);
    if (end < split.to()) {
      return Optional.of(
          new Shortfall(split, Long.MAX_VALUE, split + " now ends at the offset " + end));
    }
    return start <= split.from()
        ? Optional.empty()
        : Optional.of(
            new Shortfall(split, start, split + " no longer has the offsets before " + start));
  }

  private void visitAll(
      ScanSplit.OfPartition split, TopicPartition partition, long to, SplitVisitor visitor)
      throws InterruptedException {
    updates = visitor.needsCells() ? UpdateBatch.keepingCells() : new UpdateBatch();
    PartitionClock clock = split.clock().copy();
    ChangeHistory history = new ChangeHistory();
    long lastProgress = System.nanoTime();
    for (long at = consumer.position(partition); at < to; ) {
      for (ConsumerRecord<byte[], byte[]> record : consumer.poll(POLL)) {
        if (record.offset() < to
            && parse(record, history, visitor)
            && isOnTime(record, clock, visitor)) {
          visitor.visit(this);
          if (rules != null && visitor.isDoneAt(clock.watermark(rules.outOfOrder()))) {
            return;
          }
        }
      }
      long next = consumer.position(partition);
      if (next > at) {
        at = next;
        lastProgress = System.nanoTime();
      } else if (System.nanoTime() - lastProgress > PATIENCE.toNanos()) {
        throw new TimeoutException("no record came for " + Values.spelling(PATIENCE));
      }
    }
  }

  private boolean parse(
      ConsumerRecord<byte[], byte[]> record, ChangeHistory history, SplitVisitor visitor)
      throws InterruptedException {
    current = record;
    updates.clear();
    try {
      parser.parse(record, updates, history);
      return updates.size() > 0;
    } catch (BadRecordException e) {
      visitor.unreadable(this, e);
      return false;
    } finally {
      history.takeFindings().forEach(visitor::found);
    }
  }

  /** Judges the record that was just parsed, and advances the partition's clock. */
  private boolean isOnTime(
      ConsumerRecord<byte[], byte[]> record, PartitionClock clock, SplitVisitor visitor) {
    if (rules == null) {
      return true;
    }
    long earliest = Long.MAX_VALUE;
    long latest = Long.MIN_VALUE;
    for (int i = 0; i < updates.size(); i++) {
      earliest = Math.min(earliest, updates.get(i).time);
      latest = Math.max(latest, updates.get(i).time);
    }
    if (latest > System.currentTimeMillis() + rules.maxFuture()) {
      visitor.rejected(Placement.UNKNOWN);
      return false;
    }
    boolean late = rules.windows().isLate(earliest, clock.watermark(rules.outOfOrder()));
    clock.observe(latest, record.timestamp(), rules.outOfOrder(), rules.maxJump());
    for (int i = 0; late && i < updates.size(); i++) {
      visitor.rejected(new Placement(true, updates.get(i).key(), updates.get(i).time));
    }
    return !late;
  }

  @Override
  public UpdateBatch updates() {
    return updates;
  }

  @Override
  public long position() {
    return kafkaRecord().offset();
  }

  @Override
  public String positionUnit() {
    return "offset";
  }

  @Override
  public @Nullable String text(int enough) {
    byte[] value = kafkaRecord().value();
    return value == null ? null : payloads.ofValue(value, kafkaRecord().headers(), enough);
  }

  @Override
  public byte[] original() {
    return Objects.requireNonNullElse(kafkaRecord().value(), new byte[0]);
  }

  @Override
  public @Nullable String keyText(int enough) {
    byte[] key = kafkaRecord().key();
    return key == null ? null : payloads.ofKey(key, kafkaRecord().headers(), enough);
  }

  @Override
  public ConsumerRecord<byte[], byte[]> kafkaRecord() {
    return Objects.requireNonNull(current);
  }

  @Override
  public void close() {
    // The consumer refuses to close cleanly on a thread that is interrupted.
    boolean interrupted = Thread.interrupted();
    try {
      consumer.close(CloseOptions.timeout(Duration.ZERO));
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }
}
