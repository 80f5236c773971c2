package dev.ellzero.formats.internal.source;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.formats.internal.changestream.ChangeHistory;
import dev.ellzero.formats.internal.changestream.Finding;
import dev.ellzero.formats.internal.compare.PairedIds;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.update.Placement;
import dev.ellzero.formats.internal.update.Update;
import dev.ellzero.formats.internal.update.UpdateBatch;
import dev.ellzero.sketch.IdType;
import dev.ellzero.sketch.LocatedSpec;
import dev.ellzero.sketch.SketchSpec;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.apache.kafka.clients.consumer.ConsumerRecord;

/** What a source gave: its updates, their exact sums by id, and the reasons for its rejections. */
final class Outcome {
  /** The Kafka timestamp of every record made here. */
  static final long TIMESTAMP = 1_700_000_000_000L;

  final Map<String, String> sums = new TreeMap<>();
  final List<String> keys = new ArrayList<>();
  final List<Long> times = new ArrayList<>();
  final List<String> rejected = new ArrayList<>();
  final List<String> notes = new ArrayList<>();
  final List<String> originals = new ArrayList<>();
  final List<Placement> placements = new ArrayList<>();
  final List<Finding> findings = new ArrayList<>();
  final List<Boolean> usedKafkaTimestamp = new ArrayList<>();
  ChangeHistory history = new ChangeHistory();

  /** Options are written name=value; id-type and scale go to the sketch. */
  static Settings settings(String... options) {
    return new Settings(map(options));
  }

  private static Map<String, String> map(String... options) {
    Map<String, String> given = new HashMap<>();
    for (String option : options) {
      String[] parts = option.split("=", 2);
      given.put(parts[0], parts.length == 1 ? "true" : parts[1]);
    }
    return given;
  }

  static SketchSpec sketch(String... options) {
    Map<String, String> given = map(options);
    IdType type = IdType.valueOf(given.getOrDefault("id-type", "TEXT"));
    LocatedSpec.Builder sketch =
        LocatedSpec.builder(10)
            .idType(type)
            .scale(Integer.parseInt(given.getOrDefault("scale", "4")));
    if (given.containsKey("compare")) {
      PairedIds.configure(sketch, type, LocatedSpec.DEFAULT_ID_BYTES);
    }
    return sketch.build();
  }

  static Outcome ofText(Path folder, String text, String... options) throws IOException {
    return ofBytes(folder, text.getBytes(UTF_8), options);
  }

  static Outcome ofBytes(Path folder, byte[] bytes, String... options) throws IOException {
    return ofFile(Files.write(folder.resolve("input"), bytes).toString(), options);
  }

  static Outcome ofFile(String path, String... options) throws IOException {
    SourceSpec source = new SourceSpec(path, 1, settings(options), false);
    source.validate();
    SketchSpec sketch = sketch(options);
    Outcome outcome = new Outcome();
    for (String file : source.files()) {
      try (FileCursor cursor = FileCursor.open(file, source, sketch)) {
        while (cursor.next()) {
          UpdateBatch batch = new UpdateBatch();
          try {
            cursor.parse(batch, outcome.history);
          } catch (BadRecordException e) {
            outcome.placements.add(e.placement());
            outcome.rejected.add(
                cursor.positionUnit() + " " + cursor.position() + ": " + e.getMessage());
            outcome.originals.add(new String(cursor.original(), UTF_8));
          }
          outcome.add(batch, sketch);
        }
        outcome.notes.addAll(cursor.notes());
      }
    }
    return outcome;
  }

  static Outcome ofTopic(List<ConsumerRecord<byte[], byte[]>> records, String... options)
      throws InterruptedException {
    return ofTopic(new ChangeHistory(), records, options);
  }

  /** Reads on in a partition that has a history. */
  static Outcome ofTopic(
      ChangeHistory history, List<ConsumerRecord<byte[], byte[]>> records, String... options)
      throws InterruptedException {
    SourceSpec source = new SourceSpec("kafka:t", 1, settings(options), false);
    source.validate();
    SketchSpec sketch = sketch(options);
    TopicParser parser = TopicParser.create(source, sketch);
    Outcome outcome = new Outcome();
    outcome.history = history;
    for (ConsumerRecord<byte[], byte[]> record : records) {
      UpdateBatch batch = new UpdateBatch();
      try {
        parser.parse(record, batch, history);
      } catch (BadRecordException e) {
        outcome.rejected.add(e.getMessage());
        outcome.placements.add(e.placement());
      }
      outcome.usedKafkaTimestamp.add(parser.usedKafkaTimestamp());
      outcome.add(batch, sketch);
    }
    return outcome;
  }

  static Outcome ofValue(byte[] value, String... options) throws InterruptedException {
    return ofTopic(List.of(record(null, value)), options);
  }

  static Outcome ofJson(String json, String... options) throws InterruptedException {
    return ofValue(json.getBytes(UTF_8), options);
  }

  /** Returns a record of a key and a value, either of them null, in which ' stands for ". */
  static ConsumerRecord<byte[], byte[]> message(String key, String value) {
    return record(
        key == null ? null : key.replace('\'', '"').getBytes(UTF_8),
        value == null ? null : value.replace('\'', '"').getBytes(UTF_8));
  }

  static ConsumerRecord<byte[], byte[]> record(byte[] key, byte[] value) {
    return new ConsumerRecord<>(
        "t",
        0,
        0,
        TIMESTAMP,
        org.apache.kafka.common.record.TimestampType.CREATE_TIME,
        0,
        0,
        key,
        value,
        new org.apache.kafka.common.header.internals.RecordHeaders(),
        Optional.empty());
  }

  private void add(UpdateBatch batch, SketchSpec sketch) {
    findings.addAll(history.takeFindings());
    for (int i = 0; i < batch.size(); i++) {
      Update update = batch.get(i);
      BigDecimal sum =
          new BigDecimal(sums.getOrDefault(update.id.toString(), "0"))
              .add(BigDecimal.valueOf(update.units, sketch.scale()));
      sums.put(update.id.toString(), sum.stripTrailingZeros().toPlainString());
      keys.add(update.key());
      times.add(update.time);
    }
  }

  /** Returns the sums, of a source that must have had no rejection. */
  Map<String, String> clean() {
    assertThat(rejected).isEmpty();
    return sums;
  }

  /** Returns the reason for the only rejection. */
  String reason() {
    assertThat(rejected).hasSize(1);
    return rejected.get(0);
  }
}
