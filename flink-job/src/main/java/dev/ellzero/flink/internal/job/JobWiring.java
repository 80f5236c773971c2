package dev.ellzero.flink.internal.job;

import dev.ellzero.avro.RejectedRecord;
import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.flink.Report;
import dev.ellzero.flink.internal.caveat.SourceName;
import dev.ellzero.flink.internal.decode.ReportRecordCodec;
import dev.ellzero.flink.internal.decode.ReportRecords;
import dev.ellzero.flink.internal.graph.SketchDefinition;
import dev.ellzero.flink.internal.graph.SketchGraph;
import dev.ellzero.flink.internal.kafka.KafkaAccess;
import dev.ellzero.flink.internal.kafka.Topics;
import dev.ellzero.flink.internal.request.RequestSource;
import dev.ellzero.flink.internal.sink.Consoles;
import dev.ellzero.flink.internal.source.FoldInput;
import dev.ellzero.flink.internal.source.IngestOperator;
import dev.ellzero.flink.internal.source.IngestSettings;
import dev.ellzero.flink.internal.source.OffsetRange;
import dev.ellzero.flink.internal.source.merge.MemberOutput;
import dev.ellzero.flink.internal.source.merge.MergedSource;
import dev.ellzero.flink.internal.source.reader.FileSource;
import dev.ellzero.flink.internal.source.reader.ParsedChunk;
import dev.ellzero.flink.internal.source.reader.ReaderSettings;
import dev.ellzero.flink.internal.source.reader.StartingOffsets;
import dev.ellzero.flink.internal.source.reader.TopicSource;
import dev.ellzero.flink.internal.wire.ChainedCodec;
import dev.ellzero.flink.internal.wire.Forwarding;
import dev.ellzero.flink.internal.wire.RejectedCodec;
import dev.ellzero.formats.internal.compare.PairedIds;
import dev.ellzero.formats.internal.compare.Pairing;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.UsageException;
import dev.ellzero.formats.internal.options.Values;
import dev.ellzero.formats.internal.source.SourceSpec;
import dev.ellzero.formats.internal.time.Triggers;
import dev.ellzero.formats.internal.time.Windows;
import dev.ellzero.sketch.internal.Digests;
import java.io.File;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.flink.api.common.eventtime.WatermarkStrategy;
import org.apache.flink.api.common.functions.MapFunction;
import org.apache.flink.api.connector.source.Source;
import org.apache.flink.configuration.CheckpointingOptions;
import org.apache.flink.configuration.ConfigOption;
import org.apache.flink.configuration.CoreOptions;
import org.apache.flink.streaming.api.datastream.DataStream;
import org.apache.flink.streaming.api.datastream.SingleOutputStreamOperator;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;

/** Builds the shipped job: its sources, the operators of the DataStream API, and its sinks. */
public final class JobWiring {
  private final JobPlan plan;
  private final Settings settings;
  private final StreamExecutionEnvironment env;
  private final String name;
  private final Map<String, String> identities = new HashMap<>();
  private final List<DataStream<RejectedRecord>> rejected = new ArrayList<>();

  private JobWiring(JobPlan plan, StreamExecutionEnvironment env) {
    this.plan = plan;
    this.settings = plan.settings();
    this.env = env;
    this.name = settings.get(JobOptions.NAME);
  }

  /** Flushing the network often brings answers sooner, and wakes a thread for every output. */
  public static Duration bufferTimeout(JobPlan plan) {
    return Duration.ofMillis(plan.answersRequests() ? 10 : 100);
  }

  /**
   * Checks the input topics, creates the output topics, and adds the job's operators.
   *
   * @param console names the stream that stands for standard output
   * @param instance tells this job from another with the same options, across its restarts
   */
  public static void build(
      JobPlan asked, StreamExecutionEnvironment env, String console, String instance)
      throws InterruptedException {
    if (!env.isChainingEnabled()) {
      throw new UsageException("ellzero needs pipeline.operator-chaining.enabled to be true");
    }
    JobPlan plan = asked.prepared(line -> Consoles.say(console, line));
    JobWiring wiring = new JobWiring(plan, env);
    wiring.configure(console);
    wiring.checkSettle(console);
    wiring.identifyInputs();
    OutputWiring outputs = new OutputWiring(plan, console, instance);
    outputs.createTopics();
    wiring.wire(outputs);
  }

  private void checkSettle(String console) {
    Windows windows = plan.windows();
    Optional<String> saved =
        plan.savedState().flatMap(state -> Triggers.settleIn(state.settings()));
    if (saved.isPresent() && !settings.has(JobOptions.SETTLE)) {
      // Flink would refuse first, and name only an operator that the job lacks.
      throw new UsageException(
          "the saved state has reports that wait for --settle "
              + saved.get()
              + ". It is left as it was; give that option, or start without the state");
    }
    if (windows != null && windows.settleSpan() != windows.settle()) {
      Consoles.warn(
          console,
          "--settle goes by whole windows, so ids get "
              + Values.spelling(Duration.ofMillis(windows.settleSpan()))
              + " to cancel; for exactly "
              + Values.spelling(Duration.ofMillis(windows.settle()))
              + ", use a --window that divides it");
    }
  }

  /** Notes which topics and files these are: positions saved in others would mean nothing here. */
  private void identifyInputs() throws InterruptedException {
    for (SourceSpec source : plan.sources()) {
      if (source.isTopic()) {
        try (Topics topics = new Topics(KafkaAccess.from(source.settings()))) {
          if (settings.get(JobOptions.MOVED_TOPICS)) {
            topics.require(source.topic());
          } else {
            String id = topics.requireId(source.topic());
            String setting = "the id of " + source.location() + " (see --moved-topics)";
            identities.merge(setting, id, (one, another) -> one + " and " + another);
          }
        }
      } else {
        List<String> files =
            source.files().stream().map(file -> file + " " + new File(file).length()).toList();
        identities.put(
            "the digest of the names and sizes in " + source.location(), Digests.hex("" + files));
      }
    }
  }

