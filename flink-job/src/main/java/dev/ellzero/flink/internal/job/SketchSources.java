package dev.ellzero.flink.internal.job;

import dev.ellzero.flink.internal.job.SourceContents.Sample;
import dev.ellzero.formats.internal.options.AmountOptions;
import dev.ellzero.formats.internal.options.Invocation;
import dev.ellzero.formats.internal.options.Option;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SketchOptions;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.options.UsageException;
import dev.ellzero.formats.internal.options.Values;
import dev.ellzero.formats.internal.sketches.SketchSettings;
import dev.ellzero.formats.internal.source.SourceSpec;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * The step before a {@link JobPlan}. It finds the sources that hold sketches, and rewrites the
 * invocation as if the user had given their format and settings.
 *
 * <p>A topic may be empty by the time a job resumes. So what each topic showed is noted in its
 * source's settings, goes into the job's state from there, and then stands in for another look.
 */
public final class SketchSources {
  private static final Duration RETRY = Duration.ofMillis(500);

  /** Starts the names of the notes, in a source's settings and in the state. */
  private static final String NOTE = "sketches.";

  private static final String FROM_CLIENT = "from-client";
  private static final String FORMAT = SourceOptions.FORMAT.name();
  private static final String SKETCH = Values.spelling(SourceOptions.Format.SKETCH);
  private static final String STAMP = Values.spelling(SourceOptions.Format.STAMP);

  /** Interceptors send a window just after its end, and add to it as their consumers catch up. */
  private static final Map<String, String> CLIENT_DEFAULTS =
      Map.of(
          JobOptions.OUT_OF_ORDER.name(),
          "10s",
          JobOptions.LATENESS.name(),
          "1h",
          JobOptions.NO_TOTAL.name(),
          "true");

  private final Invocation asked;
  private final Consumer<String> say;
  private final List<SourceSpec> sources;
  private final List<SourceContents> contents = new ArrayList<>();

  private SketchSources(Invocation asked, Consumer<String> say) {
    this.asked = asked;
    this.say = say;
    this.sources =
        asked.sources().stream()
            .map(s -> new SourceSpec(s.location(), s.sign(), s.settings(), false))
            .toList();
  }

  /**
   * Returns the invocation with what its sketches say, or as it is if it has none. For a live job
   * this waits while an empty topic leaves a setting open.
   *
   * @param state gives the path of the state that the job resumes from
   * @param say takes lines for the user
   */
  public static Invocation resolve(
      Invocation asked, Supplier<Optional<String>> state, Consumer<String> say)
      throws InterruptedException {
    SketchSources step = new SketchSources(asked, say);
    boolean mayResume =
        step.sources.stream()
            .anyMatch(source -> source.isTopic() && SourceContents.mayHoldSketches(source));
    Optional<SavedState> saved =
        mayResume ? state.get().flatMap(SavedState::read) : Optional.empty();
    for (int i = 0; i < step.sources.size(); i++) {
      SourceSpec source = step.sources.get(i);
      step.contents.add(
          source.isTopic() && saved.isPresent()
              ? step.recall(saved.get(), i)
              : SourceContents.of(source, say));
    }
    step.awaitEmptyTopics();
    return step.samples().isEmpty() ? asked : step.rewrite();
  }

  /** Throws a UsageException with a message if a source holds sketches. It does not wait. */
  public static void refuse(Invocation asked, String message) throws InterruptedException {
    Optional<String> found = firstWithSketches(asked);
    if (found.isPresent()) {
      throw new UsageException(found.get() + ": " + message);
    }
  }

  /** Returns the first source that holds sketches now. It does not wait. */
  public static Optional<String> firstWithSketches(Invocation asked) throws InterruptedException {
    for (SourceSpec source : new SketchSources(asked, line -> {}).sources) {
      if (source.holdsSketches() || SourceContents.showsSketches(source)) {
        return Optional.of(source.location());
      }
    }
    return Optional.empty();
  }

  /** Returns the notes of a plan's sources, by the names that they have in the state. */
  static Map<String, String> notes(List<SourceSpec> sources) {
    Map<String, String> notes = new TreeMap<>();
    for (int i = 0; i < sources.size(); i++) {
      String prefix = notePrefix(sources, i);
      sources
          .get(i)
          .settings()
          .under(NOTE)
          .forEach((name, value) -> notes.put(prefix + name, value));
    }
    return notes;
  }

  /** Topics on two clusters may have one name and sign. */
  private static String notePrefix(List<SourceSpec> sources, int index) {
    String term = JobPlan.term(sources.get(index));
    long before =
        sources.subList(0, index).stream().map(JobPlan::term).filter(term::equals).count();
    return NOTE + term + " #" + (before + 1) + " ";
  }

  private SourceContents recall(SavedState state, int index) {
    Map<String, String> noted = new Settings(state.settings()).under(notePrefix(sources, index));
    String fromClient = noted.remove(FROM_CLIENT);
    if (fromClient == null) {
      return SourceContents.RECORDS;
    }
    String origin = "the saved state of " + sources.get(index).location();
    return new SourceContents(
        List.of(new Sample(origin, Boolean.parseBoolean(fromClient), noted)), false);
  }

  private List<Sample> samples() {
    return contents.stream().flatMap(found -> found.samples().stream()).toList();
  }

  private boolean hasClients() {
    return samples().stream().anyMatch(Sample::fromClient);
  }

