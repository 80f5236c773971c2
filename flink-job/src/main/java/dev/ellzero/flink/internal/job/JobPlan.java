package dev.ellzero.flink.internal.job;

import dev.ellzero.flink.internal.kafka.KafkaAccess;
import dev.ellzero.flink.internal.source.WatermarkSettings;
import dev.ellzero.formats.internal.compare.PairedIds;
import dev.ellzero.formats.internal.explain.Explainer;
import dev.ellzero.formats.internal.file.SourceFiles;
import dev.ellzero.formats.internal.options.AmountOptions;
import dev.ellzero.formats.internal.options.Invocation;
import dev.ellzero.formats.internal.options.Option;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SketchOptions;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.options.UsageException;
import dev.ellzero.formats.internal.report.ReportFormat;
import dev.ellzero.formats.internal.scan.EventTimeRules;
import dev.ellzero.formats.internal.source.SourceSpec;
import dev.ellzero.formats.internal.time.Windows;
import dev.ellzero.sketch.FixedPoint;
import dev.ellzero.sketch.SketchSpec;
import dev.ellzero.sketch.internal.Digests;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.configuration.StateRecoveryOptions;
import org.jspecify.annotations.Nullable;

/** A job's options, checked against each other, and the state that it resumes from. */
public final class JobPlan {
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

  private final Settings settings;
  private final List<SourceSpec> sources;
  private final @Nullable Windows windows;
  private final Target output;
  private final ReportFormat format;
  private final Target rejected;
  private final Optional<SavedState> savedState;
  private @Nullable SketchSpec spec;

  private JobPlan(
      Settings settings,
      List<SourceSpec> sources,
      @Nullable Windows windows,
      Optional<SavedState> savedState) {
    this.settings = settings;
    this.sources = sources;
    this.windows = windows;
    this.savedState = savedState;
    this.output = new Target(settings.get(JobOptions.OUTPUT));
    this.format = settings.find(JobOptions.OUTPUT_FORMAT).orElse(output.usualFormat());
    String usualRejected =
        output.isTopic()
            ? "kafka:" + settings.get(JobOptions.NAME) + "-rejected"
            : JobOptions.USUAL_REJECTED_FILE;
    this.rejected = new Target(settings.find(JobOptions.REJECTED).orElse(usualRejected));
  }

  /** Reads the arguments of {@code ellzero run} as they stand, without {@link SketchSources}. */
  public static JobPlan parse(List<String> arguments) {
    return parse(arguments, Optional.empty());
  }

  /**
   * Does the same for a job that was submitted with a savepoint; see {@link #of(Invocation,
   * Optional)}.
   */
  public static JobPlan parse(List<String> arguments, Optional<String> submittedWith) {
    return of(JobOptions.SET.parse(arguments), submittedWith);
  }

  /** Checks what a user asked for. */
  public static JobPlan of(Invocation invocation) {
    return of(invocation, Optional.empty());
  }

  /**
   * Checks what a user asked of the job jar.
   *
   * @param submittedWith the savepoint of {@code flink run -s}, which the arguments may override
   */
  public static JobPlan of(Invocation invocation, Optional<String> submittedWith) {
    Settings settings = invocation.settings();
    if (invocation.sources().isEmpty()) {
      throw new UsageException("name what to read, with --plus FILE or --plus kafka:TOPIC");
    }
    Windows windows = WindowOptions.windows(settings);
    List<SourceSpec> sources =
        invocation.sources().stream()
            .map(s -> new SourceSpec(s.location(), s.sign(), s.settings(), windows != null))
            .toList();
    sources.forEach(SourceSpec::validate);
    CompareOptions.check(sources);
    Optional<String> savepoint = savepoint(settings).or(() -> submittedWith);
    JobPlan plan = new JobPlan(settings, sources, windows, savepoint.flatMap(SavedState::read));
    // The scale may be in a state folder, which only the run that has locked it may look into.
    if (settings.has(SketchOptions.SCALE) || !settings.has(JobOptions.STATE_DIR)) {
      plan.spec();
    }
    plan.check();
    return plan;
  }

