package dev.ellzero.benchmarks.pipeline;

import dev.ellzero.avro.ReportRecord;
import dev.ellzero.avro.ReportStatus;
import dev.ellzero.avro.RequestRecord;
import dev.ellzero.cli.Main;
import dev.ellzero.cli.internal.process.Cleanup;
import dev.ellzero.flink.internal.job.JobOptions;
import dev.ellzero.formats.internal.report.ReportSchemas;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;

/**
 * Times requests to a live {@code ellzero run}, from the send to the answer's arrival, while one
 * producer writes as fast as it can. Requests go out on a schedule, whether or not the ones before
 * have been answered, so a stall counts for every request that it delays.
 */
final class Latency {
  private static final long PERIOD_NANOS = 25_000_000;
  private static final Duration POLL = Duration.ofMillis(100);
  private static final Duration PATIENCE = Duration.ofMinutes(2);

  /** How long the answers took, and under what load. */
  record Figures(
      long recordsPerSecond,
      int requests,
      double medianMillis,
      double p99Millis,
      double maxMillis) {}

  private record Arrival(long nanos, ReportRecord report) {}

  private final String name = "latency-" + System.currentTimeMillis();
  private final String brokers;
  private final Feeder feeder;
  private final Map<String, CompletableFuture<Arrival>> answers = new ConcurrentHashMap<>();
  private volatile boolean over;

  Latency(String brokers, Feeder feeder) {
    this.brokers = brokers;
    this.feeder = feeder;
  }

  /** A load a quarter as long comes first, to warm the job up. */
  Figures measure(long records, List<String> javaOptions, Path scratch) throws Exception {
    Workload warmUp = new Workload(Encoding.AVRO, records / 8, records / 16, 0, 1, true);
    Workload workload = Workload.of(Encoding.AVRO, records, 1);
    for (String topic : List.of(name, JobOptions.answerTopic(name))) {
      feeder.create(topic);
    }
    List<String> arguments =
        List.of(
            "run",
            "--plus",
            "kafka:" + name,
            "--bootstrap-servers",
            brokers,
            "--name",
            name,
            "--parallelism",
            "2",
            "--id-type",
            "long",
            "--output",
            "kafka:" + name + "-reports");
    ExecutorService threads = Executors.newFixedThreadPool(2);
    try (Cleanup cleanup = new Cleanup();
        KafkaProducer<byte[], byte[]> asker = feeder.producer(Map.of("linger.ms", 0))) {
      cleanup.start(() -> new Jvm(javaOptions, Main.class, arguments, scratch));
      Future<?> listener = threads.submit(this::listen);
      awaitUpdates(asker, 0);
      askDuring(asker, threads.submit(() -> send(warmUp)));
      awaitUpdates(asker, warmUp.records());
      Future<Double> load = threads.submit(() -> send(workload));
      double[] millis = askDuring(asker, load);
      long all = warmUp.records() + workload.records();
      Answer.Sums.of(List.of(ReportSchemas.toSecond(awaitUpdates(asker, all))), all)
          .check(workload);
      over = true;
      listener.get();
      return new Figures(
          Math.round(load.get()),
          millis.length,
          rank(millis, 0.5),
          rank(millis, 0.99),
          rank(millis, 1));
    } finally {
      over = true;
      threads.shutdownNow();
    }
  }

  /** Returns the rate at which a workload was sent. */
  private double send(Workload workload) throws IOException {
    long start = System.nanoTime();
    feeder.send(workload::send, workload.encoding(), name);
    return workload.records() * 1e9 / (System.nanoTime() - start);
  }

  /** Returns how many milliseconds each answer took, in rising order. */
  private double[] askDuring(KafkaProducer<byte[], byte[]> asker, Future<Double> load)
      throws Exception {
    List<CompletableFuture<Arrival>> asked = new ArrayList<>();
    long start = System.nanoTime();
    do {
      TimeUnit.NANOSECONDS.sleep(start + asked.size() * PERIOD_NANOS - System.nanoTime());
      asked.add(ask(asker));
    } while (!load.isDone());
    load.get();
    double[] millis = new double[asked.size()];
    for (int i = 0; i < millis.length; i++) {
      Arrival arrival = asked.get(i).get(PATIENCE.toSeconds(), TimeUnit.SECONDS);
      if (arrival.report().getStatus() == ReportStatus.FAILED) {
        throw new IllegalStateException("a request failed: " + arrival.report().getReason());
      }
      millis[i] = (arrival.nanos() - start - i * PERIOD_NANOS) / 1e6;
    }
    Arrays.sort(millis);
    return millis;
  }

  /** Asks until an answer covers this many updates. A job that is starting may miss a request. */
  @SuppressWarnings("FutureReturnValueIgnored") // Any one answer will do.
  private ReportRecord awaitUpdates(KafkaProducer<byte[], byte[]> asker, long updates)
      throws Exception {
    CompletableFuture<ReportRecord> covering = new CompletableFuture<>();
    for (long deadline = System.nanoTime() + PATIENCE.toNanos(); !covering.isDone(); ) {
      if (System.nanoTime() - deadline > 0) {
        throw new IllegalStateException("no answer covered " + updates + " updates");
      }
      ask(asker)
          .thenApply(
              arrival ->
                  arrival.report().getUpdates() >= updates && covering.complete(arrival.report()));
      Thread.sleep(5 * POLL.toMillis());
    }
    return covering.get();
  }

  @SuppressWarnings("FutureReturnValueIgnored") // A lost request is an answer that is late.
  private CompletableFuture<Arrival> ask(KafkaProducer<byte[], byte[]> asker) throws IOException {
    String id = Integer.toString(answers.size());
    CompletableFuture<Arrival> answer = new CompletableFuture<>();
    answers.put(id, answer);
    ByteBuffer request = new RequestRecord(id, null, null).toByteBuffer();
    byte[] bytes = new byte[request.remaining()];
    request.get(bytes);
    asker.send(new ProducerRecord<>(JobOptions.requestTopic(name), bytes));
    return answer;
  }

  private void listen() {
    Map<String, Object> settings =
        Map.of("bootstrap.servers", brokers, "auto.offset.reset", "earliest");
    try (KafkaConsumer<byte[], byte[]> consumer =
        new KafkaConsumer<>(settings, new ByteArrayDeserializer(), new ByteArrayDeserializer())) {
      consumer.assign(
          IntStream.range(0, Workload.PARTITIONS)
              .mapToObj(partition -> new TopicPartition(JobOptions.answerTopic(name), partition))
              .toList());
      while (!over) {
        for (ConsumerRecord<byte[], byte[]> record : consumer.poll(POLL)) {
          ReportRecord report = ReportRecord.getDecoder().decode(record.value());
          Objects.requireNonNull(answers.get(report.getRequestId()))
              .complete(new Arrival(System.nanoTime(), report));
        }
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static double rank(double[] sorted, double share) {
    return sorted[(int) Math.ceil(share * sorted.length) - 1];
  }
}
