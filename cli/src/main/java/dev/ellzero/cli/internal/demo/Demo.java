package dev.ellzero.cli.internal.demo;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.cli.internal.demo.Scenario.Planted;
import dev.ellzero.cli.internal.http.Monitor;
import dev.ellzero.cli.internal.process.Cleanup;
import dev.ellzero.cli.internal.query.JobQuery;
import dev.ellzero.cli.internal.run.EmbeddedJob;
import dev.ellzero.cli.internal.topic.TopicReader;
import dev.ellzero.flink.internal.job.JobPlan;
import dev.ellzero.flink.internal.kafka.KafkaAccess;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SketchOptions;
import dev.ellzero.formats.internal.report.ReportFormat;
import dev.ellzero.formats.internal.report.ReportWriter;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Properties;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.flink.runtime.checkpoint.CheckpointStatsSnapshot;
import org.apache.kafka.clients.producer.Callback;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.serialization.ByteBufferSerializer;
import org.jspecify.annotations.Nullable;

/** Sends the scenario to a broker, runs the shipped job on it, and checks what the job finds. */
final class Demo {
  private static final String NAME = "demo";
  private static final String REPORTS = "reports";
  private static final int CAPACITY = new Settings(Map.of()).get(SketchOptions.CAPACITY);
  private static final int MAX_CAPACITY = 500_000;
  private static final int ENTRIES_SHOWN = 8;
  private static final Duration TIMEOUT = Duration.ofMinutes(3);

  private static final String AUDIT =
      String.join(
          " ",
          "--plus kafka:" + Scenario.SENT,
          "--minus kafka:" + Scenario.RECEIVED,
          "--id-type long --scale 2 --window 1h",
          "--top " + Scenario.HEAVY_FEES,
          "--max-capacity " + MAX_CAPACITY,
          "--output kafka:" + REPORTS);

  /** Shorter waits than the job's defaults, so that the demo ends quickly. */
  private static final String SHORT_WAITS =
      "--idle-after 1s --close-after 2s --checkpoint-every 1s";

  private final KafkaAccess kafka;
  private final PrintStream out;
  private final PrintStream err;
  private long bytesSent;
  private int mismatches;

  Demo(String brokers, PrintStream out, PrintStream err) {
    this.kafka =
        KafkaAccess.from(new Settings(Map.of(KafkaAccess.BOOTSTRAP_SERVERS.name(), brokers)));
    this.out = out;
    this.err = err;
  }

  /** Returns whether every report was right. */
  boolean run(int events, @Nullable Monitor monitor, Cleanup cleanup) throws Exception {
    err.printf(Locale.ROOT, "Sending about %,d events through two topics.%n", events);
    List<Planted> windows = send(events);
    err.println("Starting Flink: ellzero run " + AUDIT);
    String arguments =
        String.join(
            " ",
            AUDIT,
            SHORT_WAITS,
            "--name",
            NAME,
            "--bootstrap-servers",
            kafka.bootstrapServers());
    JobPlan plan = JobPlan.parse(List.of(arguments.split(" ")));
    EmbeddedJob job = cleanup.start(() -> EmbeddedJob.start(plan, err, monitor));
    showWindows(windows, job);
    showRequest(windows);
    showState(windows.stream().mapToLong(Planted::events).sum(), job);
    report(new MirrorDemo(kafka, out, err).run(cleanup));
    if (mismatches == 0) {
      out.println("Every report matches what was planted.");
    } else {
      err.println("ellzero: the reports differ from what was planted; see MISMATCH above");
    }
    return mismatches == 0;
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The callback notes a failure.
  private List<Planted> send(int events) throws IOException {
    Properties properties = kafka.properties();
    properties.put("batch.size", "262144");
    properties.put("linger.ms", "50");
    AtomicReference<Exception> failure = new AtomicReference<>();
    Callback noteFailure =
        (sent, problem) -> {
          if (problem != null) {
            failure.set(problem);
          }
        };
    List<Planted> windows;
    try (KafkaProducer<byte[], ByteBuffer> producer =
        new KafkaProducer<>(properties, new ByteArraySerializer(), new ByteBufferSerializer())) {
      windows =
          Scenario.play(
              events,
              (topic, event) -> {
                ByteBuffer bytes = event.toByteBuffer();
                bytesSent += bytes.remaining();
                producer.send(new ProducerRecord<>(topic, bytes), noteFailure);
              });
    }
    if (failure.get() != null) {
      throw new IOException("could not send the events: " + failure.get(), failure.get());
    }
    return windows;
  }

  private void showWindows(List<Planted> windows, EmbeddedJob job) throws Exception {
    try (TopicReader reader = TopicReader.open(kafka, REPORTS, TIMEOUT)) {
      ArrivingReports reports = new ArrivingReports(reader, job, TIMEOUT);
      for (Planted window : windows) {
        out.println("\nPlanted in " + window.key() + ": " + window.story() + ".");
        show(reports.await(window.start(), 0), window.events(), window.cents(), CAPACITY);
        if (window.cents().size() > CAPACITY) {
          out.println();
          show(reports.await(window.start(), 1), window.events(), window.cents(), MAX_CAPACITY);
        }
      }
    }
  }

  private void showRequest(List<Planted> windows) throws IOException, InterruptedException {
    Map<Long, Long> cents = new HashMap<>();
    long events = 0;
    for (Planted window : windows) {
      if (window.key().equals(Scenario.PAYMENTS)) {
        cents.putAll(window.cents());
        events += window.events();
      }
    }
    out.println("\nAsked on demand: ellzero query --key " + Scenario.PAYMENTS);
    show(
        new JobQuery(kafka, NAME, Scenario.PAYMENTS, null, TIMEOUT).answer(err::println),
        events,
        cents,
        CAPACITY);
  }

  private void show(ReportRecord report, long events, Map<Long, Long> cents, int capacity)
      throws IOException {
    ByteArrayOutputStream text = new ByteArrayOutputStream();
    try (ReportWriter table = ReportFormat.TABLE.open(text, false)) {
      table.write(report);
    }
    // Each entry is one line, and they come last.
    int hidden = Math.max(0, report.getEntries().size() - ENTRIES_SHOWN);
    List<String> lines = text.toString(UTF_8).lines().toList();
    lines.subList(0, lines.size() - hidden).forEach(out::println);
    if (hidden > 0) {
      out.printf(Locale.ROOT, "    and %,d more%n", hidden);
    }
    report(ReportVerifier.mismatches(report, events, cents, capacity));
  }

  private void report(List<String> found) {
    found.forEach(mismatch -> out.println("  MISMATCH: " + mismatch));
    mismatches += found.size();
  }

  private void showState(long events, EmbeddedJob job) throws Exception {
    CheckpointStatsSnapshot checkpoints =
        Objects.requireNonNull(job.graph().getCheckpointStatsSnapshot());
    out.printf(
        Locale.ROOT,
        "%n%,d events (%,d KB) went by. The job's largest checkpoint was %,d KB.%n",
        events,
        bytesSent / 1_000,
        checkpoints.getSummaryStats().getStateSizeStats().getMaximum() / 1_000);
  }
}
