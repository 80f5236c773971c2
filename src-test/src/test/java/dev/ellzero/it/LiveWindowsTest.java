package dev.ellzero.it;

import static dev.ellzero.it.ExactSum.bySlot;
import static dev.ellzero.it.ExactSum.exact;
import static dev.ellzero.it.TestKafka.patiently;
import static dev.ellzero.it.TestKafka.unique;
import static dev.ellzero.it.TestKafka.update;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.avro.RejectionCause;
import dev.ellzero.avro.ReportRecord;
import dev.ellzero.avro.ReportStatus;
import dev.ellzero.cli.internal.run.EmbeddedJob;
import dev.ellzero.flink.internal.wire.FieldCodecs;
import dev.ellzero.it.ExactSum.Slot;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.junit.jupiter.api.Test;

class LiveWindowsTest {
  private static final Instant T0 = Instant.parse("2020-01-05T10:00:00Z");
  private static final Duration MINUTE = Duration.ofMinutes(1);

  private final TestKafka kafka = TestKafka.shared();
  private final String name = unique("live");
  private final ExactSum truth = new ExactSum();

  @Test
  void anIdlePartitionDoesNotStallWindowsAndItsLateRecordIsKeptWhole() throws Exception {
    String topic = kafka.topic("in", 2);
    send(topic, 0, "a", 1, 0);
    send(topic, 0, "b", 2, 10);
    send(topic, 0, "c", 3, 70);
    try (EmbeddedJob job = start("--plus kafka:" + topic + " --idle-after 1s --close-after 1h")) {
      List<ReportRecord> closed = kafka.awaitReports(name, all -> !all.isEmpty());
      assertThat(bySlot(closed)).isEqualTo(Map.of(slot(0), truth.windows(MINUTE).get(slot(0))));

      // The other subtask has seen no record, and must still know that the window has closed.
      byte[] late = update("k", "late", 9L, T0.plusSeconds(20));
      kafka.send(topic, 1, late);
      kafka.flush();
      patiently().until(() -> job.summary().rejected() == 1);
      assertThat(patiently().until(() -> kafka.rejected(name + "-rejected"), all -> !all.isEmpty()))
          .singleElement()
          .satisfies(
              record -> {
                assertThat(record.getCause()).isEqualTo(RejectionCause.LATE);
                assertThat(record.getPartition()).isEqualTo(1);
                assertThat(FieldCodecs.bytesOf(record.getOriginal())).isEqualTo(late);
              });
    }
  }

  @Test
  void aPartitionOfOnlyTombstonesDoesNotStallWindows() throws Exception {
    String topic = kafka.topic("in", 2);
    send(topic, 0, "a", 1, 0);
    send(topic, 0, "b", 2, 70);
    try (EmbeddedJob job = start("--plus kafka:" + topic + " --idle-after 2s --close-after 1h")) {
      patiently()
          .until(
              () -> {
                kafka.send(topic, 1, (byte[]) null);
                return !job.summary().reports().isEmpty();
              });
      assertThat(bySlot(kafka.awaitReports(name, all -> !all.isEmpty())))
          .isEqualTo(Map.of(slot(0), Map.of("a", "1")));
    }
  }

  @Test
  void changesShowEntriesGoingToZeroWhenTheWholeTopicFallsSilent() throws Exception {
    String topic = kafka.topic("in", 1);
    send(topic, 0, "a", 4, 0);
    try (EmbeddedJob job =
        start("--plus kafka:" + topic + " --changes --idle-after 300ms --close-after 600ms")) {
      assertThat(bySlot(kafka.awaitReports(name, all -> all.size() == 2)))
          .isEqualTo(truth.windows(MINUTE, MINUTE, true));
      assertThat(job.summary().rejected()).isZero();
    }
  }

  @Test
  void theLastWindowClosesWhenAllIsQuietButNotWhileATransactionIsOpen() throws Exception {
    String topic = kafka.topic("in", 2);
    String clock = kafka.topic("other", 1);
    send(topic, 0, "a", 1, 0);
    try (KafkaProducer<byte[], byte[]> producer =
        kafka.newProducer(Map.of("transactional.id", name))) {
      producer.initTransactions();
      producer.beginTransaction();
      producer.send(new ProducerRecord<>(topic, 1, null, update("k", "b", 2L, T0))).get();
      truth.add("k", "b", 2, T0);
      String quick = " --idle-after 300ms --close-after 600ms";
      // A twin on a topic with no transaction shows that the set time has passed.
      kafka.send(clock, 0, update("k", "a", 1L, T0));
      kafka.flush();
      try (EmbeddedJob job = start("--plus kafka:" + topic + quick)) {
        patiently().until(() -> job.summary().records() == 1);
        try (EmbeddedJob twin = start(unique("twin"), "--plus kafka:" + clock + quick)) {
          patiently().until(() -> !twin.summary().reports().isEmpty());
        }
        assertThat(job.summary().reports()).isEmpty();

        producer.commitTransaction();
        assertThat(bySlot(kafka.awaitReports(name, all -> !all.isEmpty())))
            .isEqualTo(truth.windows(MINUTE));
      }
    }
  }

