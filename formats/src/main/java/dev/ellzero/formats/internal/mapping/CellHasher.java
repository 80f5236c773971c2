package dev.ellzero.formats.internal.mapping;

import com.dynatrace.hash4j.hashing.HashStream64;
import dev.ellzero.formats.internal.compare.PairedIds;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.update.ComparedCells;
import dev.ellzero.formats.internal.update.ComparedCells.Cell;
import dev.ellzero.formats.internal.update.Update;
import dev.ellzero.formats.internal.value.FieldPath;
import dev.ellzero.formats.internal.value.IdText;
import dev.ellzero.sketch.SketchSpec;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Hashes the cells that {@code --compare} names into a record's id. Saved state holds the hashes,
 * so a change here makes it disagree with new input. One thread uses it.
 */
final class CellHasher {
  private final FieldMapping mapping;
  private final IdText text;
  private final PairedIds ids;
  private final HashStream64 hash;
  private final Map<String, String> exceptedPaths = new LinkedHashMap<>();

  /**
   * What {@code '*'} leaves out. That includes the id and the key, in which compared records agree
   * anyway, and whose fields may have other names in other sources.
   */
  private final List<String> leftOut;

  /** The function gives the path at which a whole record has a field. */
  CellHasher(FieldMapping mapping, IdText text, SketchSpec sketch, Function<Field, String> pathOf) {
    this.mapping = mapping;
    this.text = text;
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

  /** Joins the hash of a record's cells to its update's id. */
  void addTo(Update update, @Nullable Object[] values, boolean keepCells)
      throws BadRecordException {
    List<Cell> cells = cells(values);
    hash.reset();
    for (Cell cell : cells) {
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

  private List<Cell> cells(@Nullable Object[] values) throws BadRecordException {
    List<Cell> cells = new ArrayList<>();
    for (int slot = mapping.compareStart; slot < values.length; slot++) {
      int position = slot - mapping.compareStart;
      Field field = mapping.fields().get(slot);
      Object value = values[slot];
      for (int i = 0; field.isWholeRecord() && i < leftOut.size(); i++) {
        value = FieldPath.without(value, leftOut.get(i));
      }
      if (field.isWholeRecord() && value instanceof Map<?, ?> row) {
        text.members(row)
            .forEach(
                (member, found) ->
                    cells.add(cell(position, member, (String) found.getKey(), found.getValue())));
      } else {
        cells.add(cell(position, null, field.name(), value));
      }
    }
    return cells;
  }

  private Cell cell(int position, @Nullable String member, String name, @Nullable Object value) {
    return new Cell(position, member, name, value, text.cell(value));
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
