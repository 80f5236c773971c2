package dev.ellzero.formats.internal.explain;

import dev.ellzero.avro.v2.FieldRecord;
import dev.ellzero.formats.internal.compare.CanonicalCells;
import dev.ellzero.formats.internal.compare.CellReader;
import dev.ellzero.formats.internal.compare.Column;
import dev.ellzero.formats.internal.registry.WireFormat;
import dev.ellzero.formats.internal.source.PayloadText;
import dev.ellzero.formats.internal.source.SourceSpec;
import dev.ellzero.formats.internal.update.ComparedCells.Cell;
import dev.ellzero.formats.internal.update.Update;
import dev.ellzero.formats.internal.value.IdText;
import dev.ellzero.formats.internal.value.InputLimits;
import dev.ellzero.formats.internal.value.ValueJson;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Lists the fields in which two records differ. {@code --compare} decides which cells differ;
 * within a cell that holds a document, this looks for the innermost fields. One thread uses it.
 */
final class FieldDiff {
  private static final int MAX_FIELDS = 50;

  /** A cell's objects and their headers, apart from its text. */
  private static final int CELL_BYTES = 150;

  /** The compared cells of one record. */
  record Side(SourceSpec source, List<Cell> cells) {
    /** Returns null if the update's cells take more than about that much heap. */
    static @Nullable Side within(long bytes, SourceSpec source, Update update) {
      List<Cell> cells =
          Objects.requireNonNull(update.compared).cells().stream().filter(Cell::counts).toList();
      long size = 0;
      for (Cell cell : cells) {
        size += CELL_BYTES + (isDocument(cell.value()) ? 16L : 3L) * cell.canonical().length();
      }
      return size <= bytes ? new Side(source, cells) : null;
    }

    boolean isTombstone() {
      return cells.stream().anyMatch(cell -> IdText.TOMBSTONE.equals(cell.value()));
    }
  }

  /**
   * A field with its value, and text that is equal for equal values. It is a cell, or is inside
   * one.
   */
  private record Leaf(Column column, String name, @Nullable Object value, String canonical) {}

  private record Difference(@Nullable Leaf plus, @Nullable Leaf minus) {}

  private final int chars;
  private final IdentityHashMap<SourceSpec, PayloadText> payloads = new IdentityHashMap<>();
  private final IdentityHashMap<SourceSpec, CanonicalCells> rules = new IdentityHashMap<>();

  /** Takes the length at which a value is cut. */
  FieldDiff(int chars) {
    this.chars = chars;
  }

  /** Returns the fields that differ, and tells {@code note} what they do not show. */
  List<FieldRecord> between(Side plus, Side minus, Consumer<String> note) {
    if (plus.isTombstone() || minus.isTombstone()) {
      // It has no fields. The records show which of the two it is.
      return List.of();
    }
    List<Difference> found = new ArrayList<>();
    for (Difference cell : differences(cells(plus), cells(minus))) {
      Map<String, Leaf> plusFields = fieldsIn(cell.plus(), plus.source());
      Map<String, Leaf> minusFields = fieldsIn(cell.minus(), minus.source());
      boolean documents = !plusFields.isEmpty() && !minusFields.isEmpty();
      List<Difference> inner = documents ? differences(plusFields, minusFields) : List.of();
      if (differsOnlyInSchemaId(cell)) {
        note.accept(
            "The payloads differ only in their schema ids, which each registry numbers for itself. To compare their fields, use --compare '*' and give each source its registry.");
      } else if (documents && inner.isEmpty()) {
        note.accept("The payloads have the same fields, and differ in how they are written.");
      }
      found.addAll(inner.isEmpty() ? List.of(cell) : inner);
    }
    if (found.size() > MAX_FIELDS) {
      note.accept("These are " + MAX_FIELDS + " of the " + found.size() + " fields that differ.");
    }
    return found.stream().limit(MAX_FIELDS).map(this::show).toList();
  }

  private static boolean differsOnlyInSchemaId(Difference cell) {
    Leaf plus = cell.plus();
    Leaf minus = cell.minus();
    return plus != null
        && minus != null
        && plus.name().equals("kafka:value")
        && plus.value() instanceof byte[] one
        && minus.value() instanceof byte[] other
        && WireFormat.haveSameBody(one, other);
  }

  private static Map<String, Leaf> cells(Side side) {
    Map<String, Leaf> cells = new LinkedHashMap<>();
    for (Cell cell : side.cells()) {
      cells.put(
          cell.position() + (cell.member() == null ? "" : "." + cell.member()),
          new Leaf(
              Column.of(cell.position(), cell.member()),
              cell.name(),
              cell.value(),
              cell.canonical()));
    }
    return cells;
  }

