package dev.ellzero.flink.internal.job;

import dev.ellzero.flink.internal.job.SourceContents.Sample;
import dev.ellzero.formats.internal.options.AmountOptions;
import dev.ellzero.formats.internal.options.Invocation;
import dev.ellzero.formats.internal.options.Option;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SketchOptions;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.options.UsageException;
import dev.ellzero.formats.internal.sketches.SketchSettings;
import dev.ellzero.formats.internal.value.MessageText;
import dev.ellzero.sketch.LocatedSpec;
import dev.ellzero.sketch.internal.Digests;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;

/** Checks the settings of a job's sketches against each other and against the user's options. */
final class SketchAgreement {
  /**
   * The options that decide what the counters mean. A sketch that lacks one was made without it.
   */
  private static final List<Option<?>> SHARED =
      List.of(
          SketchOptions.LAYOUT,
          SketchOptions.CAPACITY,
          SketchOptions.ID_TYPE,
          SketchOptions.ID_BYTES,
          SketchOptions.SCALE,
          SketchOptions.TOP,
          JobOptions.WINDOW,
          JobOptions.SLIDE,
          SourceOptions.EXACT_IDS);

  /** Every side has each of these or none does, although the fields' names may differ. */
  private static final List<Option<?>> ROLES =
      List.of(SourceOptions.COMPARE, SourceOptions.VALUE, SourceOptions.KEY);

  private SketchAgreement() {}

  /**
   * Returns the options that the job must have, or throws a UsageException that names a difference.
   */
  static Map<String, String> shared(Invocation asked, List<Sample> samples) {
    Settings user = asked.settings();
    if (user.get(SketchOptions.LAYOUT) == SketchOptions.Layout.PLAIN) {
      throw new UsageException(
          "--layout plain cannot be used with sketches as a source, which have the located layout");
    }
    Sample model = model(samples);
    for (Sample sample : samples) {
      checkCompareVersion(sample);
      for (Option<?> option : SHARED) {
        if (tells(sample, option)) {
          checkValue(asked, model, sample, option);
        }
      }
      for (Option<?> option : ROLES) {
        if (tells(sample, option)) {
          checkPresence(asked, model, sample, option);
        }
      }
      checkCompared(user, model, sample);
    }
    checkSeed(user, samples);
    return options(model).only(SHARED);
  }

  /** Returns the sketch whose options a job takes: the first that names fields, if any does. */
  static Sample model(List<Sample> samples) {
    return samples.stream().filter(SketchAgreement::namesFields).findFirst().orElse(samples.get(0));
  }

  /** Only {@code ellzero sketch} tells how it read its records, and only it can compare them. */
  private static boolean tells(Sample sample, Option<?> option) {
    return namesFields(sample)
        || option.equals(SourceOptions.COMPARE)
        || !SourceOptions.ALL.contains(option);
  }

  private static void checkValue(Invocation asked, Sample model, Sample sample, Option<?> option) {
    Optional<?> value = options(sample).find(option);
    if (!value.equals(options(model).find(option))) {
      throw between(model, sample, option);
    }
    for (Invocation.Source source : asked.sources()) {
      if (source.settings().has(option) && !source.settings().find(option).equals(value)) {
        throw against(source.settings(), sample, option);
      }
    }
  }

  private static void checkPresence(
      Invocation asked, Sample model, Sample sample, Option<?> option) {
    boolean has = naming(options(sample), option).isPresent();
    if (has != naming(options(model), option).isPresent()) {
      throw between(model, sample, naming(options(has ? sample : model), option).orElse(option));
    }
    for (Invocation.Source source : asked.sources()) {
      Optional<Option<?>> given = naming(source.settings(), option);
      if (!has && given.isPresent()) {
        throw against(source.settings(), sample, given.get());
      }
    }
  }

  /** Returns the option that names a field for a role. Credit and debit do so for the value. */
  private static Optional<Option<?>> naming(Settings settings, Option<?> role) {
    List<Option<?>> options =
        role.equals(SourceOptions.VALUE) ? List.copyOf(AmountOptions.FIELDS) : List.of(role);
    return options.stream()
        .filter(option -> !text(settings, option).orElse("").isEmpty())
        .findFirst();
  }

  /**
   * Refuses what would make every record seem changed. A source of records can still have its own
   * fields through {@code --with}, where the user sees both sides.
   */
  private static void checkCompared(Settings user, Sample model, Sample sample) {
    Settings ours = options(sample);
    if (!ours.has(SourceOptions.COMPARE)) {
      return;
    }
    if (!excepted(ours).equals(excepted(options(model)))) {
      throw between(model, sample, SourceOptions.EXCEPT);
    }
    if (isReordered(ours, options(model))) {
      throw between(model, sample, SourceOptions.COMPARE);
    }
    if (user.has(SourceOptions.EXCEPT) && !excepted(user).equals(excepted(ours))) {
      throw against(user, sample, SourceOptions.EXCEPT);
    }
    if (user.has(SourceOptions.COMPARE) && isReordered(ours, user)) {
      throw against(user, sample, SourceOptions.COMPARE);
    }
  }

