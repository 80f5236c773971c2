package dev.ellzero.flink.internal.job;

import dev.ellzero.formats.internal.compare.Column;
import dev.ellzero.formats.internal.compare.ColumnRules;
import dev.ellzero.formats.internal.compare.ColumnSurvey;
import dev.ellzero.formats.internal.compare.ColumnType;
import dev.ellzero.formats.internal.compare.SourceSample;
import dev.ellzero.formats.internal.mapping.Field;
import dev.ellzero.formats.internal.mapping.FieldMapping;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.options.UsageException;
import dev.ellzero.formats.internal.options.Values;
import dev.ellzero.formats.internal.source.SourceSpec;
import dev.ellzero.formats.internal.value.MessageText;
import dev.ellzero.sketch.SketchSpec;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;

/** Fixes how each column of {@code --compare} is compared, before anything is folded. */
final class CompareSetup {
  /** The name under which saved state has the rules. */
  static final String PINNED = "--as, with the types that were inferred,";

  private static final int SAMPLE = 20_000;

  /** Is read of a source in which a column had no value, or a named one did not appear. */
  private static final int LARGE_SAMPLE = 200_000;

  private final List<SourceSpec> sources;
  private final SketchSpec spec;
  private final boolean live;
  private final Consumer<String> say;

  /**
   * @param live whether topics are read beyond their present end
   * @param say takes lines for the user
   */
  CompareSetup(List<SourceSpec> sources, SketchSpec spec, boolean live, Consumer<String> say) {
    this.sources = sources;
    this.spec = spec;
    this.live = live;
    this.say = say;
  }

  /**
   * Returns the sources with the rules of the saved state, else of the sketches among them, else of
   * a sample.
   */
  List<SourceSpec> resolve(Optional<SavedState> saved) throws InterruptedException {
    Map<Column, ColumnType> rules = given(sources);
    Optional<String> pinned = saved.map(state -> state.settings().get(PINNED));
    if (pinned.isPresent()) {
      // The restore refuses other rules, and other fields, in words that name both.
      Settings old = first(sources).with(Map.of(SourceOptions.AS.name(), pinned.get()));
      try {
        ColumnRules.of(old, List.of()).forEach(rules::putIfAbsent);
      } catch (UsageException otherFields) {
        return with(sources, rules);
      }
      say.accept(
          "comparing as the saved state does"
              + (pinned.get().isEmpty() ? "" : ": --as " + pinned.get()));
      return with(sources, rules);
    }
    List<SourceSpec> ruled = with(sources, rules);
    if (rules.isEmpty() && sources.stream().allMatch(CompareSetup::comparesBytes)) {
      say.accept(
          "comparing " + sources.get(0).settings().get(SourceOptions.COMPARE) + " byte for byte");
      return ruled;
    }
    List<SourceSample> samples = new ArrayList<>();
    for (SourceSpec source : ruled) {
      samples.add(InputSampler.columns(source, spec, SAMPLE, live));
    }
    for (int i = 0; i < samples.size(); i++) {
      boolean wasCut = samples.get(i).rows() > SAMPLE / 2;
      if (wasCut && (samples.get(i).hasEmptyColumn() || !unseenExcepted(samples).isEmpty())) {
        samples.set(i, InputSampler.columns(ruled.get(i), spec, LARGE_SAMPLE, live));
      }
    }
    checkExcepted(samples);
    ColumnSurvey survey =
        new ColumnSurvey(samples, rules, sources.stream().anyMatch(SourceSpec::holdsSketches));
    say.accept(survey.summary());
    survey.warnings().forEach(warning -> say.accept("warning: " + warning));
    if (samples.stream().allMatch(sample -> sample.rows() > 0)) {
      List<String> compared = SourceOptions.list(sources.get(0).settings(), SourceOptions.COMPARE);
      rules.keySet().stream()
          .filter(column -> !survey.saw(column))
          .forEach(
              column ->
                  say.accept(
                      "warning: --as names "
                          + MessageText.quote(column.name(compared))
                          + ", which no record that was read ahead has"));
    }
    return with(sources, survey.rules());
  }