  private static List<Difference> differences(Map<String, Leaf> plus, Map<String, Leaf> minus) {
    return Stream.concat(plus.keySet().stream(), minus.keySet().stream())
        .distinct()
        .map(name -> new Difference(plus.get(name), minus.get(name)))
        .filter(field -> !canonical(field.plus()).equals(canonical(field.minus())))
        .toList();
  }

  private static String canonical(@Nullable Leaf leaf) {
    return leaf == null ? "" : leaf.canonical();
  }

  /** Returns the innermost fields of a cell by their places; none if it holds no document. */
  private Map<String, Leaf> fieldsIn(@Nullable Leaf cell, SourceSpec source) {
    Map<String, Leaf> fields = new LinkedHashMap<>();
    if (cell != null && cell.name().equals("kafka:value") && cell.value() instanceof byte[] raw) {
      Object document = payloads.computeIfAbsent(source, PayloadText::new).decodeValue(raw);
      new Flattening(cell.column(), null, fields).add("", "", List.of(), document);
    } else if (cell != null) {
      CanonicalCells cells =
          rules.computeIfAbsent(
              source, spec -> new CanonicalCells(spec.settings(), CellReader.of(spec.settings())));
      new Flattening(cell.column(), cells, fields)
          .add("", cell.name(), List.of(), cells.opened(cell.column(), cell.value()));
    }
    return fields;
  }

  private static boolean isDocument(@Nullable Object value) {
    return value instanceof Map<?, ?> || value instanceof List<?>;
  }

  /**
   * Collects each innermost value of a cell. In its name a list's items count from 1. Names can
   * collide, as those of a member "b.c" and of c within b do, and places cannot.
   *
   * @param cells null for a raw payload, in which 1 differs from "1" and from 1.0
   */
  private record Flattening(
      Column column, @Nullable CanonicalCells cells, Map<String, Leaf> fields) {
    /** The path has the names of the members that lead to the value. */
    void add(String place, String name, List<String> path, @Nullable Object value) {
      String prefix = name.isEmpty() ? "" : name + ".";
      int before = fields.size();
      if (value instanceof Map<?, ?> map) {
        Map<String, Map.Entry<?, ?>> members = new LinkedHashMap<>();
        if (cells == null) {
          map.entrySet().forEach(member -> members.put(String.valueOf(member.getKey()), member));
        } else {
          members.putAll(cells.members(column, map));
        }
        members.forEach(
            (key, member) ->
                add(
                    place + "." + key.length() + ":" + key,
                    prefix + member.getKey(),
                    Stream.concat(path.stream(), Stream.of(key)).toList(),
                    member.getValue()));
      } else if (value instanceof List<?> list) {
        for (int i = 0; i < list.size(); i++) {
          add(place + "[" + i, prefix + (i + 1), path, list.get(i));
        }
      }
      if (fields.size() == before && !place.isEmpty()) {
        // The mark tells an empty item of a list from none.
        fields.put(
            place,
            new Leaf(
                column,
                name,
                value,
                "=" + (cells == null ? json(value) : cells.ofMember(column, path, value))));
      }
    }
  }

  private FieldRecord show(Difference field) {
    String plus = text(field.plus());
    String minus = text(field.minus());
    if (Objects.equals(plus, minus)) {
      // Only the types differ, or one record has null where the other has no such field.
      plus = field.plus() == null ? null : json(field.plus().value());
      minus = field.minus() == null ? null : json(field.minus().value());
    }
    int same =
        plus == null || minus == null
            ? 0
            : Arrays.mismatch(plus.toCharArray(), minus.toCharArray());
    int from = same < chars * 3 / 4 ? 0 : same - chars / 4;
    Leaf named = field.plus() != null ? field.plus() : Objects.requireNonNull(field.minus());
    return new FieldRecord(
        Limits.cut(named.name(), chars), excerpt(plus, from), excerpt(minus, from));
  }

  /** A long value is shown from just before the first difference. */
  private @Nullable String excerpt(@Nullable String text, int from) {
    if (text == null) {
      return null;
    }
    int start = from > 0 && Character.isLowSurrogate(text.charAt(from)) ? from - 1 : from;
    return (start > 0 ? "…" : "") + Limits.cut(text.substring(start), chars);
  }

  private static @Nullable String text(@Nullable Leaf leaf) {
    Object value = leaf == null ? null : leaf.value();
    if (value == null) {
      return null;
    }
    if (value instanceof byte[] bytes) {
      return PayloadText.escaped(bytes, bytes.length);
    }
    return isDocument(value) || value instanceof Number ? json(value) : IdText.scalar(value);
  }

  private static String json(@Nullable Object value) {
    return ValueJson.of(value, InputLimits.RECORD_BYTES);
  }
}
