package dev.ellzero.benchmarks.pipeline;

import dev.ellzero.formats.internal.sketches.SketchAssembler;
import dev.ellzero.formats.internal.sketches.SketchCheck;
import dev.ellzero.formats.internal.sketches.SketchEvent;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.sketch.Decoded;
import dev.ellzero.sketch.Sketch;
import dev.ellzero.sketch.Status;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;

/** What the interceptors of one run wrote: sketches and heartbeats, of both clients. */
record SketchTraffic(long bytes, int sketches) {
  /** Reads both topics, and throws unless each counts every message and the two cancel. */
  static SketchTraffic check(ClientTurns.Turn turn) throws BadRecordException {
    long bytes = 0;
    int sketches = 0;
    Sketch difference = SketchFeeder.SPEC.newSketch();
    for (String topic : List.of(turn.sent(), turn.received())) {
      List<SketchEvent> events = new ArrayList<>();
      bytes += read(turn.brokers(), topic, events);
      long updates = 0;
      for (SketchEvent event : events) {
        if (event instanceof SketchEvent.Whole whole) {
          sketches++;
          updates += whole.part().getUpdates();
          if (topic.equals(turn.sent())) {
            difference.merge(whole.sketch());
          } else {
            difference.subtract(whole.sketch());
          }
        }
      }
      if (updates != turn.records()) {
        throw new IllegalStateException(
            "wrong answer: " + topic + " counts " + updates + " of " + turn.records());
      }
    }
    Decoded decoded = difference.decode();
    if (decoded.status() != Status.EXACT || !decoded.entries().isEmpty()) {
      throw new IllegalStateException("wrong answer: the clients' sketches do not cancel");
    }
    return new SketchTraffic(bytes, sketches);
  }

  private static long read(String brokers, String topic, List<SketchEvent> events)
      throws BadRecordException {
    SketchAssembler assembler = new SketchAssembler();
    SketchCheck check = new SketchCheck(SketchFeeder.SPEC, null, null);
    long bytes = 0;
    try (KafkaConsumer<byte[], byte[]> consumer =
        ClientTurns.reader(Map.of("bootstrap.servers", brokers), topic)) {
      Map<TopicPartition, Long> ends = consumer.endOffsets(consumer.assignment());
      while (ends.entrySet().stream().anyMatch(e -> consumer.position(e.getKey()) < e.getValue())) {
        for (ConsumerRecord<byte[], byte[]> record : consumer.poll(Duration.ofSeconds(1))) {
          bytes += record.value().length;
          assembler.add(record.value(), check, events::add);
        }
      }
    }
    return bytes;
  }
}
