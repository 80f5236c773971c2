package dev.ellzero.formats.internal.compare;

import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.value.MessageText;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Settles the rule of each compared column from samples of all sources, and says what it found. */
public final class ColumnSurvey {
  private final List<SourceSample> samples;
  private final boolean fromSketches;
  private final List<String> compared;
  private final Map<Column, ColumnType> rules = new TreeMap<>();
  private final Map<String, List<String>> namesByRule = new LinkedHashMap<>();
  private final Map<ColumnInference.Doubt, List<String>> doubts = new LinkedHashMap<>();

  /**
   * @param given the rules that are already fixed
   * @param fromSketches whether a sketch has fixed them, so that none may be added
   */
  public ColumnSurvey(
      List<SourceSample> samples, Map<Column, ColumnType> given, boolean fromSketches) {
    this.fromSketches = fromSketches;
    this.samples = samples;
    this.compared = ColumnRules.compared(samples.get(0).settings);
    rules.putAll(given);
    Set<Column> columns = new LinkedHashSet<>();
    samples.forEach(sample -> columns.addAll(sample.profiles.keySet()));
    columns.addAll(given.keySet());
    for (Column column : columns) {
      if (!isInJson(column)) {
        settle(column);
      }
    }
  }

  /** A document comes before its members, so its rule is known by then. */
  private boolean isInJson(Column column) {
    String path = column.path();
    for (int dot = path.indexOf('.'); dot >= 0; dot = path.indexOf('.', dot + 1)) {
      if (rules.get(new Column(column.position(), path.substring(0, dot))) == ColumnType.JSON) {
        return samples.stream().noneMatch(sample -> sample.members.containsKey(column));
      }
    }
    return false;
  }

  private void settle(Column column) {
    String name = column.name(compared);
    List<ColumnProfile> profiles = profiles(column).filter(profile -> profile.values > 0).toList();
    if (!profiles.isEmpty() && (fromSketches || !rules.containsKey(column))) {
      ColumnInference inference =
          new ColumnInference(
              profiles, samples.stream().noneMatch(sample -> sample.keepsStrings(column)));
      ColumnType inferred = inference.type();
      if (inferred != null && !fromSketches) {
        rules.put(column, inferred);
      }
      (fromSketches
              ? inference.doubtOfSketch(rules.getOrDefault(column, ColumnType.TEXT))
              : inference.doubt(inferred))
          .ifPresent(doubt -> doubts.computeIfAbsent(doubt, first -> new ArrayList<>()).add(name));
    }
    ColumnType type = rules.get(column);
    boolean isRecord =
        type == null
            && !profiles.isEmpty()
            && profiles.stream().allMatch(ColumnProfile::holdsDocuments);
    String rule =
        type != null
            ? "as " + type.plural()
            : profiles.isEmpty() ? "as text or by their types, with no value to go by" : "as text";
    if (!isRecord) {
      namesByRule.computeIfAbsent(rule, first -> new ArrayList<>()).add(name);
    }
  }

  private Stream<ColumnProfile> profiles(Column column) {
    return samples.stream().flatMap(sample -> Stream.ofNullable(sample.profiles.get(column)));
  }

  public Map<Column, ColumnType> rules() {
    return rules;
  }

  /** Returns whether a sampled record has the column. */
  public boolean saw(Column column) {
    return profiles(column).findAny().isPresent();
  }

  /** Returns a sentence on how each column is compared. */
  public String summary() {
    if (namesByRule.isEmpty()) {
      return "no record was sampled, so strings are compared as text and other values by their types; see --as";
    }
    StringJoiner summary = new StringJoiner("; ", "comparing ", "");
    namesByRule.forEach((rule, names) -> summary.add(MessageText.names(names) + " " + rule));
    return summary.toString();
  }

  /** Returns what may make rows differ falsely, or hide a difference. */
  public List<String> warnings() {
    List<String> warnings = new ArrayList<>();
    for (SourceSample sample : samples) {
      oneSided(sample).ifPresent(warnings::add);
      nullMarkers(sample).ifPresent(warnings::add);
    }
    doubts.forEach(
        (doubt, names) ->
            warnings.add(
                MessageText.names(names)
                    + ": "
                    + doubt.text()
                    + (doubt.option() == null
                        ? ""
                        : "; to change that, use "
                            + doubt.option()
                            + " "
                            + argument(names, "=" + doubt.value()))));
    return warnings;
  }

  /** A column without values does no harm, since a missing cell equals an empty one. */
  private Optional<String> oneSided(SourceSample sample) {
    List<String> names = new ArrayList<>();
    Set<String> lacking = new LinkedHashSet<>();
    sample.members.forEach(
        (column, name) -> {
          ColumnProfile profile = sample.profiles.get(column);
          List<String> without =
              samples.stream()
                  .filter(other -> other.rows() > 0 && !other.members.containsKey(column))
                  .map(other -> other.location)
                  .toList();
          if (profile != null && profile.values > 0 && !without.isEmpty()) {
            names.add(name);
            lacking.addAll(without);
          }
        });
    if (names.isEmpty()) {
      return Optional.empty();
    }
    return Optional.of(
        MessageText.names(names)
            + (names.size() == 1 ? " is in " : " are in ")
            + sample.location
            + " but not in "
            + String.join(" or ", lacking)
            + ", so rows with a value there differ; use --except "
            + argument(names, "")
            + ", or pair names with --rename OLD=NEW");
  }

  /** Returns a list, each item with an ending, as it must be typed in a shell. */
  private static String argument(Collection<String> items, String ending) {
    String text =
        items.stream()
            .map(item -> item.replace(",", "\\,") + ending)
            .collect(Collectors.joining(","));
    return text.matches("[\\w.,=:-]{1,1000}")
        ? text
        : "'" + MessageText.clip(text, 1000).replace("'", "'\\''") + "'";
  }

  private Optional<String> nullMarkers(SourceSample sample) {
    Set<String> markers = new TreeSet<>(SourceOptions.list(sample.settings, SourceOptions.NULL));
    List<String> names = new ArrayList<>();
    sample.profiles.forEach(
        (column, profile) -> {
          if (!profile.nullMarkers.isEmpty() && !isInJson(column)) {
            markers.addAll(profile.nullMarkers);
            names.add(column.name(compared));
          }
        });
    return names.isEmpty()
        ? Optional.empty()
        : Optional.of(
            sample.location
                + " may have null markers in "
                + MessageText.names(names)
                + ", which are compared as text; --null "
                + argument(markers, "")
                + " makes them null");
  }
}
