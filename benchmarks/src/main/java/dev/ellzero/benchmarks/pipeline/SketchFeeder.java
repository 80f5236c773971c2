package dev.ellzero.benchmarks.pipeline;

import dev.ellzero.sketch.LocatedSpec;
import dev.ellzero.sketch.Sketch;
import dev.ellzero.sketch.internal.sender.Sender;
import dev.ellzero.sketch.internal.sender.SketchBody;
import dev.ellzero.sketch.internal.sender.SketchRecordEncoder;
import dev.ellzero.sketch.internal.sender.StatusBody;
import java.io.IOException;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;

/**
 * Writes what a producer's and a consumer's interceptors would, for two topics with a million
 * messages a minute each. The consumer lacks the workload's planted ids. The other ids are the same
 * in every window, so that they are folded only once.
 */
final class SketchFeeder {
  /** The interceptors' default. */
  static final LocatedSpec SPEC = LocatedSpec.builder(10_000).build();

  static final String RECEIVED = "sketches-received";

  private static final int MESSAGES = 1_000_000;
  private static final int TOPICS = 2;
  private static final long MINUTE = 60_000;
  private static final long PRODUCER = 1;

  private final int windows;
  private final long start;
  private final Sketch common = SPEC.newSketch();

  SketchFeeder(int windows) {
    this.windows = windows;
    start = (System.currentTimeMillis() / MINUTE - windows - 1) * MINUTE;
  }

  /** Returns what the sketches stand for. Its topic has the producer's. */
  Workload workload() {
    long messages = (long) windows * TOPICS * MESSAGES;
    return new Workload(Encoding.TEXT, messages, 0, Workload.LEFT, TOPICS, false);
  }

  void fill(Feeder feeder) throws IOException, ExecutionException, InterruptedException {
    for (int id = 0; id < MESSAGES; id++) {
      common.update(id, 1);
    }
    fill(feeder, workload().topic(), true);
    fill(feeder, RECEIVED, false);
  }

  private void fill(Feeder feeder, String auditTopic, boolean producing)
      throws IOException, ExecutionException, InterruptedException {
    Map<String, String> settings = new HashMap<>(SPEC.parameters());
    settings.put("window", "1m");
    Sender sender =
        producing
            ? new Sender("producer", PRODUCER, Sender.PRODUCER, null, settings, start)
            : new Sender("consumer", PRODUCER + 1, Sender.CONSUMER, "group", settings, start);
    SketchRecordEncoder encoder =
        new SketchRecordEncoder(sender, SketchRecordEncoder.DEFAULT_MAX_BYTES);
    encoder.cluster("cluster");
    Map<String, Long> planted = workload().planted().byName();
    List<String> lost = planted.keySet().stream().sorted().toList();
    feeder.create(auditTopic);
    try (KafkaProducer<byte[], byte[]> producer = feeder.producer(Feeder.BATCHING)) {
      for (int window = 0; window < windows; window++) {
        Map<String, Long> lostNow = new HashMap<>();
        for (int i = window; i < lost.size(); i += windows) {
          lostNow.put(lost.get(i), planted.get(lost.get(i)));
        }
        for (byte[] record : records(encoder, window, producing, lostNow)) {
          producer.send(new ProducerRecord<>(auditTopic, 0, null, record)).get();
        }
      }
    }
    feeder.writeOut(auditTopic);
  }

  private List<byte[]> records(
      SketchRecordEncoder encoder, int window, boolean producing, Map<String, Long> lost) {
    long end = start + (window + 1) * MINUTE;
    long last = (window + 1L) * MESSAGES - 1;
    List<byte[]> records = new ArrayList<>();
    List<StatusBody.Position> positions = new ArrayList<>();
    for (int rank = 0; rank < TOPICS; rank++) {
      String topic = "shop-" + rank;
      Sketch sketch = common.copy();
      long updates = MESSAGES;
      long sum = MESSAGES;
      int replaced = 0;
      for (Map.Entry<String, Long> message : lost.entrySet()) {
        if (message.getKey().startsWith(topic + " ")) {
          // A lost message takes the place of a common one.
          sketch.update(replaced++, -1);
          long value = producing ? message.getValue() : 0;
          sketch.update(message.getKey().substring(topic.length() + 1), value);
          sum += value - 1;
          updates -= producing ? 0 : 1;
        }
      }
      SketchBody body =
          new SketchBody(
              topic,
              end - MINUTE,
              updates,
              BigDecimal.valueOf(sum),
              sketch,
              producing
                  ? List.of(new SketchBody.Acknowledged(0, last - MESSAGES + 1, last))
                  : List.of(),
              producing ? List.of() : List.of(new SketchBody.Producer(PRODUCER, "producer")),
              false,
              List.of());
      records.addAll(encoder.sketch(body, end + 2000));
      if (!producing) {
        positions.add(new StatusBody.Position(topic, 0, 0, last));
      }
    }
    StatusBody status = new StatusBody(end, window == windows - 1, List.of(), positions, List.of());
    records.add(encoder.status(status, end + 2000));
    return records;
  }
}