  /** Returns the savepoint that the options name. */
  public static Optional<String> savepoint(Settings settings) {
    return Configuration.fromMap(settings.under(Invocation.FLINK))
        .getOptional(StateRecoveryOptions.SAVEPOINT_PATH)
        .or(() -> settings.find(JobOptions.FROM_SAVEPOINT));
  }

  /** Returns this plan for a job that starts from the savepoint or checkpoint at a path. */
  public JobPlan resumedFrom(String path) {
    return new JobPlan(settings, sources, windows, SavedState.read(path));
  }

  /**
   * Returns this plan with the rule of each compared column fixed. It may read ahead in the
   * sources.
   *
   * @param say takes lines for the user, on the rules and on ids that may mislead
   */
  public JobPlan prepared(Consumer<String> say) throws InterruptedException {
    List<SourceSpec> ruled =
        CompareOptions.given(sources)
            ? new CompareSetup(sources, spec(), !bounded(), say).resolve(savedState)
            : sources;
    if (savedState.isEmpty()) {
      IdHints.of(ruled, spec()).forEach(hint -> say.accept("warning: " + hint));
    }
    JobPlan plan = new JobPlan(settings, ruled, windows, savedState);
    plan.spec = spec();
    return plan;
  }

  /** Returns the state that the job starts from, if it has any and this process can read it. */
  public Optional<SavedState> savedState() {
    return savedState;
  }

  /** Returns the parameters of the sketches. The first call may wait for a schema registry. */
  public synchronized SketchSpec spec() {
    if (spec == null) {
      spec = SpecOptions.spec(settings, sources, SpecOptions.scale(settings, sources, savedState));
    }
    return spec;
  }

  /** Returns the layout of the sketches' ids with {@code --compare}, and null without it. */
  public @Nullable PairedIds pairedIds() {
    return CompareOptions.given(sources) ? new PairedIds(spec()) : null;
  }

  public Settings settings() {
    return settings;
  }

  public List<SourceSpec> sources() {
    return sources;
  }

  public @Nullable Windows windows() {
    return windows;
  }

  public Target output() {
    return output;
  }

  public ReportFormat format() {
    return format;
  }

  public Target rejected() {
    return rejected;
  }