  /** Returns the rules that the sources' options give, which must agree. */
  static Map<Column, ColumnType> given(List<SourceSpec> sources) {
    List<Settings> all = sources.stream().map(SourceSpec::settings).toList();
    Map<Column, ColumnType> rules = new TreeMap<>();
    List<Map<Column, ColumnType>> ofEach =
        all.stream().map(settings -> ColumnRules.of(settings, all)).toList();
    ofEach.forEach(own -> own.forEach(rules::putIfAbsent));
    for (int i = 0; i < sources.size(); i++) {
      SourceSpec source = sources.get(i);
      Map<Column, ColumnType> own = ofEach.get(i);
      // A sketch compared every column for which it has no rule as text.
      for (Column column : source.holdsSketches() ? rules.keySet() : own.keySet()) {
        ColumnType type = own.getOrDefault(column, ColumnType.TEXT);
        if (type == ColumnType.NUMBER) {
          rules.replace(column, ColumnType.BARE_NUMBER, type);
        }
        if (!type.agreesWith(rules.getOrDefault(column, type))) {
          throw new UsageException(
              source.location()
                  + " compares "
                  + MessageText.quote(
                      column.name(SourceOptions.list(source.settings(), SourceOptions.COMPARE)))
                  + " as "
                  + Values.spelling(type)
                  + ", and another source as "
                  + Values.spelling(rules.getOrDefault(column, type))
                  + "; a column has one rule, so give every source and every ellzero sketch the same --as for it");
        }
      }
    }
    return rules;
  }

  /** Returns the rules as saved state has them. A restore may name the sources in another order. */
  static String pinned(List<SourceSpec> sources) {
    return ColumnRules.spelling(given(sources), first(sources));
  }

  private static Settings first(List<SourceSpec> sources) {
    return Collections.min(sources, Comparator.comparing(JobPlan::term)).settings();
  }

  private static List<SourceSpec> with(List<SourceSpec> sources, Map<Column, ColumnType> rules) {
    return sources.stream()
        .map(
            source ->
                new SourceSpec(
                    source.location(),
                    source.sign(),
                    source
                        .settings()
                        .with(
                            Map.of(
                                SourceOptions.AS.name(),
                                ColumnRules.spelling(rules, source.settings()))),
                    source.needsTime()))
        .toList();
  }

  /** A field that only the sketched side has cannot be looked for. */
  private List<String> unseenExcepted(List<SourceSample> samples) {
    return sources.stream()
        .flatMap(source -> excepted(source).stream())
        .distinct()
        .filter(name -> samples.stream().noneMatch(sample -> sample.hasExcepted(name)))
        .filter(
            name ->
                sources.stream()
                    .noneMatch(source -> source.holdsSketches() && excepted(source).contains(name)))
        .toList();
  }

  /**
   * An excepted field may be missing from most records and sources, so no single record shows that
   * it is misspelt.
   */
  private void checkExcepted(List<SourceSample> samples) {
    for (String name : unseenExcepted(samples)) {
      Set<String> found = new LinkedHashSet<>();
      for (int i = 0; i < sources.size(); i++) {
        if (excepted(sources.get(i)).contains(name)) {
          found.addAll(samples.get(i).names());
        }
      }
      if (!found.isEmpty()) {
        throw new UsageException(
            Field.parse(SourceOptions.EXCEPT, name).notFound(found)
                + ". If only a pipe or an empty topic will have it, name it there with --with except=FIELD");
      }
      say.accept(
          "warning: --except "
              + name
              + " is not checked, since no record can be read ahead; if it is misspelt, the field is compared");
    }
  }

  private static boolean comparesBytes(SourceSpec source) {
    return new FieldMapping(source.settings())
        .compared().stream()
            .allMatch(
                field ->
                    field.origin() == Field.Origin.KAFKA_VALUE
                        || field.origin() == Field.Origin.KAFKA_HEADER);
  }

  private static List<String> excepted(SourceSpec source) {
    return new FieldMapping(source.settings()).excepted().stream().map(Field::name).toList();
  }
}