  @Test
  void aLateUpdateGivesTheNextRevisionUntilTheAllowanceHasPassed() throws Exception {
    String topic = kafka.topic("in", 1);
    send(topic, 0, "a", 1, 0);
    send(topic, 0, "b", 2, 30);
    send(topic, 0, "c", 3, 70);
    try (EmbeddedJob job = start("--plus kafka:" + topic + " --lateness 2m --close-after 1h")) {
      assertThat(kafka.awaitReports(name, all -> all.size() == 1).get(0).getRevision()).isZero();

      send(topic, 0, "a", -1, 5);
      ReportRecord revised = kafka.awaitReports(name, all -> all.size() == 2).get(1);
      assertThat(revised.getRevision()).isEqualTo(1);
      assertThat(revised.getWindowStart()).isEqualTo(T0);
      assertThat(exact(revised)).isEqualTo(truth.windows(MINUTE).get(slot(0)));

      // A request can name the retained window, an open one, and the running total.
      assertThat(exact(kafka.ask(name, "k", T0))).isEqualTo(exact(revised));
      assertThat(exact(kafka.ask(name, "k", T0.plus(MINUTE)))).isEqualTo(Map.of("c", "3"));
      assertThat(kafka.ask(name, "k", T0.plusSeconds(1)).getReason()).contains("no window starts");

      send(topic, 0, "d", 4, 190);
      kafka.send(topic, 0, update("k", "gone", 1L, T0));
      kafka.flush();
      kafka.awaitReports(name, all -> all.size() == 3);
      patiently().until(() -> job.summary().rejected() == 1);
      ReportRecord expired = kafka.ask(name, "k", T0);
      assertThat(expired.getStatus()).isEqualTo(ReportStatus.FAILED);
      assertThat(expired.getReason()).contains("freed");
      assertThat(exact(kafka.ask(name, "k", null))).isEqualTo(truth.total("k"));
    }
  }

  @Test
  void oneRecordYearsAheadOfItsPartitionClosesNoWindow() throws Exception {
    String topic = kafka.topic("in", 1);
    for (int second = 0; second < 200; second += 10) {
      send(topic, 0, "id" + second, 1, second);
      if (second % 70 == 0) {
        send(topic, 0, "stray" + second, 1, 100_000_000 + second);
      }
    }
    Run run = bounded("--plus kafka:" + topic);
    assertThat(run.status()).as(run.err()).isZero();
    assertThat(bySlot(run.reports())).isEqualTo(truth.windows(MINUTE));
  }

  @Test
  void aReplayAtVeryDifferentSpeedsGivesTheReportsOfALiveRun() throws Exception {
    String fast = kafka.topic("fast", 2);
    String slow = kafka.topic("slow", 2);
    Random random = new Random(4);
    int ids = 400;
    for (int id = 0; id < ids; id++) {
      send(fast, id % 2, "id" + id, 1, id * 3L);
    }
    String sources = "--plus kafka:" + fast + " --minus kafka:" + slow;
    Map<Slot, Map<String, String>> expected;
    try (EmbeddedJob job = start(sources + " --idle-after 1h")) {
      patiently().until(() -> job.summary().records() == ids);
      for (int id = 0; id < ids; id++) {
        if (random.nextInt(10) > 0) {
          kafka.send(slow, id % 2, update("k", "id" + id, 1L, T0.plusSeconds(id * 3L)));
          truth.add("k", "id" + id, -1, T0.plusSeconds(id * 3L));
        }
        Thread.sleep(5);
      }
      kafka.flush();
      expected = truth.windows(MINUTE);
      assertThat(bySlot(kafka.awaitReports(name, all -> all.size() == expected.size() - 1)))
          .allSatisfy((slot, entries) -> assertThat(entries).isEqualTo(expected.get(slot)));
      assertThat(job.summary().rejected()).isZero();
    }
    // One topic comes a record at a time, and the other in one fetch.
    Run replay = bounded(sources + " --with kafka.max.poll.records=1");
    assertThat(bySlot(replay.reports())).isEqualTo(expected);
  }

  @Test
  void theStateOfAWindowIsFreedWhenItExpires() throws Exception {
    String topic = kafka.topic("in", 1);
    try (EmbeddedJob job =
        start("--plus kafka:" + topic + " --slide 20s --changes --lateness 30s --no-total")) {
      send(topic, 0, "a", 1, 0);
      patiently().until(() -> job.summary().records() == 1);
      long ofOneKey = patiently().until(() -> keyedStateBytes(job), bytes -> bytes > 0);
      for (int key = 0; key < 300; key++) {
        kafka.send(topic, 0, update("key" + key, "a", 1L, T0));
      }
      kafka.flush();
      patiently().until(() -> keyedStateBytes(job) > ofOneKey + 30_000);

      send(topic, 0, "a", 1, 600);
      patiently()
          .untilAsserted(() -> assertThat(keyedStateBytes(job)).isLessThan(ofOneKey + 1_000));
    }
  }

  private static long keyedStateBytes(EmbeddedJob job) throws Exception {
    var graph = job.graph();
    var last = graph.getCheckpointStatsSnapshot().getHistory().getLatestCompletedCheckpoint();
    return last == null
        ? 0
        : graph.getAllVertices().values().stream()
            .filter(task -> task.getName().contains("sketch state"))
            .mapToLong(task -> last.getTaskStateStats(task.getJobVertexId()).getStateSize())
            .sum();
  }

  private EmbeddedJob start(String options) throws Exception {
    return start(name, options);
  }

  private EmbeddedJob start(String job, String options) throws Exception {
    return Run.start(
        options
            + " --window 1m --bootstrap-servers %s --name %s --output kafka:%s --parallelism 2"
            + " --checkpoint-every 300ms",
        kafka.bootstrapServers(),
        job,
        job);
  }

  private Run bounded(String sources) {
    return Run.of(
        "run " + sources + " --window 1m --bounded --output-format json --bootstrap-servers %s",
        kafka.bootstrapServers());
  }

  private static Slot slot(int second) {
    return new Slot("k", T0.plusSeconds(second));
  }

  private void send(String topic, int partition, String id, long value, long second) {
    kafka.send(topic, partition, update("k", id, value, T0.plusSeconds(second)));
    kafka.flush();
    truth.add("k", id, value, T0.plusSeconds(second));
  }
}
