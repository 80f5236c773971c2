package dev.ellzero.formats.internal.value;

import dev.ellzero.formats.internal.update.BadRecordException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Looks up a path such as {@code order.items.1} in a decoded record. */
public final class FieldPath {
  /** Stands for a field that a record does not have, which is not the same as a null. */
  public static final Object MISSING = new Object();

  private FieldPath() {}

  /**
   * Returns the value at a path, or {@link #MISSING}. Only if {@link #findOutsideText} finds
   * nothing does the path go into JSON that is held in a string.
   */
  public static @Nullable Object find(@Nullable Object node, String path)
      throws BadRecordException {
    Object found = find(node, path, false);
    return found == MISSING && (isText(node) || path.indexOf('.') >= 0)
        ? find(node, path, true)
        : found;
  }

  /**
   * Returns the value at a path, or {@link #MISSING}. It tries the whole path as one name, then as
   * nested names, then ignoring case.
   */
  public static @Nullable Object findOutsideText(@Nullable Object node, String path)
      throws BadRecordException {
    return find(node, path, false);
  }

  private static @Nullable Object find(@Nullable Object given, String path, boolean entersText)
      throws BadRecordException {
    Object node = entersText ? opened(given) : given;
    if (node instanceof Map<?, ?> map && map.containsKey(path)) {
      return map.get(path);
    }
    for (int dot = path.indexOf('.'); dot >= 0; dot = path.indexOf('.', dot + 1)) {
      Object child = child(node, path.substring(0, dot));
      // An empty cell is CSV's null, and all that is inside a null is null.
      if (child == null || (entersText && child.equals(""))) {
        return null;
      }
      Object found = child == MISSING ? child : find(child, path.substring(dot + 1), entersText);
      if (found != MISSING) {
        return found;
      }
    }
    return child(node, path);
  }

  private static boolean isText(@Nullable Object node) {
    return node instanceof String || node instanceof byte[];
  }

  /** Returns the object or array that a text holds as JSON, and any other value as it is. */
  private static @Nullable Object opened(@Nullable Object node) {
    Object text = node instanceof byte[] bytes ? InputText.utf8(bytes, 0, bytes.length) : node;
    Object json = text instanceof String cell ? JsonCell.parse(cell) : null;
    return json == null ? node : json;
  }

  /**
   * Returns a record without the member at a path, which is looked up as in {@link #find}. An
   * object on the path that holds nothing else is removed too. An item of an array becomes null, so
   * that the others keep their positions. JSON text on the path becomes a Map or List, whether or
   * not it has the member. The given record is not changed.
   */
  public static @Nullable Object without(@Nullable Object record, String path)
      throws BadRecordException {
    Object rest = opened(record);
    if (!(rest instanceof Map<?, ?> map && map.containsKey(path))) {
      for (int dot = path.indexOf('.'); dot >= 0; dot = path.indexOf('.', dot + 1)) {
        Object child = without(child(rest, path.substring(0, dot)), path.substring(dot + 1));
        boolean emptied = child instanceof Map<?, ?> inner && inner.isEmpty();
        rest = replaced(rest, path.substring(0, dot), emptied ? MISSING : child);
      }
    }
    return replaced(rest, path, MISSING);
  }

  /** Returns a copy with another value for a name; {@link #MISSING} removes it. */
  private static @Nullable Object replaced(
      @Nullable Object node, String name, @Nullable Object value) throws BadRecordException {
    if (node == null || child(node, name) == MISSING) {
      return node;
    }
    if (node instanceof List<?> list) {
      List<@Nullable Object> copy = new ArrayList<>(list);
      copy.set(position(name) - 1, value == MISSING ? null : value);
      return copy;
    }
    Map<Object, @Nullable Object> copy = new LinkedHashMap<>((Map<?, ?>) node);
    if (copy.containsKey(name)) {
      copy.put(name, value);
    } else {
      copy.replaceAll((key, old) -> matches(key, name) ? value : old);
    }
    copy.values().removeIf(member -> member == MISSING);
    return copy;
  }

  private static boolean matches(Object key, String name) {
    return InputText.trim((String) key).equalsIgnoreCase(name);
  }

  private static @Nullable Object child(@Nullable Object node, String name)
      throws BadRecordException {
    if (node instanceof List<?> list) {
      int position = position(name);
      return position >= 1 && position <= list.size() ? list.get(position - 1) : MISSING;
    }
    if (!(node instanceof Map<?, ?> map)) {
      return MISSING;
    }
    if (map.containsKey(name)) {
      return map.get(name);
    }
    Object found = MISSING;
    for (Map.Entry<?, ?> member : map.entrySet()) {
      if (matches(member.getKey(), name)) {
        if (found != MISSING) {
          throw new BadRecordException(
              "several fields match "
                  + MessageText.quote(name)
                  + "; write the name in its exact case");
        }
        found = member.getValue();
      }
    }
    return found;
  }

  /** Returns the position from 1 that a name such as "3" stands for, or 0. */
  public static int position(String name) {
    boolean digits =
        !name.isEmpty() && name.length() < 7 && name.chars().allMatch(c -> c >= '0' && c <= '9');
    return digits ? Integer.parseInt(name) : 0;
  }

  /** Returns the paths that a record has, for a message. */
  public static List<String> paths(@Nullable Object record) {
    List<String> top = new ArrayList<>();
    List<String> nested = new ArrayList<>();
    if (opened(record) instanceof Map<?, ?> map) {
      map.forEach(
          (name, value) -> {
            top.add((String) name);
            if (opened(value) instanceof Map<?, ?> inner) {
              inner.keySet().stream()
                  .limit(40)
                  .forEach(child -> nested.add(MessageText.clip((String) name, 80) + "." + child));
            }
          });
    }
    top.addAll(nested);
    return top;
  }
}
