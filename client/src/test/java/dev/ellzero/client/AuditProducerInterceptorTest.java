package dev.ellzero.client;

import static dev.ellzero.client.FakeEnvironment.MINUTE;
import static dev.ellzero.client.FakeEnvironment.START;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.ellzero.avro.AcknowledgedOffsets;
import dev.ellzero.avro.PendingSketch;
import dev.ellzero.avro.SenderStatus;
import dev.ellzero.avro.SketchRecord;
import dev.ellzero.sketch.LocatedSpec;
import dev.ellzero.sketch.internal.sender.Stamp;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.apache.kafka.common.ClusterResource;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.TimeoutException;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.apache.kafka.common.utils.Bytes;
import org.junit.jupiter.api.Test;

class AuditProducerInterceptorTest {
  private final FakeEnvironment env = new FakeEnvironment();
  private AuditProducerInterceptor<Object, String> interceptor;

  @Test
  void countsExactlyTheAcknowledgedSendsInTheWindowsInWhichTheyBegan() throws Exception {
    open("ellzero.id=key");
    Random random = new Random(14);
    Map<String, Long> expected = new HashMap<>();
    Map<ProducerRecord<Object, String>, String> places = new HashMap<>();
    List<ProducerRecord<Object, String>> inFlight = new ArrayList<>();
    for (int step = 0; step < 3000 || !inFlight.isEmpty(); step++) {
      env.now += random.nextInt(200);
      if (step < 3000) {
        String topic = "t" + random.nextInt(3);
        int key = random.nextInt(50);
        inFlight.add(interceptor.onSend(new ProducerRecord<>(topic, key, "v" + step)));
        places.put(
            inFlight.get(inFlight.size() - 1),
            topic + " " + (env.now - START) / MINUTE + " " + key);
      }
      if (inFlight.size() > 30 || step >= 3000) {
        ProducerRecord<Object, String> ended = inFlight.remove(random.nextInt(inFlight.size()));
        if (random.nextInt(10) == 0) {
          fail(ended);
        } else {
          acknowledge(ended, 0, step);
          expected.merge(places.get(ended), 1L, Long::sum);
        }
      }
      if (step % 100 == 0) {
        long complete = env.tickAt(env.now - START).getCompleteBefore();
        assertThat(inFlight).allMatch(record -> stamp(record).time() >= complete);
      }
    }
    close();

    assertThat(env.counts()).isEqualTo(expected);
    assertThat(env.parts()).hasSize(3 * (int) (1 + (env.now - START - 3000) / MINUTE));
    assertThat(env.caveats()).isEmpty();
    assertThat(env.faults()).isEmpty();
    assertThat(env.statuses()).filteredOn(SenderStatus::getClosed).hasSize(1);
    assertThat(env.records()).last().matches(r -> ((SenderStatus) r.getBody()).getClosed());
  }

  @Test
  void holdsAWindowForASecondAndUntilItsSendsHaveEnded() throws Exception {
    open("ellzero.id=key");
    interceptor.onUpdate(new ClusterResource("east"));
    acknowledge(send("a"), 3, 7);
    ProducerRecord<Object, String> slow = send("b");
    assertThat(env.tickAt(MINUTE + 5000).getPending())
        .containsExactly(new PendingSketch("orders", Instant.ofEpochMilli(START)));
    assertThat(env.parts()).isEmpty();

    acknowledge(slow, 3, 9);
    acknowledge(send("acks=0"), 1, -1);
    assertThat(env.tickAt(2 * MINUTE + 999).getCompleteBefore()).isEqualTo(START + MINUTE);
    assertThat(env.tickAt(2 * MINUTE + 1000).getCompleteBefore()).isEqualTo(START + 2 * MINUTE);

    assertThat(env.parts())
        .extracting(part -> part.getAcknowledged())
        .containsExactly(List.of(new AcknowledgedOffsets(3, 7L, 9L)), List.of());
    assertThat(env.records())
        .extracting(SketchRecord::getCluster, SketchRecord::getRole)
        .containsOnly(tuple("east", "producer"));
  }

