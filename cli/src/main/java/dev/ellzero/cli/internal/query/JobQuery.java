package dev.ellzero.cli.internal.query;

import dev.ellzero.avro.RequestRecord;
import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.cli.internal.topic.TopicReader;
import dev.ellzero.cli.internal.topic.TopicRecords;
import dev.ellzero.flink.internal.job.JobOptions;
import dev.ellzero.flink.internal.kafka.KafkaAccess;
import dev.ellzero.formats.internal.options.Values;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.Properties;
import java.util.UUID;
import java.util.concurrent.ExecutionException;
import java.util.function.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.serialization.ByteBufferSerializer;
import org.jspecify.annotations.Nullable;

/** One request to the job with a given name, and the wait for its answer. */
public final class JobQuery {
  /** How often the request is resent: a job that is starting may miss it, or lose the answer. */
  private static final Duration RESEND = Duration.ofSeconds(3);

  /** How long to keep reading after the answer, to detect a second job of the same name. */
  private static final Duration LINGER = Duration.ofMillis(500);

  private final KafkaAccess kafka;
  private final String name;
  private final String requests;
  private final String answers;
  private final Duration timeout;
  private final RequestRecord request;
  private final TopicRecords records;
  private final AnswerAssembler parts = new AnswerAssembler();
  private @Nullable String unreadable;

  /** Asks about one key, in the window that starts at a time or else in the running total. */
  public JobQuery(
      KafkaAccess kafka,
      String name,
      @Nullable String key,
      @Nullable Instant windowStart,
      Duration timeout) {
    this.kafka = kafka;
    this.name = name;
    this.requests = JobOptions.requestTopic(name);
    this.answers = JobOptions.answerTopic(name);
    this.timeout = timeout;
    this.records = new TopicRecords(Optional.empty(), timeout);
    this.request = new RequestRecord(UUID.randomUUID().toString(), key, windowStart);
  }

  /** Returns the whole answer, and tells {@code notice} if it is slow to come. */
  public ReportRecord answer(Consumer<String> notice) throws IOException, InterruptedException {
    long start = System.nanoTime();
    try (TopicReader reader = TopicReader.open(kafka, answers, timeout)) {
      reader.skipToEnd();
      KafkaProducer<byte[], ByteBuffer> producer = producer();
      try {
        await(reader, producer, start, notice);
      } finally {
        producer.close(Duration.ZERO);
      }
      long answered = System.nanoTime();
      while (since(answered).compareTo(LINGER) < 0) {
        listen(reader);
      }
    }
    return parts.whole().orElseThrow();
  }

  private void await(
      TopicReader reader,
      KafkaProducer<byte[], ByteBuffer> producer,
      long start,
      Consumer<String> notice)
      throws IOException, InterruptedException {
    boolean sent = false;
    boolean told = false;
    long lastSent = start;
    while (parts.whole().isEmpty()) {
      if (since(start).compareTo(timeout) > 0) {
        throw new IOException(sent ? noAnswer() : noJob(reader.topics()));
      }
      if (!told && since(start).compareTo(RESEND) > 0) {
        notice.accept("waiting up to " + Values.spelling(timeout) + " for the job " + name);
        told = true;
      }
      // Sending to a topic that is missing would create it, for a mistyped name too.
      if (sent ? since(lastSent).compareTo(RESEND) > 0 : reader.topics().contains(requests)) {
        send(producer);
        sent = true;
        lastSent = System.nanoTime();
      }
      listen(reader);
    }
  }

  private KafkaProducer<byte[], ByteBuffer> producer() {
    Properties properties = kafka.properties();
    properties.remove("transactional.id");
    // A request that arrives twice does no harm, and a producer id takes time to get.
    properties.put("enable.idempotence", "false");
    properties.put("linger.ms", "0");
    String millis = Long.toString(Math.min(timeout.toMillis(), Integer.MAX_VALUE));
    for (String limit : List.of("max.block.ms", "request.timeout.ms", "delivery.timeout.ms")) {
      properties.put(limit, millis);
    }
    return new KafkaProducer<>(properties, new ByteArraySerializer(), new ByteBufferSerializer());
  }

  private void send(KafkaProducer<byte[], ByteBuffer> producer)
      throws IOException, InterruptedException {
    try {
      producer.send(new ProducerRecord<>(requests, request.toByteBuffer())).get();
    } catch (ExecutionException e) {
      throw new IOException("cannot write to " + requests + ": " + e.getMessage(), e);
    }
  }

  private void listen(TopicReader reader) throws IOException, InterruptedException {
    for (ConsumerRecord<byte[], byte[]> record : reader.poll()) {
      try {
        if (records.read(record) instanceof ReportRecord part
            && request.getRequestId().equals(part.getRequestId())) {
          parts.add(part);
        }
      } catch (IllegalArgumentException e) {
        unreadable = e.getMessage();
      }
    }
    if (parts.jobs().size() > 1) {
      throw new IOException(
          "more than one job named "
              + name
              + " answered ("
              + String.join(", ", parts.jobs())
              + "); give each job its own --name");
    }
  }

  private String noJob(List<String> topics) {
    List<String> names =
        topics.stream()
            .filter(topic -> topic.endsWith(JobOptions.requestTopic("")))
            .map(topic -> topic.substring(0, topic.lastIndexOf('-')))
            .filter(other -> topics.contains(JobOptions.answerTopic(other)))
            .toList();
    return "no job named "
        + name
        + " has run on "
        + kafka.bootstrapServers()
        + ": there is no topic "
        + requests
        + (names.isEmpty()
            ? "; start one with ellzero run"
            : "; --name could be " + String.join(", ", names));
  }

  private String noAnswer() {
    String problem = "the job " + name + " did not answer within " + Values.spelling(timeout);
    return unreadable != null
        ? problem + "; a record on " + answers + " could not be read: " + unreadable
        : problem + "; check that it is running, without --bounded, or raise --timeout";
  }

  private static Duration since(long nanos) {
    return Duration.ofNanos(System.nanoTime() - nanos);
  }
}
