package dev.ellzero.it.clients;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.avro.SenderStatus;
import dev.ellzero.avro.SketchRecord;
import dev.ellzero.avro.v2.CaveatRecord;
import dev.ellzero.it.TestKafka;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** What the interceptors cannot see, or did not deliver, is a caveat and never a bare loss. */
@Tag("slow")
class DoubtsAreToldTest {
  private final TestKafka kafka = TestKafka.shared();

  @Test
  void aConsumerThatClosedWithABacklogIsBehindUntilAnotherReadsOn() throws Exception {
    Audit audit = new Audit(kafka);
    String topic = kafka.topic("orders", 1);
    try (Producer<String, String> producer = audit.producer("shop")) {
      audit.send(producer, topic, 20);
      Audit.duringWindows(1, () -> {});
      audit.send(producer, topic, 20);
    }
    try (Consumer<String, String> consumer =
        audit.consumer("quitter", List.of(topic), "max.poll.records", "1")) {
      audit.readThrough(consumer, 29);
    }
    Reports reports = audit.reports();
    audit.tally(topic).check(reports);
    reports.assertEntriesAreInDoubt("BEHIND", "quitter");
    assertThat(reports.where(report -> report.getEntries().isEmpty()).caveats()).isEmpty();

    try (Consumer<String, String> consumer = audit.consumer("successor", List.of(topic))) {
      audit.readAll(consumer);
    }
    audit.assertExact(audit.reports());
  }

  @Test
  void unstampedMessagesAndTransactionsTouchOnlyTheirTopics() throws Exception {
    Audit audit = new Audit(kafka);
    String plain = kafka.topic("plain", 1);
    String mixed = kafka.topic("mixed", 1);
    String ledger = kafka.topic("ledger", 1);
    for (int i = 0; i < 7; i++) {
      kafka.send(mixed, 0, "unstamped");
    }
    kafka.flush();
    try (Producer<String, String> producer = audit.producer("shop")) {
      audit.send(producer, plain, 20);
      audit.send(producer, mixed, 20);
    }
    try (Producer<String, String> producer =
        audit.producer("bank", "transactional.id", TestKafka.unique("bank"))) {
      producer.initTransactions();
      producer.beginTransaction();
      producer.send(new ProducerRecord<>(ledger, "aborted", ledger)).get();
      producer.abortTransaction();
      producer.beginTransaction();
      audit.send(producer, ledger, 20);
      producer.commitTransaction();
    }
    try (Consumer<String, String> consumer =
        audit.consumer(
            "billing", List.of(plain, mixed, ledger), "isolation.level", "read_committed")) {
      audit.readAll(consumer);
    }

    Reports reports = audit.reports();
    audit.tally(plain).check(reports.of(plain));
    assertThat(reports.of(plain).caveats()).isEmpty();

    audit.tally(mixed).check(reports.of(mixed));
    List<CaveatRecord> unstamped = reports.of(mixed).caveats();
    assertThat(unstamped).extracting(CaveatRecord::getKind).containsOnly("REJECTED");
    assertThat(unstamped.stream().mapToLong(CaveatRecord::getCount).sum()).isEqualTo(7);

    // No interceptor sees an abort, so the aborted message reads as lost.
    assertThat(reports.of(ledger).entries()).isEqualTo(Map.of("aborted", 1L));
    reports.of(ledger).assertEntriesAreInDoubt("SENDER_MISSING", "bank");
  }

  @Test
  void aSkippedSequenceNumberNamesItsSender() throws Exception {
    Audit audit = new Audit(kafka);
    String topic = kafka.topic("orders", 1);
    try (Producer<String, String> producer = audit.producer("shop")) {
      audit.send(producer, topic, 20);
    }
    try (Consumer<String, String> consumer = audit.consumer("billing", List.of(topic))) {
      audit.readAll(consumer);
    }
    String sources = "--plus kafka:%s --minus kafka:%s";
    audit
        .reports(sources, withoutSketches(audit.sent), audit.received)
        .assertEntriesAreInDoubt("SENDER_MISSING", "shop");
    audit
        .reports(sources, audit.sent, withoutSketches(audit.received))
        .assertEntriesAreInDoubt("SENDER_MISSING", "billing");
  }

  /** Returns a copy of a topic that has only its statuses. */
  private String withoutSketches(String topic) throws Exception {
    String copy = kafka.topic("audit-copy", 1);
    for (ConsumerRecord<byte[], byte[]> record : kafka.read(topic)) {
      if (SketchRecord.getDecoder().decode(record.value()).getBody() instanceof SenderStatus) {
        kafka.send(copy, 0, record.value());
      }
    }
    kafka.flush();
    return copy;
  }
}
