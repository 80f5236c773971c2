package dev.ellzero.cli.internal.explain;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.cli.internal.query.AnswerAssembler;
import dev.ellzero.cli.internal.topic.TopicReader;
import dev.ellzero.cli.internal.topic.TopicRecords;
import dev.ellzero.flink.internal.job.JobOptions;
import dev.ellzero.flink.internal.job.JobPlan;
import dev.ellzero.flink.internal.job.Target;
import dev.ellzero.flink.internal.kafka.KafkaAccess;
import dev.ellzero.flink.internal.sink.PartKey;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.Values;
import dev.ellzero.formats.internal.registry.SchemaRegistry;
import dev.ellzero.formats.internal.report.ReportFormat;
import dev.ellzero.formats.internal.report.ReportJson;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Objects;
import java.util.Optional;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.jspecify.annotations.Nullable;

/** Finds what a job has reported for one key and window, on its topic or in its file of JSON. */
final class WrittenReports {
  private final JobPlan plan;
  private final @Nullable String key;
  private final @Nullable Instant windowStart;
  private final Duration timeout;
  private AnswerAssembler parts = new AnswerAssembler();
  private @Nullable ReportRecord newest;
  private @Nullable Instant latestStart;

  WrittenReports(
      JobPlan plan, @Nullable String key, @Nullable Instant windowStart, Duration timeout) {
    this.plan = plan;
    this.key = key;
    this.windowStart = windowStart;
    this.timeout = timeout;
  }

  /** Returns the newest revision that has all its parts, as one part. */
  Optional<ReportRecord> newest() throws IOException, InterruptedException {
    Target output = plan.output();
    if (output.isTopic()) {
      readTopic(output.topic());
    } else if (plan.format() == ReportFormat.JSON
        && !output.isConsole()
        && Files.isRegularFile(Path.of(output.location()))) {
      readFile(Path.of(output.location()));
    }
    return Optional.ofNullable(newest);
  }

  /** Returns the start of the latest window that {@link #newest} met, in any key. */
  Optional<Instant> latestWindowStart() {
    return Optional.ofNullable(latestStart);
  }

  private void noteWindow(@Nullable Instant start) {
    if (start != null && (latestStart == null || start.isAfter(latestStart))) {
      latestStart = start;
    }
  }

  private void readTopic(String topic) throws IOException, InterruptedException {
    Settings settings = plan.settings();
    Optional<SchemaRegistry> registry =
        settings.find(JobOptions.OUTPUT_REGISTRY).map(url -> SchemaRegistry.at(url, settings));
    TopicRecords records = new TopicRecords(registry, timeout);
    Optional<PartKey> wanted = Optional.of(PartKey.first(windowStart, key));
    try (TopicReader reader = TopicReader.open(KafkaAccess.from(settings), topic, timeout)) {
      if (!reader.exists()) {
        return;
      }
      reader.stopAtEnd();
      long left = reader.remaining();
      long lastProgress = System.nanoTime();
      while (left > 0) {
        for (ConsumerRecord<byte[], byte[]> record : reader.poll()) {
          Optional<PartKey> found = PartKey.parse(record.key());
          found.ifPresent(part -> noteWindow(part.windowStart()));
          if (found.map(part -> part.withPart(1)).equals(wanted)) {
            add(read(record, records));
          }
        }
        if (reader.remaining() < left) {
          left = reader.remaining();
          lastProgress = System.nanoTime();
        } else if (System.nanoTime() - lastProgress > timeout.toNanos()) {
          throw new IOException("no record of " + topic + " came for " + Values.spelling(timeout));
        }
      }
    }
  }

  private static ReportRecord read(ConsumerRecord<byte[], byte[]> record, TopicRecords records)
      throws IOException, InterruptedException {
    String place =
        record.topic() + " partition " + record.partition() + " offset " + record.offset();
    try {
      if (records.read(record) instanceof ReportRecord part) {
        return part;
      }
      throw new IOException(place + " is not a report");
    } catch (IllegalArgumentException e) {
      throw new IOException("the report at " + place + " cannot be read: " + e.getMessage(), e);
    }
  }

  private void readFile(Path file) throws IOException {
    try (BufferedReader lines =
        new BufferedReader(new InputStreamReader(Files.newInputStream(file), UTF_8))) {
      long number = 1;
      for (String line = lines.readLine(), next; line != null; line = next, number++) {
        next = lines.readLine();
        try {
          ReportRecord report = ReportJson.decode(line.getBytes(UTF_8));
          noteWindow(report.getWindowStart());
          if (Objects.equals(report.getKey(), key)
              && Objects.equals(report.getWindowStart(), windowStart)) {
            add(report);
          }
        } catch (IllegalArgumentException e) {
          // The job may be writing the last line at this moment.
          if (next != null) {
            throw new IOException(
                file + " line " + number + " is not a report: " + e.getMessage(), e);
          }
        }
      }
    }
  }

  private void add(ReportRecord part) {
    parts.add(part);
    Optional<ReportRecord> whole = parts.whole();
    if (whole.isPresent()) {
      parts = new AnswerAssembler();
      if (newest == null || whole.get().getRevision() >= newest.getRevision()) {
        newest = whole.get();
      }
    }
  }
}