  @Test
  void sendsNothingIntoACompleteWindowWhenTheClockFalls() throws Exception {
    open();
    env.tickAt(MINUTE + 1000);
    env.now = START;
    assertThat(stamp(send("a")).time()).isEqualTo(START + MINUTE + 1000);
  }

  @Test
  void givesUpOnASendWhoseOutcomeNeverComes() throws Exception {
    open("delivery.timeout.ms=1000", "max.block.ms=1000");
    send("a");
    assertThat(env.tickAt(MINUTE + 2000).getCompleteBefore()).isEqualTo(START);
    assertThat(env.tickAt(2 * MINUTE + 2000).getCompleteBefore()).isEqualTo(START + 2 * MINUTE);
    assertOneFault(START, START, "never learned");
  }

  @Test
  void leavesTheApplicationsRecordAloneAndReplacesAnInheritedStamp() throws Exception {
    open();
    ProducerRecord<Object, String> record = new ProducerRecord<>("orders", 2, 5L, "k", "v");
    record.headers().add("trace", new byte[] {1}).add(Stamp.HEADER, new byte[] {9});
    ((RecordHeaders) record.headers()).setReadOnly();

    ProducerRecord<Object, String> first = interceptor.onSend(record);
    ProducerRecord<Object, String> second = interceptor.onSend(record);
    acknowledge(first, 2, 0);
    acknowledge(second, 2, 1);
    close();

    assertThat(record.headers().lastHeader(Stamp.HEADER).value()).containsExactly(9);
    assertThat(first.headers()).extracting(h -> h.key()).containsExactly("trace", Stamp.HEADER);
    assertThat(List.<Object>of(first.partition(), first.timestamp(), first.key(), first.value()))
        .containsExactly(2, 5L, "k", "v");
    String prefix = "orders 0 %016x-".formatted(env.records().get(0).getInstance());
    assertThat(env.counts()).isEqualTo(Map.of(prefix + 0, 1L, prefix + 1, 1L));
  }

  @Test
  void leavesOutTheChangelogsOfKafkaStreamsAlone() {
    open("client.id=app-1-StreamThread-1-producer");
    assertThat(List.of("app-counts-changelog", "out"))
        .map(topic -> interceptor.onSend(new ProducerRecord<>(topic, "v")).headers())
        .map(headers -> headers.lastHeader(Stamp.HEADER) != null)
        .containsExactly(false, true);
    open("client.id=plain");
    assertThat(interceptor.onSend(new ProducerRecord<>("our-changelog", "v")).headers()).hasSize(1);
  }

  @Test
  void readsKeysOfEveryTypeAndRejectsTheRest() throws Exception {
    open("ellzero.id=key");
    byte[] seven = "7".getBytes(UTF_8);
    UUID uuid = new UUID(1, 2);
    List.of(
            "7",
            7,
            7L,
            (short) 7,
            seven,
            Bytes.wrap(seven),
            ByteBuffer.wrap(seven),
            new StringBuilder("7"),
            uuid)
        .forEach(key -> acknowledge(send(key), 0, 0));
    for (Object key : new Object[] {null, 1.5, "x".repeat(1025)}) {
      ProducerRecord<Object, String> record = new ProducerRecord<>("orders", key, "v");
      record.headers().add(Stamp.HEADER, new byte[] {9});
      ProducerRecord<Object, String> sent = interceptor.onSend(record);
      assertThat(sent.headers()).isEmpty();
      acknowledge(sent, 0, 0);
    }
    env.tickAt(2 * MINUTE);

    assertThat(env.counts()).isEqualTo(Map.of("orders 0 7", 8L, "orders 0 " + uuid, 1L));
    assertThat(env.caveats())
        .singleElement()
        .asString()
        .startsWith("orders 0 REJECTED 3 The producer web-1")
        .contains("ellzero.id ");
  }