  private void awaitEmptyTopics() throws InterruptedException {
    Set<String> said = new HashSet<>();
    for (Optional<String> open = openQuestion(); open.isPresent(); open = openQuestion()) {
      if (asked.settings().get(JobOptions.BOUNDED)) {
        throw new UsageException(
            open.get() + ". Without --bounded the job waits for its first record");
      }
      if (said.add(open.get())) {
        say.accept(open.get() + ". Waiting for its first record");
      }
      Thread.sleep(RETRY.toMillis());
      for (int i = 0; i < sources.size(); i++) {
        if (contents.get(i).isEmpty()) {
          contents.set(i, SourceContents.of(sources.get(i), say));
        }
      }
    }
  }

  /** Returns what cannot be decided until an empty topic has a record. */
  private Optional<String> openQuestion() {
    for (int i = 0; i < sources.size(); i++) {
      SourceSpec source = sources.get(i);
      if (contents.get(i).isEmpty() && source.holdsSketches() && samples().isEmpty()) {
        return Optional.of(
            source.location() + " is empty, so the settings of its sketches are not known");
      }
      if (contents.get(i).isEmpty() && !source.holdsSketches() && hasClients()) {
        return Optional.of(
            source.location()
                + " is empty, so it may be for sketches or for stamped messages; --with format=sketch or"
                + " --with format=stamp would say which");
      }
    }
    return Optional.empty();
  }

  private Invocation rewrite() {
    List<Sample> samples = samples();
    Sample model = SketchAgreement.model(samples);
    Map<String, String> shared = new HashMap<>(SketchAgreement.shared(asked, samples));
    shared.remove(JobOptions.SLIDE.name(), shared.get(JobOptions.WINDOW.name()));
    Map<String, String> defaults = new HashMap<>();
    if (shared.containsKey(JobOptions.WINDOW.name())) {
      defaults.putAll(SketchAgreement.options(model).only(SketchPlan.REPORT_OPTIONS));
      defaults.putAll(hasClients() ? CLIENT_DEFAULTS : Map.of());
    }
    List<Invocation.Source> rewritten = new ArrayList<>();
    boolean readsFields = false;
    for (int i = 0; i < sources.size(); i++) {
      Invocation.Source source = asked.sources().get(i);
      Settings settings = source.settings().with(shared).orElse(defaults);
      List<Sample> own = contents.get(i).samples();
      if (!own.isEmpty() || sources.get(i).holdsSketches()) {
        settings = ofSketches(sources.get(i), settings, own.isEmpty() ? model : own.get(0));
      } else if (hasClients()
          && sources.get(i).isTopic()
          && SourceContents.mayHoldSketches(sources.get(i))) {
        settings = settings.with(Map.of(FORMAT, STAMP));
      } else if (!sources.get(i).readsStamps()) {
        settings = ofRecords(source.location(), settings, model);
        readsFields = true;
      }
      rewritten.add(new Invocation.Source(source.location(), source.sign(), settings));
    }
    if (!readsFields) {
      SketchAgreement.checkUnused(asked.settings(), samples);
    }
    return new Invocation(asked.settings().with(shared).orElse(defaults), rewritten);
  }

  /** A source of sketches gets the record options that made them, for the plan's checks. */
  private static Settings ofSketches(SourceSpec source, Settings settings, Sample sample) {
    Map<String, String> own =
        new HashMap<>(SketchAgreement.options(sample).only(SketchSettings.RECORD_OPTIONS));
    own.put(FORMAT, SKETCH);
    if (source.isTopic()) {
      sample.settings().forEach((name, value) -> own.put(NOTE + name, value));
      own.remove(NOTE + SketchOptions.SEED.name());
      own.put(NOTE + FROM_CLIENT, Boolean.toString(sample.fromClient()));
    }
    return settings.without(SketchSettings.RECORD_OPTIONS).with(own);
  }

  /**
   * A source of records gets a sketch's record options where it has none. An empty value declines
   * one.
   */
  private Settings ofRecords(String location, Settings settings, Sample model) {
    Settings offered = SketchAgreement.options(model);
    if (settings.has(SourceOptions.TIME_FORMAT) || settings.has(SourceOptions.TIME_UNIT)) {
      offered = offered.without(List.of(SourceOptions.TIME_FORMAT, SourceOptions.TIME_UNIT));
    }
    if (settings.has(SourceOptions.VALUE)) {
      offered = offered.without(List.of(SourceOptions.CREDIT, SourceOptions.DEBIT));
    } else if (AmountOptions.namesFields(settings)) {
      offered = offered.without(List.of(SourceOptions.VALUE));
    }
    List<Option<?>> declined = new ArrayList<>();
    for (Option<?> option : SketchSettings.RECORD_OPTIONS) {
      if (settings.find(option).filter(""::equals).isPresent()) {
        declined.add(option);
      }
    }
    if (declined.contains(SourceOptions.SIGN)) {
      declined.addAll(
          List.of(SourceOptions.PLUS_WHEN, SourceOptions.MINUS_WHEN, SourceOptions.IGNORE_WHEN));
    }
    if (declined.contains(SourceOptions.ID)) {
      declined.addAll(SketchSettings.RECORD_OPTIONS);
    }
    Map<String, String> taken = offered.without(declined).only(SketchSettings.RECORD_OPTIONS);
    taken.keySet().removeAll(settings.only(SketchSettings.RECORD_OPTIONS).keySet());
    if (!taken.isEmpty()) {
      StringJoiner options = new StringJoiner(" ");
      taken.forEach((name, value) -> options.add("--" + name + " " + value));
      say.accept("reading " + location + " with " + options + ", as in " + model.origin());
    }
    return settings.without(declined).with(taken);
  }
}
