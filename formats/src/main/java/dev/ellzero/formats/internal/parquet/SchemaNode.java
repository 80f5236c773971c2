package dev.ellzero.formats.internal.parquet;

import dev.ellzero.formats.internal.value.InputLimits;
import dev.ellzero.formats.internal.value.InputText;
import dev.ellzero.formats.internal.value.MessageText;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.apache.parquet.format.ConvertedType;
import org.apache.parquet.format.FieldRepetitionType;
import org.apache.parquet.format.SchemaElement;
import org.jspecify.annotations.Nullable;

/**
 * A field of a Parquet schema.
 *
 * @param path the names from the root, joined by dots
 * @param definition the definition level from which the field is present
 * @param repetition the repetition level at which its nearest repeated field has another item
 * @param column for a primitive, the index of its chunk in a row group
 */
record SchemaNode(
    SchemaElement element,
    String path,
    Shape shape,
    int definition,
    int repetition,
    int column,
    List<SchemaNode> children) {

  /** How a field's value is made from its children. */
  enum Shape {
    PRIMITIVE,
    RECORD,
    /** One of the groups around a list's items, whose value is that of its only child. */
    WRAPPER,
    /** A group whose only child is a repeated record of a key and a value. */
    MAP
  }

  /** Builds the tree from the footer's list, which is in depth-first order. */
  static SchemaNode parse(List<SchemaElement> elements) throws IOException {
    Parser parser = new Parser(elements.iterator());
    SchemaElement root = parser.next();
    return new SchemaNode(root, "", Shape.RECORD, 0, 0, -1, parser.children(root, "", 0, 0, 0));
  }

  String name() {
    return element.getName();
  }

  boolean isRepeated() {
    return element.getRepetition_type() == FieldRepetitionType.REPEATED;
  }

  List<SchemaNode> leaves() {
    return shape == Shape.PRIMITIVE
        ? List.of(this)
        : children.stream().flatMap(child -> child.leaves().stream()).toList();
  }

  /** Returns what follows a name in a path, matching as FieldPath does; null if it is not there. */
  private static @Nullable String rest(String name, String path) {
    for (String start : List.of(name, InputText.trim(name))) {
      if ((path + ".").regionMatches(true, 0, start + ".", 0, start.length() + 1)) {
        return path.substring(Math.min(path.length(), start.length() + 1));
      }
    }
    return null;
  }

  /**
   * Returns this field with only what the paths lead to. If one leads nowhere, everything is kept:
   * the rows may be change events, or else the error should list the fields that there are.
   */
  SchemaNode project(List<String> paths) {
    if (shape != Shape.RECORD
        || (isRepeated() && !path.isEmpty())
        || !paths.stream()
            .allMatch(
                p -> !p.isEmpty() && children.stream().anyMatch(c -> rest(c.name(), p) != null))) {
      return this;
    }
    List<SchemaNode> kept = new ArrayList<>();
    for (SchemaNode child : children) {
      List<String> inside =
          paths.stream().map(p -> rest(child.name(), p)).filter(Objects::nonNull).toList();
      if (!inside.isEmpty()) {
        kept.add(child.project(inside));
      }
    }
    return with(shape, kept);
  }

  /** Returns a record of this field's shape, with each decimal's scale as its value. */
  @Nullable Object scales() {
    if (shape != Shape.RECORD) {
      return shape == Shape.PRIMITIVE ? ParquetValues.scale(element) : null;
    }
    Map<String, @Nullable Object> members = new HashMap<>();
    children.forEach(child -> members.put(child.name(), child.scales()));
    return members;
  }

  private SchemaNode with(Shape newShape, List<SchemaNode> newChildren) {
    return new SchemaNode(element, path, newShape, definition, repetition, column, newChildren);
  }

  /** Applies the format's rules for lists and maps, with those for the layouts of old writers. */
  private SchemaNode annotated() {
    if (children.size() != 1 || !children.get(0).isRepeated()) {
      return this;
    }
    SchemaNode items = children.get(0);
    ConvertedType legacy = element.getConverted_type();
    if (legacy == ConvertedType.LIST || ParquetValues.logical(element).isSetLIST()) {
      boolean wrapsItem =
          items.children.size() == 1
              && !items.children.get(0).isRepeated()
              && !items.name().equals("array")
              && !items.name().equals(name() + "_tuple");
      return with(
          Shape.WRAPPER, List.of(wrapsItem ? items.with(Shape.WRAPPER, items.children) : items));
    }
    boolean isMap =
        legacy == ConvertedType.MAP
            || legacy == ConvertedType.MAP_KEY_VALUE
            || ParquetValues.logical(element).isSetMAP();
    return isMap && items.shape == Shape.RECORD && items.children.size() == 2
        ? with(Shape.MAP, children)
        : this;
  }

  private static final class Parser {
    private final Iterator<SchemaElement> elements;
    private int columns;

    Parser(Iterator<SchemaElement> elements) {
      this.elements = elements;
    }

    SchemaElement next() throws IOException {
      if (!elements.hasNext()) {
        throw Damage.of("its schema is incomplete");
      }
      return elements.next();
    }

    List<SchemaNode> children(
        SchemaElement parent, String prefix, int definition, int repetition, int depth)
        throws IOException {
      if (depth > InputLimits.DEPTH) {
        throw new IOException("its schema is nested deeper than the limit of 100 levels");
      }
      Map<String, SchemaNode> children = new LinkedHashMap<>();
      for (int i = 0; i < parent.getNum_children(); i++) {
        SchemaElement element = next();
        String path = MessageText.clip(prefix + element.getName(), 200);
        FieldRepetitionType kind = element.getRepetition_type();
        int defined = definition + (kind == FieldRepetitionType.REQUIRED ? 0 : 1);
        int repeated = repetition + (kind == FieldRepetitionType.REPEATED ? 1 : 0);
        boolean primitive = element.isSetType() && element.getNum_children() == 0;
        SchemaNode child =
            new SchemaNode(
                element,
                path,
                primitive ? Shape.PRIMITIVE : Shape.RECORD,
                defined,
                repeated,
                primitive ? columns++ : -1,
                children(element, path + ".", defined, repeated, depth + 1));
        // A group without columns stores nothing, not even whether it is null.
        if ((primitive || !child.children.isEmpty())
            && children.put(child.name(), child.annotated()) != null) {
          throw new IOException(
              "two columns are named "
                  + MessageText.quote(path)
                  + "; write it with distinct names");
        }
      }
      return List.copyOf(children.values());
    }
  }
}