  @Test
  void readsAHeaderAndSaysWhatItCannotVouchFor() throws Exception {
    open("ellzero.id=header:order", "ellzero.id-type=long", "transactional.id=t");
    for (String id : List.of("-12", "twelve")) {
      ProducerRecord<Object, String> record = new ProducerRecord<>("orders", "v");
      record.headers().add("order", id.getBytes(UTF_8));
      acknowledge(interceptor.onSend(record), 0, 0);
    }
    assertThat(interceptor.onSend(new ProducerRecord<>("audit", "v")).headers()).isEmpty();
    interceptor.onAcknowledgement(null, new TimeoutException(), new RecordHeaders());
    close();

    assertThat(env.counts()).isEqualTo(Map.of("orders 0 -12", 1L));
    assertThat(env.faults()).isEmpty();
    assertThat(env.caveats())
        .satisfiesExactly(
            caveat -> assertThat(caveat).contains("REJECTED 1", "ellzero.id-type"),
            caveat -> assertThat(caveat).contains("SENDER_MISSING 2", "transactional.id"));
  }

  @Test
  void anOldClientFoldsOnSendAndWaitsForTheAcknowledgementsOfAWindow() throws Exception {
    env.acksHaveHeaders = false;
    open("ellzero.id=key");
    ProducerRecord<Object, String> stalled = send("a");
    env.now += MINUTE;
    acknowledge(send("b"), 1, 4);
    assertThat(env.tickAt(MINUTE + 5000).getCompleteBefore()).isEqualTo(START);
    acknowledge(stalled, 0, 8);
    assertThat(env.tickAt(MINUTE + 7000).getCompleteBefore()).isEqualTo(START + MINUTE);
    assertThat(env.parts().get(0).getAcknowledged()).contains(new AcknowledgedOffsets(0, -1L, 8L));
    assertThat(env.faults()).isEmpty();

    fail(send("c"));
    close();
    assertThat(env.counts()).containsOnlyKeys("orders 0 a", "orders 1 b", "orders 1 c");
    assertOneFault(START + MINUTE, env.now, "before 4.1");
  }

  @Test
  void anOldClientDoubtsAllRecentWindowsIfItsRecordsHaveTimestamps() throws Exception {
    env.acksHaveHeaders = false;
    open();
    fail(interceptor.onSend(new ProducerRecord<>("orders", 0, 5L, "k", "v")));
    close();
    assertOneFault(START - 3 * MINUTE, START, "before 4.1");
  }

  @Test
  void repeatsARecordThroughAnOutageAndMergesMeanwhile() throws Exception {
    open("ellzero.id=key");
    acknowledge(send("a"), 0, 0);
    AtomicInteger attempts = new AtomicInteger();
    env.outcome =
        () -> {
          env.partitions += 1000;
          if (attempts.incrementAndGet() > 3) {
            return CompletableFuture.completedFuture(null);
          }
          env.now++;
          acknowledge(send("b"), 0, attempts.get());
          return CompletableFuture.failedFuture(new TimeoutException());
        };
    env.tickAt(MINUTE + 1000);
    env.tickAt(3 * MINUTE);

    assertThat(env.attempts).hasSize(7);
    assertThat(env.records())
        .extracting(record -> record.getMadeAt().toEpochMilli() - START)
        .containsExactly(MINUTE + 1000, MINUTE + 1000, 3 * MINUTE, 3 * MINUTE);
    assertThat(env.counts()).isEqualTo(Map.of("orders 0 a", 1L, "orders 1 b", 3L));
  }

  @Test
  void aTopicThatNeverAnswersHoldsUpNoSendAndGetsNoClosingStatus() throws Exception {
    CountDownLatch stuck = new CountDownLatch(1);
    env.outcome =
        () -> {
          stuck.countDown();
          return new CompletableFuture<>();
        };
    env.closeTimeout = Duration.ofMillis(20);
    open();
    Thread loop = env.startLoop();
    stuck.await();
    acknowledge(send("a"), 0, 0);

    Thread.currentThread().interrupt();
    interceptor.close();
    assertThat(Thread.interrupted()).isTrue();
    loop.join();
    assertThat(env.statuses()).extracting(SenderStatus::getClosed).containsExactly(false);
  }

