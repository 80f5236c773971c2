package dev.ellzero.formats.internal.mapping;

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
import dev.ellzero.formats.internal.value.SlicedRow;
import dev.ellzero.formats.internal.value.Utf8Slice;
import dev.ellzero.sketch.IdType;
import dev.ellzero.sketch.LocatedSpec;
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
  private static final int MAX_SHAPES = 64;

  private final FieldMapping mapping;
  private final CanonicalCells canonical;
  private final IdText names;
  private final Map<String, String> renames;
  private final PairedIds ids;
  private final CellBytes hashed;
  private final Map<String, String> exceptedPaths = new LinkedHashMap<>();

  /**
   * What {@code '*'} leaves out. That includes the id and the key, in which compared records agree
   * anyway, and whose fields may have other names in other sources.
   */
  private final List<String> leftOut;

  /** By position, the writers of the named fields, and null for {@code '*'}. */
  private final @Nullable ColumnWriter[] writers;

  private final Map<List<?>, RowShape> shapes = new HashMap<>();
  private RowShape lastShape = new RowShape(List.of(), null);
  private RowShape slicedShape = lastShape;
  private @Nullable Object[] rowValues = {};
  private final byte[] joined;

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
    this.hashed = new CellBytes(ids.hasher());
    mapping.excepted().forEach(field -> exceptedPaths.put(field.name(), pathOf.apply(field)));
    this.leftOut =
        Stream.concat(
                mapping.fields().subList(0, mapping.keyEnd).stream(), mapping.excepted().stream())
            .filter(field -> field.origin() == Field.Origin.RECORD && !field.isWholeRecord())
            .map(pathOf)
            .toList();
    this.joined = new byte[((LocatedSpec) sketch).idBytes()];
    this.writers = new ColumnWriter[mapping.compared().size()];
    for (int position = 0; position < writers.length; position++) {
      writers[position] =
          mapping.compared().get(position).isWholeRecord()
              ? null
              : new ColumnWriter(canonical, hashed, position, null);
    }
  }

  CanonicalCells canonical() {
    return canonical;
  }

  /** Joins the hash of a record's cells to its update's id. */
  void addTo(Update update, @Nullable Object[] values, boolean keepCells)
      throws BadRecordException {
    hashed.clear();
    if (keepCells || !addDirectly(values)) {
      addListed(update, values, keepCells);
    }
    if (update.id.type() == IdType.TEXT && values[0] instanceof Utf8Slice id) {
      ids.join(id, hashed.hash(), joined, update.id);
    } else {
      ids.join(update.id, hashed.hash());
    }
  }

  private void addListed(Update update, @Nullable Object[] values, boolean keepCells)
      throws BadRecordException {
    hashed.clear();
    List<Cell> cells = cells(values, keepCells);
    for (Cell cell : cells) {
      if (cell.counts()) {
        hashed.addText(hashed.column(cell.position(), cell.member()), cell.canonical());
      }
    }
    if (keepCells) {
      update.compared = new ComparedCells(update.id.toString(), cells, excepted(values));
    }
  }

  /** Adds what {@link #cells} would list, without listing it. Returns false if it cannot. */
  private boolean addDirectly(@Nullable Object[] values) {
    for (int position = 0; position < writers.length; position++) {
      Object value = values[mapping.compareStart + position];
      ColumnWriter writer = writers[position];
      if (writer != null) {
        writer.add(value);
      } else if (writers.length > 1
          || !(value instanceof SlicedRow sliced
              ? addRow(sliced)
              : value instanceof Map<?, ?> row && addRow(row))) {
        return false;
      }
    }
    return true;
  }

  @SuppressWarnings("ReferenceEquality") // An equal list is only slower.
  private boolean addRow(SlicedRow row) {
    if (slicedShape.names() != row.names()) {
      slicedShape = shapeOf(row.names());
    }
    List<RowShape.Member> members = slicedShape.members();
    for (int i = 0; members != null && i < members.size(); i++) {
      members.get(i).writer().add(row.slice(members.get(i).index()));
    }
    return members != null;
  }

  private boolean addRow(Map<?, ?> row) {
    if (rowValues.length < row.size()) {
      rowValues = new Object[row.size()];
    }
    if (!lastShape.read(row, rowValues)) {
      List<?> rowNames = List.copyOf(row.keySet());
      if (shapes.size() >= MAX_SHAPES && !shapes.containsKey(rowNames)) {
        return false;
      }
      lastShape = shapes.computeIfAbsent(rowNames, this::shapeOf);
      lastShape.read(row, rowValues);
    }
    List<RowShape.Member> members = lastShape.members();
    for (int i = 0; members != null && i < members.size(); i++) {
      members.get(i).writer().add(rowValues[members.get(i).index()]);
    }
    return members != null;
  }

  /** Finds the members as {@link #cells} does, in a row whose values are their own indexes. */
  private RowShape shapeOf(List<?> rowNames) {
    // A path leads into a value. Names that differ only in case are told apart unless one is empty.
    if (leftOut.stream().anyMatch(path -> path.contains("."))
        || rowNames.stream()
                .map(name -> InputText.foldCase((String) name))
                .map(name -> renames.getOrDefault(name, name))
                .distinct()
                .count()
            < rowNames.size()) {
      return new RowShape(rowNames, null);
    }
    Map<Object, Integer> probe = new LinkedHashMap<>();
    rowNames.forEach(name -> probe.put(name, probe.size()));
    try {
      List<RowShape.Member> members = new ArrayList<>();
      names
          .members(
              renamed((Map<?, ?>) Objects.requireNonNull(withoutLeftOut(probe)), new HashMap<>()))
          .forEach(
              (name, found) ->
                  members.add(
                      new RowShape.Member(
                          (Integer) found.getValue(),
                          new ColumnWriter(canonical, hashed, 0, name))));
      return new RowShape(rowNames, members);
    } catch (BadRecordException rejectedByCells) {
      return new RowShape(rowNames, null);
    }
  }

  private @Nullable Object withoutLeftOut(@Nullable Object row) throws BadRecordException {
    Object rest = row;
    for (String path : leftOut) {
      rest = FieldPath.without(rest, path);
    }
    return rest;
  }

  private static @Nullable Object decoded(@Nullable Object value) {
    return value instanceof SlicedRow row
        ? row.whole()
        : value instanceof Utf8Slice text ? text.toString() : value;
  }

  private List<Cell> cells(@Nullable Object[] values, boolean withEmpty) throws BadRecordException {
    List<Cell> cells = new ArrayList<>();
    for (int slot = mapping.compareStart; slot < values.length; slot++) {
      int position = slot - mapping.compareStart;
      Field field = mapping.fields().get(slot);
      Object value =
          field.isWholeRecord() ? withoutLeftOut(decoded(values[slot])) : decoded(values[slot]);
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