  private void check() {
    KafkaAccess.from(settings);
    output.checkApartFrom(sources, JobOptions.OUTPUT);
    rejected.checkApartFrom(sources, JobOptions.REJECTED);
    int capacity = settings.get(SketchOptions.CAPACITY);
    wrongIf(
        settings.has(SketchOptions.MAX_CAPACITY)
            && settings.get(SketchOptions.MAX_CAPACITY) < capacity,
        "--max-capacity is below the capacity of "
            + capacity
            + "; to have no replay, give only --capacity");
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
    ExplainWiring.check(this);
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

  /** Returns whether a source holds sketches. */
  public boolean readsSketches() {
    return sources.stream().anyMatch(SourceSpec::holdsSketches);
  }

  boolean readsTopics() {
    return sources.stream().anyMatch(SourceSpec::isTopic);
  }

  /** Returns whether an input is gone once it is read, so that the job must never restart. */
  public boolean readsStream() {
    return sources.stream()
        .filter(source -> !source.isTopic())
        .flatMap(source -> source.files().stream())
        .anyMatch(file -> !SourceFiles.isRegular(file));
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

  /** Returns how watermarks follow from the topics, or null if no window depends on a topic. */
  @Nullable WatermarkSettings timeRules() {
    if (windows == null || !readsTopics()) {
      return null;
    }
    long usualJump = Math.max(Duration.ofDays(1).toMillis(), 2 * windows.size());
    return new WatermarkSettings(
        windows,
        settings.get(JobOptions.OUT_OF_ORDER).toMillis(),
        settings.find(JobOptions.MAX_JUMP).map(Duration::toMillis).orElse(usualJump),
        settings.get(JobOptions.IDLE_AFTER).toMillis(),
        settings.get(JobOptions.CLOSE_AFTER).toMillis());
  }

  /** Returns how a scan judges the times of a topic's records, or null if it need not. */
  public @Nullable EventTimeRules eventTimeRules() {
    WatermarkSettings rules = timeRules();
    return rules == null
        ? null
        : new EventTimeRules(
            rules.windows(),
            rules.outOfOrder(),
            rules.maxJump(),
            settings.get(JobOptions.MAX_FUTURE).toMillis());
  }

  /** Returns what finds the records behind the entries of this job's reports. */
  public Explainer explainer() {
    return new Explainer(spec(), windows, eventTimeRules(), pairedIds());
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
    Map<String, String> pinned = new TreeMap<>(SketchSources.notes(sources));
    pinned.put("the sources", sum());
    pinned.put("bounded", Boolean.toString(bounded()));
    for (SourceSpec source : sources) {
      for (Option<?> option : MEANING) {
        pinned.merge(
            option.name() + " of " + term(source),
            source.settings().find(option).map(Object::toString).orElse("not set")
                + (option.equals(SourceOptions.ID) ? CompareOptions.pinned(source.settings()) : "")
                + (option.equals(SourceOptions.VALUE) ? pinnedWithValue(source.settings()) : ""),
            (one, another) -> one + " and " + another);
      }
    }
    return pinned;
  }

  /**
   * Returns the options that are pinned as a part of {@code --value}. As settings of their own, a
   * restore would pass over them where the saved state is older than they are.
   */
  private static String pinnedWithValue(Settings settings) {
    List<Option<?>> options =
        new ArrayList<>(
            List.of(SourceOptions.SKIP_LAST, SourceOptions.MESSAGE, SourceOptions.SHEET));
    if (AmountOptions.hasAmounts(settings)) {
      options.addAll(
          List.of(
              SourceOptions.CREDIT,
              SourceOptions.DEBIT,
              SourceOptions.DEBIT_SIGN,
              SourceOptions.MULTIPLY,
              SourceOptions.ROUND,
              SourceOptions.NULL));
    }
    return options.stream()
        .filter(option -> !settings.find(option).equals(new Settings(Map.of()).find(option)))
        .map(option -> " with " + option + " " + settings.get(option))
        .collect(Collectors.joining());
  }

  /** Returns a digest that tells this job from others on the same brokers. */
  public String digest() {
    return digest(spec());
  }

  /**
   * Returns whether a digest is that of a run of this command. A finished run leaves no state to
   * take the scale from, so without {@code --scale} it may have had any.
   */
  public boolean hadDigest(String digest) {
    return settings.has(SketchOptions.SCALE)
        ? digest.equals(digest())
        : IntStream.rangeClosed(0, FixedPoint.MAX_SCALE)
            .anyMatch(scale -> hasDigestAt(scale, digest));
  }

  private boolean hasDigestAt(int scale, String digest) {
    try {
      return digest.equals(digest(SpecOptions.spec(settings, sources, scale)));
    } catch (UsageException unfitScale) {
      return false;
    }
  }

  private String digest(SketchSpec sketch) {
    Map<String, String> all = pinned();
    all.putAll(sketch.parameters());
    all.remove("seed");
    for (Option<?> option : List.of(JobOptions.WINDOW, JobOptions.SLIDE, JobOptions.CHANGES)) {
      all.put(option.name(), settings.find(option).map(Object::toString).orElse(""));
    }
    settings.find(JobOptions.SETTLE).ifPresent(time -> all.put("settle", time.toString()));
    return Digests.hex(all + " " + output.location() + " " + rejected.location());
  }
}
