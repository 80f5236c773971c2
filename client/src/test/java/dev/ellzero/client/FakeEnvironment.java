package dev.ellzero.client;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.avro.SenderFault;
import dev.ellzero.avro.SenderStatus;
import dev.ellzero.avro.SketchPart;
import dev.ellzero.avro.SketchRecord;
import dev.ellzero.client.internal.Environment;
import dev.ellzero.client.internal.SketchPublisher;
import dev.ellzero.sketch.Decoded;
import dev.ellzero.sketch.Sketch;
import dev.ellzero.sketch.Status;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Future;
import java.util.function.Supplier;
import org.apache.kafka.clients.producer.MockProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.apache.kafka.common.PartitionInfo;

/** A manual clock, a loop that the test steps, and a topic that it reads with Avro's classes. */
final class FakeEnvironment {
  static final long MINUTE = 60_000;
  static final long START = 28_000_000 * MINUTE;

  final List<ProducerRecord<byte[], byte[]>> attempts = new CopyOnWriteArrayList<>();
  volatile long now = START;
  volatile int partitions = 7;
  volatile Supplier<Future<RecordMetadata>> outcome = () -> CompletableFuture.completedFuture(null);
  Duration closeTimeout = Duration.ofMinutes(1);
  long maxHeapBytes = 1L << 30;
  boolean acksHaveHeaders = true;
  Map<String, Object> producerConfig;
  SketchPublisher<?> publisher;

  Environment get() {
    return new Environment(
        () -> now,
        config -> {
          producerConfig = config;
          return new Topic();
        },
        loop -> publisher = (SketchPublisher<?>) loop,
        closeTimeout,
        maxHeapBytes,
        acksHaveHeaders);
  }

  static Map<String, Object> config(String... settings) {
    Map<String, Object> config = new HashMap<>();
    config.put("ellzero.topic", "audit");
    config.put("ellzero.sender", "web-1");
    for (String setting : settings) {
      String[] sides = setting.split("=", 2);
      config.put(sides[0], sides[1]);
    }
    return config;
  }

  /** Runs one heartbeat at a time after the start, and returns its status. */
  SenderStatus tickAt(long millis) throws InterruptedException {
    now = START + millis;
    publisher.publish(false);
    return statuses().get(statuses().size() - 1);
  }

  Thread startLoop() {
    Thread loop = new Thread(publisher);
    loop.start();
    return loop;
  }

  /** Returns the records without repeats, which must be unchanged, in order and in one place. */
  List<SketchRecord> records() {
    List<SketchRecord> records = new ArrayList<>();
    for (ProducerRecord<byte[], byte[]> attempt : attempts) {
      assertThat(attempt.topic()).isEqualTo("audit");
      assertThat(attempt.partition()).isNotNull().isEqualTo(attempts.get(0).partition());
      assertThat(attempt.value().length).isLessThan(1_000_000);
      try {
        SketchRecord record = SketchRecord.getDecoder().decode(attempt.value());
        if (records.isEmpty() || !records.get(records.size() - 1).equals(record)) {
          assertThat(record.getSequence()).isEqualTo(records.size());
          records.add(record);
        }
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
    return records;
  }

  List<SenderStatus> statuses() {
    return bodies(SenderStatus.class);
  }

  List<SketchPart> parts() {
    return bodies(SketchPart.class);
  }

  List<SenderFault> faults() {
    return statuses().stream().flatMap(status -> status.getFaults().stream()).toList();
  }

  /** Returns each caveat of a sketch as "topic minute KIND count message". */
  List<String> caveats() {
    List<String> all = new ArrayList<>();
    for (SketchPart part : parts()) {
      part.getCaveats()
          .forEach(
              c ->
                  all.add(
                      place(part) + " " + c.getKind() + " " + c.getCount() + " " + c.getMessage()));
    }
    return all;
  }

  /** Decodes all sketches, which have the seed 0, and sums them by "topic minute id". */
  Map<String, Long> counts() {
    Map<String, Long> counts = new HashMap<>();
    ByteArrayOutputStream joined = new ByteArrayOutputStream();
    for (SketchPart part : parts()) {
      joined.writeBytes(part.getBytes().array());
      if (part.getPart() == part.getParts()) {
        Decoded decoded = Sketch.fromBytes(joined.toByteArray()).decode();
        joined.reset();
        assertThat(decoded.status()).isEqualTo(Status.EXACT);
        assertThat(decoded.entries().stream().mapToLong(e -> e.value().longValueExact()).sum())
            .isEqualTo(part.getUpdates())
            .isEqualTo(Long.parseLong(part.getSum()));
        decoded
            .entries()
            .forEach(
                e -> counts.merge(place(part) + " " + e.id(), e.value().longValue(), Long::sum));
      }
    }
    return counts;
  }

  private static String place(SketchPart part) {
    return part.getKey() + " " + (part.getWindowStart().toEpochMilli() - START) / MINUTE;
  }

  private <T> List<T> bodies(Class<T> type) {
    return records().stream()
        .map(SketchRecord::getBody)
        .filter(type::isInstance)
        .map(type::cast)
        .toList();
  }

  private final class Topic extends MockProducer<byte[], byte[]> {
    @Override
    public List<PartitionInfo> partitionsFor(String topic) {
      return Collections.nCopies(partitions, new PartitionInfo(topic, 0, null, null, null));
    }

    @Override
    public Future<RecordMetadata> send(ProducerRecord<byte[], byte[]> record) {
      attempts.add(record);
      return outcome.get();
    }
  }
}
