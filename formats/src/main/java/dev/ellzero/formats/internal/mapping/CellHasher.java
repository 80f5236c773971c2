package dev.ellzero.formats.internal.mapping;

import com.dynatrace.hash4j.hashing.HashStream64;
import dev.ellzero.formats.internal.compare.CanonicalCells;
import dev.ellzero.formats.internal.compare.CellReader;
import dev.ellzero.formats.internal.compare.Column;
import dev.ellzero.formats.internal.compare.ColumnRules;
import dev.ellzero.formats.internal.compare.PairedIds;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.update.ComparedCells;
import dev.ellzero.formats.internal.update.ComparedCells.Cell;
import dev.ellzero.formats.internal.update.Update;
import dev.ellzero.formats.internal.value.FieldPath;
import dev.ellzero.formats.internal.value.IdText;
import dev.ellzero.formats.internal.value.InputText;
import dev.ellzero.formats.internal.value.MessageText;
import dev.ellzero.sketch.SketchSpec;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Hashes the cells that {@code --compare} names into a record's id. Saved state holds the hashes,
 * so a change here makes it disagree with new input. One thread uses it.
 */
final class CellHasher {
  private final FieldMapping mapping;
  private final CanonicalCells canonical;
  private final IdText names;
  private final Map<String, String> renames;
  private final PairedIds ids;
  private final HashStream64 hash;
  private final Map<String, String> exceptedPaths = new LinkedHashMap<>();

  /**
   * What {@code '*'} leaves out. That includes the id and the key, in which compared records agree
   * anyway, and whose fields may have other names in other sources.
   */
  private final List<String> leftOut;

  /** The function gives the path at which a whole record has a field. */
  CellHasher(
      Settings settings,
      FieldMapping mapping,
      CellReader reader,
      SketchSpec sketch,
      Function<Field, String> pathOf) {
    this.mapping = mapping;
    this.canonical = new CanonicalCells(settings, reader);
    this.names = new IdText(settings.get(SourceOptions.EXACT_IDS), text -> false);
    this.renames = ColumnRules.renames(settings);
    this.ids = new PairedIds(sketch);
    this.hash = ids.hasher().hashStream();
    mapping.excepted().forEach(field -> exceptedPaths.put(field.name(), pathOf.apply(field)));
    this.leftOut =
        Stream.concat(
                mapping.fields().subList(0, mapping.keyEnd).stream(), mapping.excepted().stream())
            .filter(field -> field.origin() == Field.Origin.RECORD && !field.isWholeRecord())
            .map(pathOf)
            .toList();
  }

  CanonicalCells canonical() {
    return canonical;
  }

  /** Joins the hash of a record's cells to its update's id. */
  void addTo(Update update, @Nullable Object[] values, boolean keepCells)
      throws BadRecordException {
    List<Cell> cells = cells(values, keepCells);
    hash.reset();
    for (Cell cell : cells) {
      if (!cell.counts()) {
        continue;
      }
      // putString appends the length, so no text can pass from one cell into the next.
      hash.putInt(cell.position())
          .putBoolean(cell.member() == null)
          .putString(Objects.requireNonNullElse(cell.member(), ""))
          .putString(cell.canonical());
    }
    if (keepCells) {
      update.compared = new ComparedCells(update.id.toString(), cells, excepted(values));
    }
    ids.join(update.id, hash.getAsLong());
  }

  private List<Cell> cells(@Nullable Object[] values, boolean withEmpty) throws BadRecordException {
    List<Cell> cells = new ArrayList<>();
    for (int slot = mapping.compareStart; slot < values.length; slot++) {
      int position = slot - mapping.compareStart;
      Field field = mapping.fields().get(slot);
      Object value = values[slot];
      for (int i = 0; field.isWholeRecord() && i < leftOut.size(); i++) {
        value = FieldPath.without(value, leftOut.get(i));
      }
      if (field.isWholeRecord() && value instanceof Map<?, ?> row) {
        addMembers(position, row, cells, withEmpty);
      } else {
        cells.add(cell(position, null, field.name(), value));
      }
    }
    return cells;
  }

  private void addMembers(int position, Map<?, ?> row, List<Cell> cells, boolean withEmpty) {
    Map<String, String> oldNames = renames.isEmpty() ? Map.of() : new HashMap<>();
    Map<?, ?> renamed = renames.isEmpty() ? row : renamed(row, oldNames);
    Map<String, Map.Entry<?, ?>> members = names.members(renamed);
    if (withEmpty) {
      Set<Object> filled =
          members.values().stream().map(Map.Entry::getKey).collect(Collectors.toSet());
      renamed.entrySet().stream()
          .filter(member -> !filled.contains(member.getKey()))
          .forEach(
              member -> members.putIfAbsent(InputText.foldCase((String) member.getKey()), member));
    }
    members.forEach(
        (member, found) -> {
          String name = (String) found.getKey();
          cells.add(cell(position, member, oldNames.getOrDefault(name, name), found.getValue()));
        });
  }

  private Map<?, ?> renamed(Map<?, ?> row, Map<String, String> oldNames) {
    Map<String, @Nullable Object> renamed = new LinkedHashMap<>();
    row.forEach(
        (key, value) -> {
          String old = (String) key;
          String name = renames.getOrDefault(InputText.foldCase(old), old);
          if (oldNames.put(name, old) != null) {
            throw new IllegalArgumentException(
                "after --rename, two fields are named " + MessageText.quote(name));
          }
          renamed.put(name, value);
        });
    return renamed;
  }

  private Cell cell(int position, @Nullable String member, String name, @Nullable Object value) {
    return new Cell(
        position, member, name, value, canonical.of(Column.of(position, member), value));
  }

  private List<String> excepted(@Nullable Object[] values) throws BadRecordException {
    List<String> found = new ArrayList<>();
    for (Map.Entry<String, String> field : exceptedPaths.entrySet()) {
      for (int slot = mapping.compareStart; slot < values.length; slot++) {
        if (mapping.fields().get(slot).isWholeRecord()
            && FieldPath.find(values[slot], field.getValue()) != FieldPath.MISSING) {
          found.add(field.getKey());
        }
      }
    }
    return found;
  }
}
