package dev.ellzero.it.release;

import static dev.ellzero.it.ExactSum.bySlot;
import static dev.ellzero.it.ExactSum.exact;
import static dev.ellzero.it.TestKafka.patiently;
import static dev.ellzero.it.release.fixtures.TopicPair.SAVED_SECONDS;
import static dev.ellzero.it.release.fixtures.TopicPair.T0;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ellzero.avro.ReportRecord;
import dev.ellzero.cli.internal.run.EmbeddedJob;
import dev.ellzero.it.ExactSum.Slot;
import dev.ellzero.it.TestKafka;
import dev.ellzero.it.release.fixtures.TopicPair;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.TransactionDescription;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ReleasedTopicJobsRestoreTest {
  private static final String RESUME = "--output kafka:%s --parallelism %s --from-savepoint %s";
  private static final int SECONDS = 310;

  private static TopicPair sliding;

  private final TestKafka kafka = TestKafka.shared();
  @TempDir private Path folder;

  @BeforeAll
  static void fillTheTopics() throws Exception {
    sliding = new TopicPair("released-sliding");
    sliding.send(0, SAVED_SECONDS, true);
    sliding.send(SAVED_SECONDS, SECONDS, false);
  }

  @Test
  void aSlidingWindowCommitsItsPendingTransactionAndCarriesOn() throws Exception {
    String output = kafka.topic("resumed", 1);
    Path savepoint = withTransaction(output, false);
    assertThat(kafka.read(output)).isEmpty();
    Map<Slot, Map<String, String>> closed =
        sliding.truth.windows(Duration.ofMinutes(2), Duration.ofMinutes(1), false);
    closed
        .keySet()
        .removeIf(slot -> slot.start().plusSeconds(120).isAfter(T0.plusSeconds(SECONDS)));

    try (EmbeddedJob job =
        start(sliding.slidingWindow("--checkpoint-every 300ms " + RESUME, output, 2, savepoint))) {
      patiently()
          .until(() -> job.await(Duration.ZERO) || kafka.read(output).size() >= closed.size());
      assertThat(bySlot(kafka.reports(output))).isEqualTo(closed);
      assertThat(job.graph().getFailureInfo()).isNull();
    }

    // The run above has not reused the transactional id, so the broker still knows the outcome.
    String again = kafka.topic("again", 1);
    try (EmbeddedJob job =
        start(sliding.slidingWindow("--checkpoint-every 300ms " + RESUME, again, 1, savepoint))) {
      patiently().until(() -> job.await(Duration.ZERO) || !kafka.read(again).isEmpty());
      assertThat(job.graph().getFailureInfo()).isNull();
    }
  }

  @Test
  void itStopsIfThatTransactionWasAborted() throws Exception {
    String output = kafka.topic("resumed", 1);
    Path savepoint = withTransaction(output, true);

    try (EmbeddedJob job = start(sliding.slidingWindow(RESUME, output, 1, savepoint))) {
      assertThatThrownBy(() -> job.await(Duration.ofMinutes(2)))
          .hasMessageContaining("is lost: the broker aborted");
    }
  }

  @Test
  void aRunningTotalKeepsItsSumsAndRevisions() throws Exception {
    TopicPair topics = new TopicPair("released-total");
    topics.send(0, SAVED_SECONDS, true);
    topics.send(SAVED_SECONDS, SECONDS, false);
    Path savepoint = ReleasedFixtures.path("running-total");

    Map<String, ReportRecord> newest = new HashMap<>();
    try (EmbeddedJob job = start(topics.runningTotal(RESUME, topics.name, 1, savepoint))) {
      patiently()
          .until(
              () -> {
                kafka.reports(topics.name).forEach(report -> newest.put(report.getKey(), report));
                return job.await(Duration.ZERO)
                    || newest.values().stream().mapToLong(ReportRecord::getUpdates).sum()
                        == TopicPair.records(SECONDS);
              });
    }

    for (String key : TopicPair.KEYS) {
      assertThat(exact(newest.get(key))).isNotEmpty().isEqualTo(topics.truth.total(key));
    }
    assertThat(kafka.reports(topics.name)).allMatch(report -> report.getRevision() > 0);
  }

  /**
   * Gives this broker the transaction that was pending in the savepoint, with the same id and
   * records. A broker picks the producer id and epoch itself, so those go into a copy of the
   * savepoint, which is returned.
   */
  private Path withTransaction(String topic, boolean aborted) throws Exception {
    List<String> lines =
        Files.readAllLines(ReleasedFixtures.path("sliding-window-transaction.txt"));
    String id = lines.get(0);
    KafkaProducer<byte[], byte[]> producer =
        kafka.newProducer(Map.of("transactional.id", id, "transaction.timeout.ms", "600000"));
    producer.initTransactions();
    producer.beginTransaction();
    HexFormat hex = HexFormat.of();
    for (String line : lines.subList(1, lines.size())) {
      String[] record = line.split(" ");
      producer
          .send(new ProducerRecord<>(topic, hex.parseHex(record[0]), hex.parseHex(record[1])))
          .get();
    }
    TransactionDescription open =
        kafka.admin().describeTransactions(List.of(id)).description(id).get();
    if (aborted) {
      producer.abortTransaction();
    }
    producer.close(Duration.ZERO); // With time to spare, it would abort the transaction.

    // The connector stores a committable as its length, then epoch, producer id and id.
    int length = Short.BYTES + Long.BYTES + Short.BYTES + id.length();
    String lengthBytes =
        new String(ByteBuffer.allocate(Integer.BYTES).putInt(length).array(), ISO_8859_1);
    Path savepoint = ReleasedFixtures.copy("sliding-window", folder);
    int patched = 0;
    try (Stream<Path> files = Files.list(savepoint)) {
      for (Path file : files.toList()) {
        byte[] bytes = Files.readAllBytes(file);
        String text = new String(bytes, ISO_8859_1);
        int start = text.indexOf(id) + id.length() - length;
        if (text.contains(id) && text.startsWith(lengthBytes, start - Integer.BYTES)) {
          ByteBuffer.wrap(bytes, start, length)
              .putShort((short) open.producerEpoch())
              .putLong(open.producerId());
          Files.write(file, bytes);
          patched++;
        }
      }
    }
    assertThat(patched).as("pending transactions in the savepoint").isOne();
    return savepoint;
  }

  private static EmbeddedJob start(List<String> options) throws Exception {
    return EmbeddedJob.start(options, new PrintStream(OutputStream.nullOutputStream()));
  }
}
