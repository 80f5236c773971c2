package dev.ellzero.flink.internal.job;

import dev.ellzero.flink.internal.intake.TimeRules;
import dev.ellzero.flink.internal.kafka.KafkaAccess;
import dev.ellzero.flink.internal.options.Invocation;
import dev.ellzero.flink.internal.options.Option;
import dev.ellzero.flink.internal.options.Settings;
import dev.ellzero.flink.internal.options.UsageException;
import dev.ellzero.flink.internal.parse.SourceOptions;
import dev.ellzero.flink.internal.parse.SourceSpec;
import dev.ellzero.flink.internal.time.Windows;
import dev.ellzero.flink.internal.write.ReportFormat;
import dev.ellzero.sketch.SketchSpec;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;

/** A job's options, checked against each other. */
public record JobPlan(
    Settings settings,
    List<SourceSpec> sources,
    SketchSpec spec,
    @Nullable Windows windows,
    Target output,
    ReportFormat format,
    Target rejected) {

  /** The record options that decide what a stored sum is a sum of. */
  private static final List<Option<?>> MEANING =
      List.of(
          SourceOptions.ID,
          SourceOptions.VALUE,
          SourceOptions.KEY,
          SourceOptions.TIME,
          SourceOptions.TIME_ZONE,
          SourceOptions.COLUMNS,
          SourceOptions.EXACT_IDS,
          SourceOptions.SIGN,
          SourceOptions.PLUS_WHEN,
          SourceOptions.MINUS_WHEN);

  /** Reads the arguments of {@code ellzero run}. */
  public static JobPlan parse(List<String> arguments) {
    CommandLine command = new CommandLine(JobOptions.SET.addTo(CommandSpec.create()));
    try {
      return of(
          JobOptions.SET.read(
              command.setExpandAtFiles(false).parseArgs(arguments.toArray(String[]::new))));
    } catch (CommandLine.ParameterException e) {
      throw new UsageException(String.valueOf(e.getMessage()));
    }
  }

  /** Checks what a user asked for. */
  public static JobPlan of(Invocation invocation) {
    Settings settings = invocation.settings();
    if (invocation.sources().isEmpty()) {
      throw new UsageException("name what to read, with --plus FILE or --plus kafka:TOPIC");
    }
    Windows windows = windows(settings);
    List<SourceSpec> sources =
        invocation.sources().stream()
            .map(s -> new SourceSpec(s.location(), s.sign(), s.settings(), windows != null))
            .toList();
    sources.forEach(SourceSpec::validate);
    Target output = new Target(settings.get(JobOptions.OUTPUT));
    String usualRejected =
        output.isTopic()
            ? "kafka:" + settings.get(JobOptions.NAME) + "-rejected"
            : "ellzero-rejected.jsonl";
    JobPlan plan =
        new JobPlan(
            settings,
            sources,
            SpecOptions.spec(settings, sources),
            windows,
            output,
            settings.find(JobOptions.OUTPUT_FORMAT).orElse(output.usualFormat()),
            new Target(settings.find(JobOptions.REJECTED).orElse(usualRejected)));
    plan.check();
    return plan;
  }

  private static @Nullable Windows windows(Settings settings) {
    if (!settings.has(JobOptions.WINDOW)) {
      SpecOptions.refuse(settings, JobOptions.OF_WINDOWS, "--window");
      return null;
    }
    SpecOptions.refuse(settings, List.of(JobOptions.REPORT_EVERY), "a running total, not --window");
    Duration size = settings.get(JobOptions.WINDOW);
    try {
      return new Windows(
          size,
          settings.find(JobOptions.SLIDE).orElse(size),
          settings.get(JobOptions.CHANGES),
          settings.get(JobOptions.LATENESS),
          settings.get(JobOptions.RETAIN));
    } catch (IllegalArgumentException e) {
      throw new UsageException("--window: " + e.getMessage());
    }
  }

  private void check() {
    KafkaAccess.from(settings);
    output.checkApartFrom(sources, JobOptions.OUTPUT);
    rejected.checkApartFrom(sources, JobOptions.REJECTED);
    wrongIf(
        rejected.isConsole() || rejected.equals(output),
        "--rejected needs a file or a topic of its own");
    wrongIf(
        output.isTopic() && format != ReportFormat.AVRO && format != ReportFormat.JSON,
        "a topic takes --output-format avro or json");
    wrongIf(
        settings.has(JobOptions.OUTPUT_REGISTRY)
            && !(output.isTopic() && format == ReportFormat.AVRO),
        "--output-registry needs --output kafka:TOPIC in avro");
    wrongIf(
        sources.stream().filter(source -> source.location().equals("-")).count() > 1,
        "standard input can be read only once");
    boolean resumes = settings.has(JobOptions.STATE_DIR) || settings.has(JobOptions.FROM_SAVEPOINT);
    wrongIf(
        readsStream() && settings.has(JobOptions.REPORT_EVERY),
        "standard input and pipes are read to their end first, so --report-every cannot work");
    wrongIf(
        resumes && readsStream(),
        "standard input and pipes cannot be read again, so a run on them cannot resume");
    wrongIf(
        resumes && !output.isTopic() && !format.appendable(),
        "avro and html files cannot be continued, so a run that resumes needs json, csv or a topic");
  }

  private static void wrongIf(boolean condition, String message) {
    if (condition) {
      throw new UsageException(message);
    }
  }

  /** Returns whether the job ends by itself. */
  public boolean bounded() {
    return !readsTopics() || settings.get(JobOptions.BOUNDED);
  }

  boolean readsTopics() {
    return sources.stream().anyMatch(SourceSpec::isTopic);
  }

  /** Returns whether an input is gone once it is read, so that the job must never restart. */
  public boolean readsStream() {
    return sources.stream()
        .filter(source -> !source.isTopic())
        .flatMap(source -> source.files().stream())
        .anyMatch(file -> file.equals("-") || !Files.isRegularFile(Path.of(file)));
  }

  /** Returns whether the job has anything to commit or to resume. */
  public boolean checkpoints() {
    return readsTopics()
        || output.isTopic()
        || rejected.isTopic()
        || settings.has(JobOptions.STATE_DIR);
  }

  boolean answersRequests() {
    return !bounded() && !settings.get(JobOptions.NO_REQUESTS);
  }

  /** Returns how time follows the topics, or null where no window depends on one. */
  @Nullable TimeRules timeRules() {
    if (windows == null || !readsTopics()) {
      return null;
    }
    long usualJump = Math.max(Duration.ofDays(1).toMillis(), 2 * windows.size());
    return new TimeRules(
        windows,
        settings.get(JobOptions.OUT_OF_ORDER).toMillis(),
        settings.find(JobOptions.MAX_JUMP).map(Duration::toMillis).orElse(usualJump),
        settings.get(JobOptions.IDLE_AFTER).toMillis(),
        settings.get(JobOptions.CLOSE_AFTER).toMillis());
  }

  /** Returns the sources, as in {@code +kafka:sent -kafka:received}. */
  String sum() {
    return sources.stream().map(JobPlan::term).sorted().collect(Collectors.joining(" "));
  }

  static String term(SourceSpec source) {
    return (source.sign() > 0 ? "+" : "-") + source.location();
  }

  /** Returns what the state must not be restored without, beside its sketch and its windows. */
  Map<String, String> pinned() {
    Map<String, String> pinned = new TreeMap<>();
    pinned.put("the sources", sum());
    pinned.put("bounded", Boolean.toString(bounded()));
    for (SourceSpec source : sources) {
      for (Option<?> option : MEANING) {
        pinned.merge(
            option.name() + " of " + term(source),
            source.settings().find(option).map(Object::toString).orElse("not set"),
            (one, another) -> one + " and " + another);
      }
    }
    return pinned;
  }

  /** Returns a digest that tells this job from others on the same brokers. */
  public String digest() {
    Map<String, String> all = pinned();
    all.putAll(spec.parameters());
    all.remove("seed");
    for (Option<?> option : List.of(JobOptions.WINDOW, JobOptions.SLIDE, JobOptions.CHANGES)) {
      all.put(option.name(), settings.find(option).map(Object::toString).orElse(""));
    }
    return Digests.hex(all + " " + output.location() + " " + rejected.location());
  }
}