  @Test
  void keepsAnErrorFromTheApplicationAndReportsIt() throws Exception {
    open();
    ProducerRecord<Object, String> record = new ProducerRecord<>("t".repeat(300), "v");
    assertThat(interceptor.onSend(record)).isSameAs(record);
    close();
    assertOneFault(START, START + 1000, "after an error");
  }

  @Test
  void doesNothingWithABadSetting() {
    open("ellzero.window=soon");
    ProducerRecord<Object, String> record = new ProducerRecord<>("orders", "v");
    assertThat(interceptor.onSend(record)).isSameAs(record);
    acknowledge(record, 0, 0);
    interceptor.close();
    assertThat(env.publisher).isNull();
  }

  @Test
  void takesOnlyHowToConnectFromItsHostAndPublishesNoSeed() throws Exception {
    open(
        "bootstrap.servers=here:1",
        "ellzero.kafka.bootstrap.servers=there:1",
        "sasl.jaas.config=secret",
        "ssl.truststore.location=/trust",
        "interceptor.classes=x",
        "transactional.id=t",
        "compression.type=zstd",
        "acks=0",
        "ellzero.seed=4242",
        "ellzero.window=120s");
    env.tickAt(0);

    assertThat(env.producerConfig)
        .containsEntry("bootstrap.servers", "there:1")
        .containsEntry("sasl.jaas.config", "secret")
        .containsEntry("ssl.truststore.location", "/trust")
        .containsEntry("acks", "all")
        .doesNotContainKeys("interceptor.classes", "transactional.id", "compression.type");
    assertThat(env.records().get(0).getSettings())
        .containsAllEntriesOf(LocatedSpec.builder(10_000).seed(4242).build().parameters())
        .containsEntry("window", "2m")
        .doesNotContainValue("4242");
  }

  private void open(String... settings) {
    interceptor = new AuditProducerInterceptor<>(env.get());
    interceptor.configure(FakeEnvironment.config(settings));
  }

  private void close() {
    env.startLoop();
    interceptor.close();
  }

  private ProducerRecord<Object, String> send(Object key) {
    return interceptor.onSend(new ProducerRecord<>("orders", key, "v"));
  }

  private void acknowledge(ProducerRecord<Object, String> record, int partition, long offset) {
    long timestamp = record.timestamp() == null ? env.now : record.timestamp();
    TopicPartition where = new TopicPartition(record.topic(), partition);
    end(record, new RecordMetadata(where, offset, 0, timestamp, 0, 0), null);
  }

  private void fail(ProducerRecord<Object, String> record) {
    TopicPartition where = new TopicPartition(record.topic(), -1);
    end(record, new RecordMetadata(where, -1, -1, -1, -1, -1), new TimeoutException());
  }

  private void end(ProducerRecord<Object, String> record, RecordMetadata result, Exception error) {
    if (env.acksHaveHeaders) {
      interceptor.onAcknowledgement(result, error, record.headers());
    } else {
      interceptor.onAcknowledgement(result, error);
    }
  }

  private static Stamp stamp(ProducerRecord<Object, String> record) {
    return Stamp.read(record.headers().lastHeader(Stamp.HEADER).value());
  }

  private void assertOneFault(long from, long to, String words) {
    assertThat(env.faults())
        .singleElement()
        .satisfies(
            fault -> {
              assertThat(List.of(fault.getFrom(), fault.getTo())).containsExactly(from, to);
              assertThat(fault.getCaveat().getKind()).isEqualTo("SENDER_MISSING");
              assertThat(fault.getCaveat().getMessage()).contains("web-1", words);
            });
  }
}
