package dev.ellzero.it.faults;

import static dev.ellzero.it.ExactSum.bySlot;
import static dev.ellzero.it.ExactSum.exact;
import static dev.ellzero.it.TestKafka.patiently;
import static dev.ellzero.it.TestKafka.unique;
import static dev.ellzero.it.TestKafka.update;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.MINUTES;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.avro.ReportRecord;
import dev.ellzero.it.ExactSum;
import dev.ellzero.it.ExactSum.Slot;
import dev.ellzero.it.Run;
import dev.ellzero.it.TestKafka;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.stream.IntStream;
import org.apache.kafka.clients.admin.NewPartitions;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.awaitility.Awaitility;

/**
 * A steady load on two topics, with a few messages lost, duplicated, altered or unreadable, and the
 * check that a job has reported each of them once.
 */
final class Traffic implements AutoCloseable {
  static final Instant T0 = Instant.parse("2026-01-05T10:00:00Z");
  static final Duration WINDOW = Duration.ofSeconds(1);

  private static final int IDS_A_TICK = 200;
  private static final long TICK_MILLIS = 50;

  final String name = unique("audit");
  final String sent;
  final String received;
  final ExactSum truth = new ExactSum();

  private final TestKafka kafka;
  private final Random random = new Random(1);

  /** A message that was skipped or repeated on both sides shows in this count alone. */
  private final Map<Slot, Long> updates = new HashMap<>();

  private final List<String> unreadable = new ArrayList<>();
  private final ScheduledExecutorService ticks = Executors.newSingleThreadScheduledExecutor();
  private Future<?> flow;
  private int sentPartitions = 3;
  private long next;

  Traffic(TestKafka kafka) throws Exception {
    this.kafka = kafka;
    sent = kafka.topic("sent", sentPartitions);
    received = kafka.topic("received", 2);
  }

  /** Returns the options of the job that audits this traffic, followed by more. */
  List<String> options(String more, Object... values) {
    List<String> options =
        Run.words(
            "--plus kafka:%s --minus kafka:%s --bootstrap-servers %s --name %s --output kafka:%s"
                + " --window 1s --out-of-order 0 --close-after 1h --id-type long --capacity 5000",
            sent, received, kafka.bootstrapServers(), name, name);
    options.addAll(Run.words(more, values));
    return options;
  }

  /** Sends 8,000 records a second until {@link #end}. */
  Traffic flowing() {
    flow = ticks.scheduleWithFixedDelay(() -> send(IDS_A_TICK), 0, TICK_MILLIS, MILLISECONDS);
    return this;
  }

  /** Sends the next messages, a millisecond of event time apart. */
  synchronized void send(int ids) {
    for (long end = next + ids; next < end; next++) {
      String key = "k" + random.nextInt(4);
      String value = BigDecimal.valueOf(1 + random.nextInt(99_999), 2).toPlainString();
      send(sent, random.nextInt(sentPartitions), key, value);
      int fate = random.nextInt(300);
      for (int copies = fate == 0 ? 0 : fate == 1 ? 2 : 1; copies > 0; copies--) {
        send(received, random.nextInt(2), key, fate == 2 ? value + "5" : value);
      }
      if (fate == 3 && next > 1_000) {
        unreadable.add("noise " + next);
        kafka.send(received, 0, "noise " + next);
      }
    }
  }

  private void send(String topic, int partition, String key, String value) {
    Instant time = T0.plusMillis(next);
    kafka.send(topic, partition, update(key, next, value, time));
    count(key, next, topic.equals(sent) ? value : "-" + value, time);
  }

  private void count(String key, long id, String value, Instant time) {
    truth.add(key, id, value, time);
    updates.merge(new Slot(key, time.truncatedTo(ChronoUnit.SECONDS)), 1L, Long::sum);
  }

