package dev.ellzero.benchmarks.pipeline;

import java.io.IOException;
import java.io.PrintStream;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.producer.Callback;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.ByteArraySerializer;

/** Puts workloads on a broker's topics. */
final class Feeder {
  /** Gives updates in the order in which they are sent. */
  @FunctionalInterface
  interface Updates {
    void send(Workload.Receiver receiver) throws IOException;
  }

  /** Gives records in the order in which they are sent. */
  @FunctionalInterface
  private interface Records {
    void send(Consumer<ProducerRecord<byte[], byte[]>> out) throws IOException;
  }

  /** A new partition may refuse the first batch, and then takes no later one before it. */
  static final Map<String, Object> BATCHING =
      Map.of("batch.size", 1 << 18, "linger.ms", 20, "max.in.flight.requests.per.connection", 1);

  private final String brokers;
  private final Path data;

  /** {@code data} is the broker's folder. */
  Feeder(String brokers, Path data) {
    this.brokers = brokers;
    this.data = data;
  }

  /** Fills a load's topics, unless an earlier run on the same folder has. */
  void fill(Load load, PrintStream log)
      throws IOException, ExecutionException, InterruptedException {
    if (load instanceof Messages messages) {
      for (String side : Messages.SIDES) {
        fill(
            messages.topic(side),
            log,
            out ->
                messages.send(
                    side,
                    (partition, time, value) ->
                        out.accept(
                            new ProducerRecord<>(
                                messages.topic(side), partition, time, null, value))));
      }
    } else if (load instanceof Workload workload) {
      fill(workload.topic(), log, encoded(workload::send, workload.encoding(), workload.topic()));
    }
  }

  private void fill(String topic, PrintStream log, Records records)
      throws IOException, ExecutionException, InterruptedException {
    Path done = data.resolve(topic + ".filled");
    if (Files.exists(done)) {
      return;
    }
    log.println("filling " + topic);
    create(topic);
    send(records, topic);
    writeOut(topic);
    Files.createFile(done);
  }

  /** Makes an empty topic, in place of any of that name. */
  void create(String topic) throws ExecutionException, InterruptedException {
    try (Admin admin = Admin.create(Map.of("bootstrap.servers", brokers))) {
      if (admin.listTopics().names().get().contains(topic)) {
        admin.deleteTopics(List.of(topic)).all().get();
      }
      admin
          .createTopics(
              List.of(
                  new NewTopic(topic, Workload.PARTITIONS, (short) 1)
                      .configs(Map.of("retention.ms", "-1"))))
          .all()
          .get();
    }
  }

  void delete(String topic) throws ExecutionException, InterruptedException {
    try (Admin admin = Admin.create(Map.of("bootstrap.servers", brokers))) {
      admin.deleteTopics(List.of(topic)).all().get();
    }
  }

  /** Sends as fast as one producer can, uncompressed. */
  void send(Updates updates, Encoding encoding, String topic) throws IOException {
    send(encoded(updates, encoding, topic), topic);
  }

  private static Records encoded(Updates updates, Encoding encoding, String topic) {
    Encoding.Encoder encoder = new Encoding.Encoder(encoding);
    return out ->
        updates.send(
            (partition, id, value, key) ->
                out.accept(
                    new ProducerRecord<>(topic, partition, null, encoder.encode(id, value, key))));
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The callback notes a failure.
  private void send(Records records, String topic) throws IOException {
    AtomicReference<Exception> failure = new AtomicReference<>();
    Callback noteFailure =
        (where, problem) -> {
          if (problem != null) {
            failure.set(problem);
          }
        };
    try (KafkaProducer<byte[], byte[]> producer = producer(BATCHING)) {
      records.send(record -> producer.send(record, noteFailure));
    }
    if (failure.get() != null) {
      throw new IOException("the broker did not take all of " + topic, failure.get());
    }
  }

  KafkaProducer<byte[], byte[]> producer(Map<String, Object> settings) {
    Map<String, Object> all = new HashMap<>(settings);
    all.put("bootstrap.servers", brokers);
    return new KafkaProducer<>(all, new ByteArraySerializer(), new ByteArraySerializer());
  }

  /** Otherwise the kernel would write the topic to disk during somebody's turn. */
  void writeOut(String topic) throws IOException {
    for (int partition = 0; partition < Workload.PARTITIONS; partition++) {
      try (Stream<Path> files = Files.list(data.resolve("log").resolve(topic + "-" + partition))) {
        for (Path segment : files.filter(file -> file.toString().endsWith(".log")).toList()) {
          try (FileChannel channel = FileChannel.open(segment, StandardOpenOption.WRITE)) {
            channel.force(false);
          }
        }
      }
    }
  }
}
