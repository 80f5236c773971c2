package dev.ellzero.flink.internal.job;

import dev.ellzero.formats.internal.compare.ColumnRules;
import dev.ellzero.formats.internal.options.AmountOptions;
import dev.ellzero.formats.internal.options.Invocation;
import dev.ellzero.formats.internal.options.Option;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SketchOptions;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.options.UsageException;
import dev.ellzero.formats.internal.options.Values;
import dev.ellzero.formats.internal.sketches.SketchFile;
import dev.ellzero.formats.internal.sketches.SketchSettings;
import dev.ellzero.formats.internal.source.SourceSpec;
import dev.ellzero.formats.internal.time.Windows;
import dev.ellzero.sketch.IdType;
import dev.ellzero.sketch.SketchSpec;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The options of {@code ellzero sketch}, checked by the same rules as a job's. Making one loads no
 * class of Flink.
 *
 * @param windows null for a total
 */
public record SketchPlan(
    Settings settings, List<SourceSpec> sources, @Nullable Windows windows, SketchSpec spec) {
  /**
   * These change only the reports, so a sketch holds them as defaults for the run that reads it.
   */
  public static final List<Option<?>> REPORT_OPTIONS =
      List.of(JobOptions.CHANGES, JobOptions.SETTLE, JobOptions.LATENESS);

  /** Checks what a user asked for, and that the files to be written are not among the sources. */
  public static SketchPlan of(
      Invocation invocation, Target output, Target rejected, Consumer<String> say)
      throws InterruptedException {
    Settings settings = invocation.settings();
    refuseIf(
        invocation.sources().isEmpty(),
        "name what to read, with --plus FILE or --plus kafka:TOPIC");
    refuseIf(
        settings.get(SketchOptions.LAYOUT) == SketchOptions.Layout.PLAIN,
        "--layout plain cannot be used: a sketch file has the located layout");
    refuseIf(output.isConsole() || output.isTopic(), "--output must be a file, such as a.sketch");
    refuseIf(
        rejected.isConsole() || rejected.isTopic() || rejected.path().equals(output.path()),
        "--rejected needs a file of its own");
    Windows windows = WindowOptions.windows(settings);
    List<SourceSpec> sources =
        invocation.sources().stream()
            .map(s -> new SourceSpec(s.location(), s.sign(), s.settings(), windows != null))
            .toList();
    output.checkApartFrom(sources, JobOptions.OUTPUT);
    rejected.checkApartFrom(sources, JobOptions.REJECTED);
    for (SourceSpec source : sources) {
      check(source, sources.get(0));
    }
    refuseIf(
        sources.stream().filter(source -> source.location().equals("-")).count() > 1,
        "standard input can be read only once");
    CompareOptions.check(sources);
    int scale =
        settings.find(SketchOptions.SCALE).orElseGet(() -> SpecOptions.schemaScale(sources));
    SketchSpec spec = SpecOptions.spec(settings, sources, scale);
    return new SketchPlan(
        settings,
        CompareOptions.given(sources)
            ? new CompareSetup(sources, spec, false, say).resolve(Optional.empty())
            : sources,
        windows,
        spec);
  }

  private static void check(SourceSpec source, SourceSpec first) throws InterruptedException {
    refuseIf(
        source.holdsSketches()
            || source.readsStamps()
            || (source.isTopic()
                ? SourceContents.showsSketches(source)
                : SketchFile.isOne(source.files().get(0))),
        source.location()
            + ": ellzero sketch reads records, not sketches or stamps; ellzero run takes those");
    refuseIf(
        source.isTopic() && source.settings().get(JobOptions.START) == Long.MAX_VALUE,
        "--start latest would read nothing, since ellzero sketch stops at the topics' present end");
    refuseIf(
        !source
            .settings()
            .get(SourceOptions.EXACT_IDS)
            .equals(first.settings().get(SourceOptions.EXACT_IDS)),
        "--exact-ids must be the same for all the sources of a sketch file");
    source.validate();
  }

  private static void refuseIf(boolean condition, String message) {
    if (condition) {
      throw new UsageException(message);
    }
  }

  /**
   * Returns the settings of the sketch records, from which {@link SketchSources} makes options
   * again.
   */
  public Map<String, String> recordSettings() {
    Settings first = sources.get(0).settings();
    Settings fields =
        AmountOptions.override(
            first.without(SketchSettings.SPELLING), settings.only(SketchSettings.RECORD_OPTIONS));
    Map<String, String> stored = new TreeMap<>(fields.only(SketchSettings.RECORD_OPTIONS));
    stored.putAll(first.only(List.of(SourceOptions.EXACT_IDS)));
    stored.putAll(spec.parameters());
    stored.putAll(settings.only(REPORT_OPTIONS));
    for (Option<Duration> option : List.of(JobOptions.WINDOW, JobOptions.SLIDE)) {
      settings.find(option).ifPresent(time -> stored.put(option.name(), Values.spelling(time)));
    }
    if (CompareOptions.given(sources)) {
      IdType type = settings.get(SketchOptions.ID_TYPE);
      stored.put(
          SourceOptions.AS.name(),
          ColumnRules.spelling(CompareSetup.given(sources), new Settings(stored)));
      stored.remove(SourceOptions.AS.name(), "");
      stored.put(SketchSettings.COMPARE_VERSION, Integer.toString(CompareOptions.HASH_VERSION));
      stored.put(SketchSettings.OF_RECORDS + SketchOptions.ID_TYPE.name(), Values.spelling(type));
      if (type == IdType.TEXT) {
        stored.put(
            SketchSettings.OF_RECORDS + SketchOptions.ID_BYTES.name(),
            Integer.toString(SpecOptions.idBytes(settings, sources)));
      }
    }
    return stored;
  }
}
