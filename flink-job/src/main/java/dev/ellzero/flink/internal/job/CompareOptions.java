package dev.ellzero.flink.internal.job;

import dev.ellzero.formats.internal.mapping.Field;
import dev.ellzero.formats.internal.mapping.FieldMapping;
import dev.ellzero.formats.internal.options.AmountOptions;
import dev.ellzero.formats.internal.options.Option;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SketchOptions;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.options.UsageException;
import dev.ellzero.formats.internal.options.Values;
import dev.ellzero.formats.internal.source.SourceSpec;
import dev.ellzero.formats.internal.value.MessageText;
import java.util.List;
import java.util.stream.Collectors;

/** The rules for {@code --compare} that span the sources and the job's other options. */
final class CompareOptions {
  /** Goes up when the same cells would give other ids in a sketch, so that old state is refused. */
  static final int HASH_VERSION = 3;

  /** The options that decide which value a cell spells. */
  private static final List<Option<?>> SPELLING =
      List.of(
          SourceOptions.RENAME,
          SourceOptions.NULL,
          SourceOptions.ROUND,
          SourceOptions.DEBEZIUM_DECIMALS,
          SourceOptions.DECIMAL_MARK,
          SourceOptions.TIME_UNIT,
          SourceOptions.TIME_FORMAT,
          SourceOptions.DATE_ORDER);

  private CompareOptions() {}

  static boolean given(List<SourceSpec> sources) {
    return sources.stream().anyMatch(source -> source.settings().has(SourceOptions.COMPARE));
  }

  /** Throws a UsageException if kinds would be wrong, or every record would seem changed. */
  static void check(List<SourceSpec> sources) {
    if (!given(sources)) {
      return;
    }
    SourceSpec first = sources.get(0);
    for (SourceSpec source : sources) {
      Settings settings = source.settings();
      refuseIf(
          AmountOptions.namesFields(settings),
          settings.has(SourceOptions.VALUE) ? "--value" : "--credit and --debit",
          "it counts records; name the amount in --compare instead");
      refuseIf(settings.has(SketchOptions.TOP), "--top", "an id's kind needs every entry");
      refuseIf(
          settings.has(JobOptions.MIN_ABS),
          "--min-abs",
          "a changed id has the value 0, and would be left out");
      refuseIf(
          settings.get(SketchOptions.LAYOUT) == SketchOptions.Layout.PLAIN,
          "--layout plain",
          "its ids have no room for a hash");
      if (!wildcards(source).equals(wildcards(first))) {
        throw new UsageException(
            "--compare pairs the sources' fields in order, and '*' only with '*', but "
                + describe(first)
                + " and "
                + describe(source));
      }
      if (!settings.find(SourceOptions.ROUND).equals(first.settings().find(SourceOptions.ROUND))) {
        throw new UsageException(
            first.location()
                + " and "
                + source.location()
                + " differ in --round, but a column has one rule; give every source and every ellzero sketch the same");
      }
    }
    CompareSetup.given(sources);
  }

  /**
   * Returns what is added to the pinned {@code --id} of a source. A setting of its own would not
   * do: a restore passes over settings that the saved state lacks.
   */
  static String pinned(Settings settings) {
    if (!settings.has(SourceOptions.COMPARE)) {
      return "";
    }
    List<String> excepted =
        new FieldMapping(settings).excepted().stream().map(Field::name).sorted().toList();
    return " ("
        + Values.spelling(settings.get(SketchOptions.ID_TYPE))
        + ") with --compare "
        + SourceOptions.list(settings, SourceOptions.COMPARE)
        + (excepted.isEmpty() ? "" : " --except " + excepted)
        + settings.only(SPELLING).entrySet().stream()
            .map(option -> " --" + option.getKey() + " " + option.getValue())
            .collect(Collectors.joining())
        + " in version "
        + HASH_VERSION;
  }

  private static List<Boolean> wildcards(SourceSpec source) {
    return new FieldMapping(source.settings())
        .compared().stream().map(Field::isWholeRecord).toList();
  }

  private static String describe(SourceSpec source) {
    return source.location()
        + " has "
        + source.settings().find(SourceOptions.COMPARE).map(MessageText::quote).orElse("none");
  }

  private static void refuseIf(boolean given, String option, String reason) {
    if (given) {
      throw new UsageException("--compare cannot be used with " + option + ": " + reason);
    }
  }
}
