package dev.ellzero.client;

import static dev.ellzero.client.FakeEnvironment.MINUTE;
import static dev.ellzero.client.FakeEnvironment.START;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.avro.ConsumedOffsets;
import dev.ellzero.avro.NamedSender;
import dev.ellzero.avro.SenderFault;
import dev.ellzero.avro.SenderStatus;
import dev.ellzero.avro.SketchPart;
import dev.ellzero.sketch.internal.sender.Stamp;
import dev.ellzero.sketch.internal.sender.StampWriter;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.Test;

class AuditConsumerInterceptorTest {
  private static final StampWriter SHOP = new StampWriter(0, "shop", "orders");

  private final FakeEnvironment env = new FakeEnvironment();
  private AuditConsumerInterceptor<String, String> interceptor;

  @Test
  void countsByOriginAndSendsWhatComesLateAsAFurtherSketch() throws Exception {
    open("group.id=billing");
    poll("orders", 10, SHOP.integer(START, 1), SHOP.integer(START + MINUTE, 2));
    SenderStatus first = env.tickAt(MINUTE + 1000);
    poll("orders", 4, SHOP.integer(START, 1));
    poll("east.orders", 0, new StampWriter(5, "till", "orders").text(START + 9, "x"));
    poll("audit", 0, (byte[]) null);
    SenderStatus second = env.tickAt(MINUTE + 3000);
    assertThat(env.counts()).isEqualTo(Map.of("orders 0 1", 2L, "orders 0 x", 1L));
    close();

    assertThat(env.counts()).hasSize(3).containsEntry("orders 1 2", 1L);
    assertThat(first.getCompleteBefore()).isEqualTo(START + MINUTE);
    assertThat(first.getPending()).hasSize(1);
    assertThat(second.getPositions())
        .containsExactlyInAnyOrder(
            new ConsumedOffsets("orders", 0, 4L, 11L),
            new ConsumedOffsets("east.orders", 0, 0L, 0L));
    assertThat(env.parts()).extracting(SketchPart::getMirrored).containsExactly(false, true, false);
    assertThat(env.parts().get(1).getProducers())
        .containsExactlyInAnyOrder(new NamedSender(0L, "shop"), new NamedSender(5L, "till"));
    assertThat(env.records()).allMatch(record -> record.getGroup().equals("billing"));
    assertThat(env.caveats()).isEmpty();
  }

  @Test
  void countsWhatItCannotFold() throws Exception {
    open("ellzero.id-type=long");
    env.now += 2 * MINUTE;
    byte[] ahead = SHOP.integer(START + 2000 * MINUTE, 1);
    poll(
        "copy",
        0,
        null,
        null,
        new byte[] {1, 2},
        ahead,
        SHOP.text(START, "x"),
        SHOP.text(START, "3"));
    close();

    assertThat(env.counts()).isEqualTo(Map.of("orders 0 3", 1L));
    assertThat(env.caveats())
        .satisfiesExactlyInAnyOrder(
            text ->
                assertThat(text).startsWith("copy 2 REJECTED 2 The consumer web-1 read unstamped"),
            text -> assertThat(text).startsWith("copy 2 REJECTED 2").contains("damaged"),
            text -> assertThat(text).startsWith("orders 0 REJECTED 1").contains("ellzero.id-type"));
  }

  @Test
  void splitsALargeSketchAndALongListOfProducers() throws Exception {
    open();
    Map<String, Long> expected = new HashMap<>();
    for (int i = 0; i < 3999; i++) {
      poll("orders", i, new StampWriter(i, "p".repeat(255), "orders").integer(START, i));
      expected.put("orders 0 " + i, 1L);
    }
    env.tickAt(2 * MINUTE);

    assertThat(env.counts()).isEqualTo(expected);
    assertThat(env.parts()).anyMatch(part -> part.getParts() > 1);
    assertThat(env.parts()).flatMap(SketchPart::getProducers).hasSize(3999);
  }

  @Test
  void sendsOpenWindowsEarlyWhenTheyFillHalfItsMemory() throws Exception {
    env.maxHeapBytes = 1 << 20;
    open("ellzero.capacity=10");
    for (int i = 0; i < 200; i++) {
      poll("t" + i, 0, new StampWriter(1, "shop", "t" + i).integer(START, i));
      if (i % 60 == 59) {
        assertThat(env.tickAt(i).getPending()).isEmpty();
      }
    }
    close();
    assertThat(env.counts()).hasSize(200);
    assertThat(env.faults()).isEmpty();
  }

  @Test
  void saysWhatItDroppedDuringAnOutage() throws Exception {
    env.maxHeapBytes = 1 << 20;
    open("ellzero.capacity=10");
    CountDownLatch stuck = new CountDownLatch(1);
    CompletableFuture<RecordMetadata> back = new CompletableFuture<>();
    env.outcome =
        () -> {
          stuck.countDown();
          return back;
        };
    env.now += 1000 * MINUTE;
    env.startLoop();
    stuck.await();
    for (int i = 0; i < 1000; i++) {
      poll("orders", i, SHOP.integer(START + i * MINUTE, i));
    }
    back.complete(null);
    interceptor.close();

    int kept = env.counts().size();
    assertThat(kept).isBetween(50, 128);
    assertThat(env.faults()).hasSize(1);
    SenderFault fault = env.faults().get(0);
    assertThat(List.of(fault.getFrom(), fault.getTo(), fault.getCaveat().getCount()))
        .containsExactly(START + kept * MINUTE, START + 999 * MINUTE, 1000L - kept);
    assertThat(fault.getCaveat().getKind()).isEqualTo("SENDER_MISSING");
  }

  @Test
  void keepsAStatusUnderTheRecordLimitWithAnyNumberOfTopics() throws Exception {
    open();
    String last = "";
    for (int i = 0; i < 4000; i++) {
      last = "t".repeat(245) + i;
      poll(last, 0, SHOP.integer(START, 0));
    }
    assertThat(env.tickAt(0).getPositions())
        .hasSizeBetween(1000, 2000)
        .last()
        .isEqualTo(new ConsumedOffsets(last, 0, 0L, 0L));
  }

  private void open(String... settings) {
    interceptor = new AuditConsumerInterceptor<>(env.get());
    interceptor.configure(FakeEnvironment.config(settings));
  }

  private void close() {
    env.startLoop();
    interceptor.close();
  }

  private void poll(String topic, long offset, byte[]... stamps) {
    List<ConsumerRecord<String, String>> records = new ArrayList<>();
    for (byte[] stamp : stamps) {
      ConsumerRecord<String, String> record =
          new ConsumerRecord<>(topic, 0, offset + records.size(), "k", "v");
      if (stamp != null) {
        record.headers().add(Stamp.HEADER, stamp);
      }
      records.add(record);
    }
    ConsumerRecords<String, String> polled =
        new ConsumerRecords<>(Map.of(new TopicPartition(topic, 0), records), Map.of());
    assertThat(interceptor.onConsume(polled)).isSameAs(polled);
  }
}
