package dev.ellzero.it.clients;

import static dev.ellzero.it.TestKafka.patiently;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.it.Run;
import dev.ellzero.it.TestKafka;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Clients that deliver all their sketches get exact reports without a caveat. */
@Tag("slow")
class LossesAreNamedTest {
  private final TestKafka kafka = TestKafka.shared();

  @Test
  void severalProducersAndAGroupThroughRebalances() throws Exception {
    Audit audit = new Audit(kafka);
    List<String> topics = List.of(kafka.topic("orders", 4), kafka.topic("payments", 3));
    try (Producer<String, String> one = audit.producer("one");
        Producer<String, String> two = audit.producer("two")) {
      Runnable traffic =
          () -> {
            topics.forEach(topic -> audit.send(one, topic, 5));
            audit.send(two, topics.get(0), 5);
          };
      Consumer<String, String> first = audit.consumer("first", topics);
      readTogether(audit, traffic, List.of(first));
      try (Producer<String, String> brief = audit.producer("brief")) {
        audit.send(brief, topics.get(1), 100);
      }
      try (Consumer<String, String> second = audit.consumer("second", topics)) {
        readTogether(audit, traffic, List.of(first, second));
        first.close();
        readTogether(audit, traffic, List.of(second));
        one.flush();
        two.flush();
        audit.readAll(second);
      }
    }
    Reports reports = audit.reports();
    audit.assertExact(reports);
    assertThat(reports.of(topics.get(0)).all()).hasSizeGreaterThan(1);

    Reports atTheBroker =
        audit.reports("--plus kafka:%s --minus kafka:%s", audit.sent, topics.get(0));
    assertThat(atTheBroker.of(topics.get(0)).caveats()).isEmpty();
    assertThat(atTheBroker.of(topics.get(0)).entries()).isEmpty();
    atTheBroker.of(topics.get(1)).assertEntriesAreInDoubt("BEHIND", "origin topic");
  }

  /** Keeps messages flowing until each member has read some, and then into the next window. */
  private static void readTogether(
      Audit audit, Runnable traffic, List<Consumer<String, String>> members) {
    Set<Consumer<String, String>> served = new HashSet<>();
    Runnable step =
        () -> {
          traffic.run();
          members.stream().filter(member -> !audit.poll(member).isEmpty()).forEach(served::add);
        };
    patiently()
        .until(
            () -> {
              step.run();
              return served.size() == members.size();
            });
    Audit.duringWindows(1, step);
  }

  @Test
  void aSeekPastThreeMessagesAndBackOverTwoIsNamedAndPlacedAtItsHop() throws Exception {
    Audit audit = new Audit(kafka);
    String topic = kafka.topic("orders", 1);
    try (Producer<String, String> producer = audit.producer("shop")) {
      audit.send(producer, topic, 30);
      Audit.duringWindows(1, () -> {});
      audit.send(producer, topic, 30);
    }
    try (Consumer<String, String> consumer =
        audit.consumer("billing", List.of(topic), "max.poll.records", "1")) {
      audit.readThrough(consumer, 9);
      consumer.seek(new TopicPartition(topic, 0), 13);
      audit.readThrough(consumer, 41);
      consumer.seek(new TopicPartition(topic, 0), 40);
      audit.readThrough(consumer, 59);
    }
    assertThat(audit.tally(topic).differences())
        .isEqualTo(Map.of("m10", 1L, "m11", 1L, "m12", 1L, "m40", -1L, "m41", -1L));

    String sources = "--plus kafka:%s --minus kafka:%s";
    Run endToEnd = audit.run(sources + " --check", audit.sent, audit.received);
    assertThat(endToEnd.status()).as(endToEnd.err()).isEqualTo(4);
    audit.assertExact(Reports.newestOf(endToEnd.details()));

    audit.assertExact(audit.reports(sources, topic, audit.received));
    Reports beforeTheBroker = audit.reports(sources + " --check", audit.sent, topic);
    assertThat(beforeTheBroker.entries()).isEmpty();
    assertThat(beforeTheBroker.updates(-1)).isEqualTo(60);
  }

  @Test
  void aSketchRecordSentTwiceCountsOnce() throws Exception {
    Audit audit = new Audit(kafka);
    String topic = kafka.topic("orders", 2);
    try (Producer<String, String> producer = audit.producer("shop")) {
      audit.send(producer, topic, 200);
    }
    try (Consumer<String, String> consumer = audit.consumer("billing", List.of(topic))) {
      audit.readAll(consumer);
    }
    // A retry repeats a record at once; a copy of the topic may repeat all of them later.
    String retried = kafka.topic("audit-sent", 1);
    for (ConsumerRecord<byte[], byte[]> record : kafka.read(audit.sent)) {
      kafka.send(retried, 0, record.value());
      kafka.send(retried, 0, record.value());
    }
    for (ConsumerRecord<byte[], byte[]> record : kafka.read(audit.received)) {
      kafka.send(audit.received, record.partition(), record.value());
    }
    kafka.flush();

    audit.assertExact(audit.reports("--plus kafka:%s --minus kafka:%s", retried, audit.received));
  }

  @Test
  void twoGroupsAreNeverSummed() throws Exception {
    Audit audit = new Audit(kafka);
    String topic = kafka.topic("orders", 1);
    String billing = TestKafka.unique("billing");
    String shipping = TestKafka.unique("shipping");
    try (Producer<String, String> producer = audit.producer("shop")) {
      audit.send(producer, topic, 20);
    }
    try (Consumer<String, String> consumer =
        audit.consumer("biller", List.of(topic), "group.id", billing, "max.poll.records", "1")) {
      audit.readThrough(consumer, 4);
      consumer.seek(new TopicPartition(topic, 0), 6);
      audit.readThrough(consumer, 19);
    }
    try (Consumer<String, String> consumer =
        audit.consumer("shipper", List.of(topic), "group.id", shipping)) {
      // Past the exact count, which is the other group's.
      List<ConsumerRecord<String, String>> read = new ArrayList<>();
      patiently()
          .until(
              () -> {
                consumer.poll(Duration.ofMillis(50)).forEach(read::add);
                return read.size() == 20;
              });
    }

    String sources = "--plus kafka:%s --minus kafka:%s";
    Run both = audit.run(sources, audit.sent, audit.received);
    assertThat(both.status()).as(both.out()).isNotZero();
    assertThat(both.out()).isEmpty();
    assertThat(both.err()).contains(billing, shipping, "--with group=");

    sources += " --with group=%s";
    audit.assertExact(audit.reports(sources, audit.sent, audit.received, billing));
    Reports other = audit.reports(sources + " --check", audit.sent, audit.received, shipping);
    assertThat(other.entries()).isEmpty();
    assertThat(other.updates(-1)).isEqualTo(20);
  }
}