  /** Sends updates that nothing cancels, in a transaction that is left open for a moment. */
  void transact(KafkaProducer<byte[], byte[]> producer, boolean commit) throws Exception {
    producer.beginTransaction();
    synchronized (this) {
      kafka.flush();
      Instant time = T0.plusMillis(next);
      for (int partition = 0; partition < sentPartitions; partition++) {
        long id = -next - partition;
        producer.send(new ProducerRecord<>(sent, partition, null, update("k0", id, "7", time)));
        if (commit) {
          count("k0", id, "7", time);
        }
      }
      producer.flush();
    }
    awaitMore(500);
    if (commit) {
      producer.commitTransaction();
    } else {
      producer.abortTransaction();
    }
  }

  /** Adds a partition, and sends to it from now on. */
  synchronized void addPartition() throws Exception {
    kafka
        .admin()
        .createPartitions(Map.of(sent, NewPartitions.increaseTo(sentPartitions + 1)))
        .all()
        .get();
    sentPartitions++;
  }

  synchronized long ids() {
    return next;
  }

  void awaitMore(int ids) {
    long target = ids() + ids;
    patiently().until(() -> ids() >= target);
  }

  /** Waits until the job commits a window that was still being sent when this was called. */
  void awaitFreshReports() {
    Instant now = T0.plusMillis(ids());
    kafka.awaitReports(name, all -> all.stream().anyMatch(r -> r.getWindowEnd().isAfter(now)));
  }

  /** Stops the flow, and moves every partition's time past the last window. */
  void end() throws Exception {
    if (flow != null && flow.isDone()) {
      flow.get();
    }
    close();
    assertThat(ticks.awaitTermination(2, MINUTES)).isTrue();
    byte[] later = update("end", 0L, 0L, T0.plusMillis(ids()).plusSeconds(60));
    for (int copy = 0; copy < 2; copy++) {
      IntStream.range(0, sentPartitions).forEach(partition -> kafka.send(sent, partition, later));
      IntStream.range(0, 2).forEach(partition -> kafka.send(received, partition, later));
    }
    kafka.flush();
  }

  /** Ends the traffic, waits for the last reports, and checks them and the running total. */
  void endAndCheck() throws Exception {
    end();
    Instant last = T0.plusMillis(ids() - 1);
    kafka.awaitReports(name, all -> all.stream().anyMatch(r -> r.getWindowEnd().isAfter(last)));
    checkOutput();
    ReportRecord total = kafka.ask(name, "k0", null);
    assertThat(exact(total)).isNotEmpty().isEqualTo(truth.total("k0"));
  }

  /** Checks that the committed output has each window and each unreadable record once. */
  void checkOutput() throws Exception {
    // Each subtask commits for itself, so the last checkpoint's output arrives in pieces.
    Awaitility.await()
        .pollInSameThread()
        .pollDelay(Duration.ZERO)
        .atMost(Duration.ofSeconds(30))
        .untilAsserted(
            () -> {
              assertThat(kafka.rejected(name + "-rejected"))
                  .extracting(record -> UTF_8.decode(record.getOriginal()).toString())
                  .containsExactlyInAnyOrderElementsOf(unreadable);
              check(kafka.reports(name));
            });
  }

  /** Checks that these are the reports of each window, once. */
  synchronized void check(List<ReportRecord> reports) {
    Map<Slot, Long> counted = new HashMap<>();
    reports.forEach(r -> counted.put(new Slot(r.getKey(), r.getWindowStart()), r.getUpdates()));
    assertThat(counted).containsExactlyInAnyOrderEntriesOf(updates);
    assertThat(bySlot(reports)).isEqualTo(truth.windows(WINDOW));
  }

  /** Returns whether an unreadable record was sent with a message of these times. */
  synchronized boolean hasNoiseBetween(Instant from, Instant to) {
    return unreadable.stream()
        .map(noise -> T0.plusMillis(Long.parseLong(noise.substring("noise ".length()))))
        .anyMatch(time -> !time.isBefore(from) && time.isBefore(to));
  }

  synchronized int unreadable() {
    return unreadable.size();
  }

  synchronized long updates() {
    return updates.values().stream().mapToLong(Long::longValue).sum();
  }

  @Override
  public void close() {
    ticks.shutdown();
  }
}