  private static Set<String> excepted(Settings settings) {
    return settings.find(SourceOptions.EXCEPT).orElse("").isEmpty()
        ? Set.of()
        : Set.copyOf(SourceOptions.list(settings, SourceOptions.EXCEPT));
  }

  /** Compared fields are paired in order, so one name in two places pairs different fields. */
  private static boolean isReordered(Settings one, Settings another) {
    List<String> ours = SourceOptions.list(one, SourceOptions.COMPARE);
    List<String> theirs = SourceOptions.list(another, SourceOptions.COMPARE);
    return ours.stream()
        .anyMatch(name -> theirs.contains(name) && theirs.indexOf(name) != ours.indexOf(name));
  }

  /** Refuses a record option that no source would follow, since all are sketches. */
  static void checkUnused(Settings user, List<Sample> samples) {
    for (Option<?> option : SketchSettings.RECORD_OPTIONS) {
      if (user.has(option)
          && samples.stream()
              .noneMatch(sample -> text(options(sample), option).equals(text(user, option)))) {
        throw against(user, samples.get(0), option);
      }
    }
  }

  private static boolean namesFields(Sample sample) {
    return sample.settings().containsKey(SourceOptions.ID.name());
  }

  /** Returns a sketch's settings as the options that would make it. */
  static Settings options(Sample sample) {
    Map<String, String> options = new HashMap<>(sample.settings());
    options.remove(SketchOptions.TOP.name(), "0");
    if (options.containsKey(SourceOptions.COMPARE.name())) {
      options.remove(SketchOptions.ID_BYTES.name());
      options.putAll(new Settings(sample.settings()).under(SketchSettings.OF_RECORDS));
    }
    if (options.containsKey(JobOptions.WINDOW.name())) {
      options.putIfAbsent(JobOptions.SLIDE.name(), options.get(JobOptions.WINDOW.name()));
    }
    return new Settings(options);
  }

  private static void checkCompareVersion(Sample sample) {
    String ours = Integer.toString(CompareOptions.HASH_VERSION);
    String theirs = sample.settings().getOrDefault(SketchSettings.COMPARE_VERSION, ours);
    if (!theirs.equals(ours)) {
      throw new UsageException(
          sample.origin()
              + " has "
              + SketchSettings.COMPARE_VERSION
              + " "
              + theirs
              + ", and this release has "
              + ours
              + "; use the same release of ellzero on both sides");
    }
  }

  /** Samples from saved state have no seed, since the restore checks it. */
  private static void checkSeed(Settings user, List<Sample> samples) {
    String name = SketchOptions.SEED.name();
    long seed = user.find(SketchOptions.SEED).map(Digests::seed).orElse(0L);
    String ours = LocatedSpec.builder(1).seed(seed).build().parameters().get(name);
    List<Sample> seeded =
        samples.stream().filter(sample -> sample.settings().containsKey(name)).toList();
    for (Sample sample : seeded) {
      if (!Objects.equals(sample.settings().get(name), seeded.get(0).settings().get(name))) {
        throw new UsageException(
            seeded.get(0).origin()
                + " and "
                + sample.origin()
                + " differ in their seed; make both with one seed, and give it with --seed");
      }
    }
    if (!seeded.isEmpty() && !Objects.equals(ours, seeded.get(0).settings().get(name))) {
      throw new UsageException(
          seeded.get(0).origin()
              + (user.has(SketchOptions.SEED)
                  ? " has another seed; give --seed as it was given there, or leave it out if it was not"
                  : " was made with a seed, which a sketch does not hold; give it with --seed"));
    }
  }

  private static UsageException between(Sample one, Sample another, Option<?> option) {
    return new UsageException(
        one.origin()
            + " has "
            + describe(options(one), option)
            + ", but "
            + another.origin()
            + " has "
            + describe(options(another), option)
            + "; sketches add up only if they are made with the same settings");
  }

  private static UsageException against(Settings user, Sample sample, Option<?> option) {
    return new UsageException(
        sample.origin()
            + " has "
            + describe(options(sample), option)
            + ", but this run has "
            + describe(user, option)
            + "; leave out "
            + option
            + ", or make the sketches again with it");
  }

  private static String describe(Settings settings, Option<?> option) {
    return text(settings, option)
        .map(text -> option.name() + " " + MessageText.clip(text, 200))
        .orElse("no " + option.name());
  }

  private static Optional<String> text(Settings settings, Option<?> option) {
    return Optional.ofNullable(settings.only(List.of(option)).get(option.name()));
  }
}
