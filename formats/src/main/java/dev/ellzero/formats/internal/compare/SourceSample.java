package dev.ellzero.formats.internal.compare;

import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.update.ComparedCells;
import dev.ellzero.formats.internal.update.ComparedCells.Cell;
import dev.ellzero.formats.internal.value.IdText;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The compared columns of the records that were read ahead of one source. */
public final class SourceSample {
  /** The keys of a map are members too, and may have no end. */
  private static final int MAX_COLUMNS = 2_000;

  final String location;
  final Settings settings;
  final Map<Column, ColumnProfile> profiles = new LinkedHashMap<>();

  /** The members of {@code '*'}, with the names that the source has for them. */
  final Map<Column, String> members = new LinkedHashMap<>();

  private final List<String> compared;
  private final Set<String> excepted = new HashSet<>();
  private boolean isLiveWithoutTypes;
  private int rows;

  /** A live topic has no types unless its options name a schema, or a record shows one. */
  public SourceSample(String location, Settings settings, boolean isLive) {
    this.location = location;
    this.settings = settings;
    this.compared = ColumnRules.compared(settings);
    this.isLiveWithoutTypes =
        isLive && !settings.has(SourceOptions.REGISTRY) && !settings.has(SourceOptions.SCHEMA);
  }

  /** Notes that a record came with its schema. */
  public void sawSchema() {
    isLiveWithoutTypes = false;
  }

  /** Takes a row, with the reader of the file or topic that it is from. */
  public void add(ComparedCells row, CanonicalCells cells) {
    rows++;
    excepted.addAll(row.excepted());
    for (Cell cell : row.cells()) {
      Column column = Column.of(cell.position(), cell.member());
      if (cell.member() != null && members.size() < MAX_COLUMNS) {
        members.putIfAbsent(column, cell.name());
      }
      add(column, IdText.TOMBSTONE.equals(cell.value()) ? null : cell.value(), cells);
    }
  }

  private void add(Column column, @Nullable Object cell, CanonicalCells cells) {
    if (profiles.size() >= MAX_COLUMNS && !profiles.containsKey(column)) {
      return;
    }
    ColumnProfile profile =
        profiles.computeIfAbsent(
            column, seen -> new ColumnProfile(cells.reader(), seen.name(compared)));
    Object value = cells.trimmed(cell);
    if (value instanceof List<?> list
        && list.stream().noneMatch(item -> item instanceof Map<?, ?> || item instanceof List<?>)) {
      // It is JSON if another source has it as JSON text, and else its items are the values.
      profile.addList();
      list.forEach(item -> add(column, item, cells));
    } else if (value != null) {
      profile.add(value);
      addMembers(column, value, cells);
    }
  }

  private void addMembers(Column column, @Nullable Object value, CanonicalCells cells) {
    if (value instanceof Map<?, ?> record) {
      record.forEach((name, member) -> add(column.member((String) name), member, cells));
    } else if (value instanceof List<?> list) {
      list.forEach(item -> addMembers(column, item, cells));
    }
  }

  public int rows() {
    return rows;
  }

  /** Returns whether a record had the field of this name in {@code --except}. */
  public boolean hasExcepted(String name) {
    return excepted.contains(name);
  }

  /** Returns the names of the members of {@code '*'}. */
  public Collection<String> names() {
    return members.values();
  }

  /** Returns whether a column has had only empty cells. */
  public boolean hasEmptyColumn() {
    return profiles.values().stream().anyMatch(profile -> profile.values == 0);
  }

  /** Returns whether strings in this column of the source must stay text. */
  boolean keepsStrings(Column column) {
    ColumnProfile profile = profiles.get(column);
    return isLiveWithoutTypes
        && (profile == null ? rows == 0 : profile.values == 0 || profile.hasStrings());
  }
}
