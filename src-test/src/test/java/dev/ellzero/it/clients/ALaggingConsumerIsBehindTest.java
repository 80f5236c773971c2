package dev.ellzero.it.clients;

import static dev.ellzero.it.TestKafka.patiently;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.it.Run;
import dev.ellzero.it.TestKafka;
import dev.ellzero.it.faults.Jvm;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A live job says who lags, and takes that back when the consumer has caught up. */
@Tag("slow")
class ALaggingConsumerIsBehindTest {
  private final TestKafka kafka = TestKafka.shared();
  private final String output = TestKafka.unique("reports");
  @TempDir private Path folder;

  @Test
  void untilItCatchesUpAlsoAcrossAKillOfTheJob() throws Exception {
    Audit audit = new Audit(kafka);
    String early = kafka.topic("early", 1);
    String late = kafka.topic("late", 1);
    List<String> options =
        Run.words(
            "--plus kafka:%s --minus kafka:%s --bootstrap-servers %s --name %s --output kafka:%s"
                + " --state-dir state --checkpoint-every 500ms --parallelism 2",
            audit.sent, audit.received, kafka.bootstrapServers(), output, output);
    try (Producer<String, String> staying = audit.producer("staying");
        Consumer<String, String> consumer =
            audit.consumer("sluggard", List.of(), "max.poll.records", "1")) {
      try (Producer<String, String> leaving = audit.producer("leaving")) {
        audit.send(leaving, early, 30);
      }
      audit.send(staying, late, 30);
      TopicPartition first = new TopicPartition(early, 0);
      TopicPartition second = new TopicPartition(late, 0);
      consumer.assign(List.of(first, second));
      consumer.pause(List.of(second));
      audit.readThrough(consumer, 9);
      patiently().until(() -> !audit.records(audit.received).isEmpty());

      try (Jvm job = Jvm.run(folder, Map.of(), options)) {
        for (String topic : List.of(early, late)) {
          awaitBehind(job, audit, topic);
        }
        audit.readThrough(consumer, 29);
        awaitClean(job, audit, early);
        job.kill();
      }

      consumer.resume(List.of(second));
      audit.readThrough(consumer, 19);
      try (Jvm job = Jvm.run(folder, Map.of(), options)) {
        awaitBehind(job, audit, late);
        // A real loss must outlast the caveat.
        consumer.seek(second, 21);
        audit.readThrough(consumer, 29);
        awaitClean(job, audit, late);
        assertThat(job.log()).contains("resuming from");
      }
    }
    audit.assertExact(Reports.newestOf(kafka.details(output)));
    assertThat(audit.tally(late).differences()).isEqualTo(Map.of("m50", 1L));
    assertThat(new Reports(kafka.details(output)).withoutCaveats().all())
        .flatExtracting(ReportRecord::getEntries)
        .extracting("id")
        .containsOnly("m50");
  }

  private void awaitBehind(Jvm job, Audit audit, String topic) {
    awaitCounts(job, audit, topic);
    patiently()
        .untilAsserted(() -> newest(job, topic).assertEntriesAreInDoubt("BEHIND", "sluggard"));
  }

  private void awaitClean(Jvm job, Audit audit, String topic) {
    awaitCounts(job, audit, topic);
    patiently().untilAsserted(() -> assertThat(newest(job, topic).caveats()).isEmpty());
  }

  /** Waits until the reports of a topic cover all that the clients have done. */
  private void awaitCounts(Jvm job, Audit audit, String topic) {
    patiently().untilAsserted(() -> audit.tally(topic).check(newest(job, topic)));
  }

  private Reports newest(Jvm job, String topic) throws Exception {
    if (!ProcessHandle.of(job.pid()).map(ProcessHandle::isAlive).orElse(false)) {
      throw new IllegalStateException(job.log());
    }
    return Reports.newestOf(kafka.details(output)).of(topic);
  }
}
