package dev.ellzero.formats.internal.compare;

import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.options.UsageException;
import dev.ellzero.formats.internal.options.Values;
import dev.ellzero.formats.internal.value.InputText;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The types of compared columns, as {@code --as} spells them. Before a run folds anything, what was
 * inferred is added to each source's {@code --as}, so that every reader follows the same rules.
 */
public final class ColumnRules {
  private ColumnRules() {}

  /**
   * Returns the rules in a source's {@code --as}.
   *
   * @param others sources whose names for the compared fields are accepted too
   */
  public static Map<Column, ColumnType> of(Settings source, List<Settings> others) {
    Map<Column, ColumnType> rules = new TreeMap<>();
    Map<String, String> renamed = renames(source);
    int whole = compared(source).indexOf("*");
    SourceOptions.pairs(source, SourceOptions.AS, Values.choice(ColumnType.class))
        .forEach(
            (name, type) -> {
              Optional<Column> named =
                  Stream.concat(Stream.of(source), others.stream())
                      .flatMap(settings -> Column.named(name, compared(settings)).stream())
                      .findFirst();
              if (named.isEmpty() && whole < 0) {
                throw new UsageException("--as " + name + ": --compare has no such field");
              }
              boolean isOldName = renamed.containsKey(name) && !renamed.containsValue(name);
              rules.put(
                  named.orElse(
                      new Column(whole, isOldName ? renamed.getOrDefault(name, name) : name)),
                  type);
            });
    return rules;
  }

  /** Returns the value of {@code --as} that gives a source these rules. */
  public static String spelling(Map<Column, ColumnType> rules, Settings source) {
    List<String> compared = compared(source);
    return new TreeMap<>(rules)
        .entrySet().stream()
            .map(
                rule ->
                    rule.getKey().name(compared).replace(",", "\\,")
                        + "="
                        + Values.spelling(rule.getValue()))
            .collect(Collectors.joining(","));
  }

  /** Returns the new names of {@code --rename} by the old ones, both in lower case. */
  public static Map<String, String> renames(Settings source) {
    return SourceOptions.pairs(source, SourceOptions.RENAME, InputText::foldCase);
  }

  static List<String> compared(Settings source) {
    return SourceOptions.list(source, SourceOptions.COMPARE);
  }
}