  private void configure(String console) {
    ProgramConfig config = new ProgramConfig(env);
    settings
        .find(JobOptions.PARALLELISM)
        .ifPresent(
            tasks -> config.require(CoreOptions.DEFAULT_PARALLELISM, tasks, "--parallelism"));
    boolean asked = settings.has(JobOptions.CHECKPOINT_EVERY);
    if (asked || (plan.checkpoints() && !env.getCheckpointConfig().isCheckpointingEnabled())) {
      config.require(
          CheckpointingOptions.CHECKPOINTING_INTERVAL,
          settings.get(JobOptions.CHECKPOINT_EVERY),
          asked ? "--checkpoint-every" : "a job that reads or writes a topic");
    }
    // The last checkpoint waits for the input to be read again, however long that takes.
    ConfigOption<Duration> timeout = CheckpointingOptions.CHECKPOINTING_TIMEOUT;
    if (plan.bounded()
        && env.getConfiguration().getOptional(timeout).isEmpty()
        && !config.prefer(timeout, Duration.ofDays(30))
        && env.getCheckpointConfig().isCheckpointingEnabled()) {
      Consoles.warn(
          console,
          "the last checkpoint fails if reading the input again takes longer than Flink's timeout,"
              + " which this cluster lets no job change; for a large input, submit the job with -D"
              + timeout.key()
              + "='30 d'");
    }
  }

  private void wire(OutputWiring outputs) throws InterruptedException {
    Map<String, Source<?, ?, ?>> members = sources();
    List<SourceName> names = GraphPlan.names(plan);
    Triggers triggers = GraphPlan.triggers(plan);
    SingleOutputStreamOperator<FoldInput> feed =
        ingest(
            members,
            new IngestSettings(
                names,
                triggers,
                plan.timeRules(),
                !plan.bounded(),
                plan.readsStream(),
                OldStateFaults.of(plan, names)));
    rejected.add(feed.getSideOutput(RejectedCodec.SIDE_OUTPUT));
    Map<String, String> pinned = new HashMap<>(plan.pinned());
    pinned.putAll(identities);
    PairedIds ids = plan.pairedIds();
    if (ids != null) {
      pinned.put(CompareSetup.PINNED, CompareSetup.pinned(plan.sources()));
    }
    SketchDefinition definition =
        new SketchDefinition(
            plan.spec(),
            triggers,
            List.of(new SketchDefinition.Input<>(feed, 1, input -> input)),
            names,
            new SketchDefinition.ReplayInput(
                GraphPlan.replay(plan), feed.getSideOutput(OffsetRange.SIDE_OUTPUT)),
            settings.get(JobOptions.MIN_ABS),
            ids == null ? id -> id : id -> ids.recordId(id).text(),
            "ellzero",
            pinned);
    SketchGraph.Outputs sketch = SketchGraph.build(definition, null, rejected::add);
    if (plan.answersRequests()) {
      outputs.answers(
          records(SketchGraph.withRefusals(sketch.answers(), feed, definition.uid()), "answer"));
    }
    outputs.reports(ExplainWiring.attach(records(sketch.reports(), "report"), plan, members));
    outputs.rejected(rejected);
  }

  /** Returns reports in the form that the sinks take, with the halves of changes paired. */
  private DataStream<ReportRecord> records(DataStream<Report> reports, String role) {
    PairedIds ids = plan.pairedIds();
    MapFunction<Report, ReportRecord> convert =
        ids == null
            ? ReportRecords::whole
            : report -> Pairing.apply(ReportRecords.whole(report), ids);
    return Forwarding.map(reports, convert, ReportRecordCodec.TYPE)
        .name(role + " records")
        .uid("ellzero-" + role + "-records");
  }

  private SingleOutputStreamOperator<FoldInput> ingest(
      Map<String, Source<?, ?, ?>> members, IngestSettings ingest) {
    Map<String, Source<?, ?, ?>> sources = new LinkedHashMap<>(members);
    if (plan.answersRequests()) {
      String topic = JobOptions.requestTopic(name);
      sources.put("requests", new RequestSource(KafkaAccess.from(settings), topic, plan.spec()));
    }
    return env.fromSource(
            new MergedSource(sources),
            WatermarkStrategy.noWatermarks(),
            "sources",
            ChainedCodec.type(MemberOutput.class))
        .setDescription(plan.sum())
        .uid("ellzero-sources")
        .transform("intake", FoldInput.TYPE, new IngestOperator(ingest))
        .uid("ellzero-intake");
  }

  /** Returns the sources in order, by the names that savepoints know them by. */
  private Map<String, Source<?, ?, ?>> sources() {
    ReaderSettings rules = GraphPlan.readers(plan);
    Map<String, Source<?, ?, ?>> sources = new LinkedHashMap<>();
    List<String> members = GraphPlan.members(plan);
    for (SourceSpec source : plan.sources()) {
      Source<ParsedChunk, ?, ?> reader =
          source.isTopic()
              ? new TopicSource(
                  source,
                  rules,
                  new StartingOffsets(source.settings().get(JobOptions.START)),
                  plan.bounded())
              : new FileSource(source, rules);
      sources.put(members.get(sources.size()), reader);
    }
    return sources;
  }
}
