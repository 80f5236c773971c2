package dev.ellzero.benchmarks.pipeline;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.ellzero.client.AuditConsumerInterceptor;
import dev.ellzero.client.AuditProducerInterceptor;
import dev.ellzero.sketch.internal.sender.Stamp;
import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.header.internals.RecordHeader;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.utils.ByteUtils;

/**
 * The main class of a JVM of Kafka clients. For each line of its input it fills a topic, reads it,
 * checks what it read, and prints the times.
 */
final class ClientTurns {
  /** What the clients add to their records. */
  enum Mode {
    PLAIN,
    /** A constant header as long as a stamp, and no interceptor. */
    HEADER,
    AUDITED
  }

  /**
   * One run.
   *
   * @param perSecond the producer's pace, with the consumer beside it; or 0 for one after the other
   *     at full speed
   */
  record Turn(String brokers, String topic, Mode mode, int records, int bytes, int perSecond) {
    boolean audited() {
      return mode == Mode.AUDITED;
    }

    String sent() {
      return topic + "-sent";
    }

    String received() {
      return topic + "-received";
    }
  }

  /**
   * What one run took.
   *
   * @param headerBytes of the last record's headers, as they stand in a batch
   */
  record Times(double producerSeconds, double consumerSeconds, int headerBytes) {}

  private static final Duration LONGEST_SILENCE = Duration.ofSeconds(30);
  private static final int PACE_STEP = 100;
  private static final int STAMP_BYTES = 32;

  private final Turn turn;
  private int headerBytes;

  private ClientTurns(Turn turn) {
    this.turn = turn;
  }

  public static void main(String[] args) throws Exception {
    ObjectMapper json = new ObjectMapper();
    BufferedReader in = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    for (String line = in.readLine(); line != null; line = in.readLine()) {
      Times times = new ClientTurns(json.readValue(line, Turn.class)).run();
      Turns.settle();
      System.out.println(Turns.REPLY + json.writeValueAsString(times));
    }
  }

  private Times run() throws InterruptedException {
    CompletableFuture<Double> beside =
        turn.perSecond() > 0 ? CompletableFuture.supplyAsync(this::consume) : null;
    double producing = produce();
    double consuming = beside == null ? consume() : beside.join();
    return new Times(producing, consuming, headerBytes);
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The consumer notices a send that failed.
  private double produce() throws InterruptedException {
    Map<String, Object> config = config(AuditProducerInterceptor.class, turn.sent());
    config.putAll(Feeder.BATCHING);
    byte[] payload = new byte[turn.bytes()];
    new SplittableRandom(1).nextBytes(payload);
    List<Header> headers =
        turn.mode() == Mode.HEADER
            ? List.of(new RecordHeader(Stamp.HEADER, new byte[STAMP_BYTES]))
            : null;
    try (KafkaProducer<byte[], byte[]> producer =
        new KafkaProducer<>(config, new ByteArraySerializer(), new ByteArraySerializer())) {
      producer.partitionsFor(turn.topic());
      long start = System.nanoTime();
      for (int i = 0; i < turn.records(); i++) {
        // The producer has copied the payload when send returns.
        ByteBuffer.wrap(payload).putInt(i);
        producer.send(new ProducerRecord<>(turn.topic(), null, (byte[]) null, payload, headers));
        if (turn.perSecond() > 0 && i % PACE_STEP == 0) {
          long dueMillis = 1000L * i / turn.perSecond();
          Thread.sleep(Math.max(0, dueMillis - (System.nanoTime() - start) / 1_000_000));
        }
      }
      producer.flush();
      return (System.nanoTime() - start) / 1e9;
    }
  }

  private double consume() {
    try (KafkaConsumer<byte[], byte[]> consumer =
        reader(config(AuditConsumerInterceptor.class, turn.received()), turn.topic())) {
      long start = System.nanoTime();
      long count = 0;
      long sum = 0;
      while (count < turn.records()) {
        ConsumerRecords<byte[], byte[]> records = consumer.poll(LONGEST_SILENCE);
        if (records.isEmpty()) {
          break;
        }
        for (ConsumerRecord<byte[], byte[]> record : records) {
          sum += ByteBuffer.wrap(record.value()).getInt();
          if (++count == turn.records()) {
            weighHeaders(record);
          }
        }
      }
      if (count != turn.records() || sum != count * (count - 1) / 2) {
        throw new IllegalStateException("wrong answer: the consumer read other records");
      }
      return (System.nanoTime() - start) / 1e9;
    }
  }

  private void weighHeaders(ConsumerRecord<byte[], byte[]> record) {
    for (Header header : record.headers()) {
      for (int length : new int[] {header.key().length(), header.value().length}) {
        headerBytes += ByteUtils.sizeOfVarint(length) + length;
      }
    }
  }

  /** Returns a consumer that stands at the start of all partitions of a topic. */
  static KafkaConsumer<byte[], byte[]> reader(Map<String, Object> config, String topic) {
    KafkaConsumer<byte[], byte[]> consumer =
        new KafkaConsumer<>(config, new ByteArrayDeserializer(), new ByteArrayDeserializer());
    List<TopicPartition> partitions =
        IntStream.range(0, Workload.PARTITIONS)
            .mapToObj(i -> new TopicPartition(topic, i))
            .toList();
    consumer.assign(partitions);
    consumer.seekToBeginning(partitions);
    partitions.forEach(consumer::position);
    return consumer;
  }

  private Map<String, Object> config(Class<?> interceptor, String auditTopic) {
    Map<String, Object> config = new HashMap<>(Map.of("bootstrap.servers", turn.brokers()));
    if (turn.audited()) {
      config.put("interceptor.classes", interceptor.getName());
      config.put("ellzero.topic", auditTopic);
    }
    return config;
  }
}
