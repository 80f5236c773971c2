package dev.ellzero.flink.internal.job;

import dev.ellzero.avro.RejectedRecord;
import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.flink.internal.decode.ReportRecordCodec;
import dev.ellzero.flink.internal.graph.SketchGraph;
import dev.ellzero.flink.internal.kafka.KafkaAccess;
import dev.ellzero.flink.internal.kafka.Topics;
import dev.ellzero.flink.internal.sink.Consoles;
import dev.ellzero.flink.internal.sink.EarlierReports;
import dev.ellzero.flink.internal.sink.KafkaSinks;
import dev.ellzero.flink.internal.sink.OutputCounters;
import dev.ellzero.flink.internal.sink.RejectedPrinter;
import dev.ellzero.flink.internal.sink.ReportPrinter;
import dev.ellzero.flink.internal.sink.ReportTopicScan;
import dev.ellzero.flink.internal.sink.RevisionOffset;
import dev.ellzero.flink.internal.sink.TopicEncoding;
import dev.ellzero.flink.internal.sink.TopicSinks;
import dev.ellzero.flink.internal.sink.VerdictCounter;
import dev.ellzero.flink.internal.wire.Forwarding;
import dev.ellzero.flink.internal.wire.RejectedCodec;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.UsageException;
import dev.ellzero.formats.internal.registry.SchemaRegistry;
import dev.ellzero.formats.internal.report.ReportFormat;
import dev.ellzero.formats.internal.time.Windows;
import dev.ellzero.sketch.internal.Digests;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import org.apache.flink.configuration.ReadableConfig;
import org.apache.flink.configuration.StateRecoveryOptions;
import org.apache.flink.streaming.api.datastream.DataStream;
import org.jspecify.annotations.Nullable;

/** Attaches the shipped job's sinks, for reports, answers and rejected records. */
final class OutputWiring {
  private static final Map<String, String> SHORT_LIVED = Map.of("retention.ms", "86400000");

  private final JobPlan plan;
  private final Settings settings;
  private final String name;
  private final String console;
  private final TopicSinks sinks;
  private @Nullable EarlierReports earlier;

  OutputWiring(JobPlan plan, String console, String instance) {
    this.plan = plan;
    this.settings = plan.settings();
    this.name = settings.get(JobOptions.NAME);
    this.console = console;
    checkOptions();
    String prefix =
        settings
            .find(JobOptions.TRANSACTION_PREFIX)
            .orElse(name + "-" + Digests.hex(plan.digest() + instance));
    sinks =
        new TopicSinks(
            new KafkaSinks(
                KafkaAccess.from(settings),
                prefix,
                settings.get(JobOptions.ACCEPT_LOST_OUTPUT),
                warning -> Consoles.warn(console, warning)),
            settings.get(JobOptions.PART_BYTES));
  }

  private void checkOptions() {
    if (settings.get(JobOptions.CHECK) && console.equals(Consoles.SYSTEM)) {
      throw new UsageException(
          "--check is for ellzero run, since flink run does not exit with a job's finding; write"
              + " the reports to a topic, and use ellzero tail --bounded --check");
    }
    if (settings.has(JobOptions.OUTPUT_SCHEMA)
        && !(plan.output().isTopic() && plan.format() == ReportFormat.AVRO)) {
      throw new UsageException(
          "--output-schema needs --output kafka:TOPIC in avro; other output always has sources and"
              + " caveats");
    }
  }

  void createTopics() throws InterruptedException {
    Map<String, Map<String, String>> own = new HashMap<>();
    for (Target target : List.of(plan.output(), plan.rejected())) {
      if (target.isTopic()) {
        own.put(target.topic(), Map.of());
      }
    }
    Optional<String> transactional = own.keySet().stream().findAny();
    if (plan.answersRequests()) {
      own.put(JobOptions.requestTopic(name), SHORT_LIVED);
      own.put(JobOptions.answerTopic(name), SHORT_LIVED);
    }
    if (!own.isEmpty()) {
      try (Topics topics = new Topics(KafkaAccess.from(settings))) {
        if (transactional.isPresent()) {
          topics.requireTransactionQueries(transactional.get());
        }
        topics.ensure(own);
      }
    }
  }

  void answers(DataStream<ReportRecord> answers) {
    String job = name + " " + UUID.randomUUID().toString().substring(0, 8) + " " + plan.sum();
    DataStream<ReportRecord> numbered =
        plan.output().isTopic()
            ? RevisionOffset.apply(answers, "answer", earlierReports(answers).nextRevision())
            : answers;
    sinks.answers(
        numbered, JobOptions.answerTopic(name), job.substring(0, Math.min(job.length(), 1_000)));
  }

  void reports(DataStream<ReportRecord> decoded) throws InterruptedException {
    DataStream<ReportRecord> reports =
        Forwarding.map(decoded, new OutputCounters.OfReports(console), ReportRecordCodec.TYPE)
            .name("count reports")
            .uid("ellzero-report-census");
    Windows windows = plan.windows();
    // A settled report comes up to this much later, and a late update of a later window can revise
    // it. The second settle time is that of a change's later half.
    long settling = windows == null ? 0 : (plan.pairedIds() == null ? 1 : 2) * windows.settleSpan();
    VerdictCounter.attach(reports, windows == null ? 0 : windows.retention() + settling);
    if (plan.output().isTopic()) {
      long lateness = settings.get(JobOptions.LATENESS).toMillis() + settling;
      sinks.reports(reports, plan.output().topic(), encoding(), lateness, earlierReports(reports));
    } else {
      boolean live = !plan.bounded() || settings.has(JobOptions.REPORT_EVERY);
      ReportPrinter.attach(reports, plan.output().path(), plan.format(), console, live);
    }
  }

  void rejected(List<DataStream<RejectedRecord>> rejected) {
    DataStream<RejectedRecord> all =
        SketchGraph.union(rejected.stream().map(DataStream::rescale).toList())
            .map(new OutputCounters.OfRejected(console), RejectedCodec.TYPE)
            .name("count rejected")
            .uid("ellzero-rejected-census");
    if (plan.rejected().isTopic()) {
      sinks.rejected(all, plan.rejected().topic());
    } else {
      RejectedPrinter.attach(all, plan.rejected().path());
    }
  }

  /** Scans the report topic once, unless the job that the stream belongs to is being restored. */
  private EarlierReports earlierReports(DataStream<ReportRecord> stream) {
    if (earlier == null) {
      ReadableConfig config = stream.getExecutionEnvironment().getConfiguration();
      earlier =
          config.getOptional(StateRecoveryOptions.SAVEPOINT_PATH).isPresent()
              ? EarlierReports.NONE
              : ReportTopicScan.of(KafkaAccess.from(settings), plan.output().topic());
      earlier.warnings().forEach(warning -> Consoles.warn(console, warning));
    }
    return earlier;
  }

  private TopicEncoding encoding() throws InterruptedException {
    if (plan.format() == ReportFormat.JSON) {
      return new TopicEncoding.Json();
    }
    TopicEncoding.Version version =
        settings.get(JobOptions.OUTPUT_SCHEMA) == 1
            ? TopicEncoding.Version.FIRST
            : TopicEncoding.Version.SECOND;
    if (!settings.has(JobOptions.OUTPUT_REGISTRY)) {
      return new TopicEncoding.SingleObject(version);
    }
    SchemaRegistry registry = SchemaRegistry.at(settings.get(JobOptions.OUTPUT_REGISTRY), settings);
    return new TopicEncoding.Registered(
        version, registry.register(plan.output().topic() + "-value", version.schema()));
  }
}
