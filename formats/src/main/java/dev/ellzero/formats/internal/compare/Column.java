package dev.ellzero.formats.internal.compare;

import dev.ellzero.formats.internal.value.InputText;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A compared column, whatever each source calls it.
 *
 * @param position its field's index in {@code --compare}
 * @param path in lower case: under {@code '*'} its name, else what follows the field's name, such
 *     as {@code .city} or nothing. The items of a list have the list's path.
 */
public record Column(int position, String path) implements Comparable<Column> {
  private static final Comparator<Column> ORDER =
      Comparator.comparingInt(Column::position).thenComparing(Column::path);

  /** Returns the column of a compared field, or of a member of {@code '*'}. */
  public static Column of(int position, @Nullable String member) {
    return new Column(position, member == null ? "" : InputText.foldCase(member));
  }

  /** Returns the column that a name of {@code --as} means among a source's compared fields. */
  static Optional<Column> named(String name, List<String> compared) {
    Optional<Column> found = Optional.empty();
    for (int i = 0; i < compared.size(); i++) {
      String field = InputText.foldCase(compared.get(i));
      if (name.equals(field)) {
        return Optional.of(new Column(i, ""));
      }
      if (name.startsWith(field + ".")) {
        found = Optional.of(new Column(i, name.substring(field.length())));
      }
    }
    return found;
  }

  /** Returns the name that {@code --as} has for this column, given a source's compared fields. */
  public String name(List<String> compared) {
    String field = compared.get(position);
    return field.equals("*") ? path : InputText.foldCase(field) + path;
  }

  Column member(String name) {
    return new Column(position, path + "." + InputText.foldCase(name));
  }

  @Override
  public int compareTo(Column other) {
    return ORDER.compare(this, other);
  }
}
