package dev.ellzero.formats.internal.value;

import dev.ellzero.formats.internal.update.BadRecordException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Looks up a path such as {@code order.items.1} in a decoded record. */
public final class FieldPath {
  /** Stands for a field that a record does not have, which is not the same as a null. */
  public static final Object MISSING = new Object();

  private FieldPath() {}

  /**
   * Returns the value at a path, or {@link #MISSING}. It tries the whole path as one name, then as
   * nested names, then ignoring case.
   */
  public static @Nullable Object find(@Nullable Object node, String path)
      throws BadRecordException {
    if (node instanceof Map<?, ?> map && map.containsKey(path)) {
      return map.get(path);
    }
    for (int dot = path.indexOf('.'); dot >= 0; dot = path.indexOf('.', dot + 1)) {
      Object child = child(node, path.substring(0, dot));
      Object found =
          child == null || child == MISSING ? child : find(child, path.substring(dot + 1));
      if (found != MISSING) {
        return found;
      }
    }
    return child(node, path);
  }

  /**
   * Returns a record with null at a path, which is looked up as in {@link #find}. An object on the
   * path that holds nothing else becomes null too. The given record is not changed.
   */
  public static @Nullable Object without(@Nullable Object node, String path)
      throws BadRecordException {
    Object rest = node;
    if (!(node instanceof Map<?, ?> map && map.containsKey(path))) {
      for (int dot = path.indexOf('.'); dot >= 0; dot = path.indexOf('.', dot + 1)) {
        Object child = without(child(rest, path.substring(0, dot)), path.substring(dot + 1));
        boolean emptied =
            child instanceof Map<?, ?> inner && inner.values().stream().allMatch(Objects::isNull);
        rest = replaced(rest, path.substring(0, dot), emptied ? null : child);
      }
    }
    return replaced(rest, path, null);
  }

  private static @Nullable Object replaced(
      @Nullable Object node, String name, @Nullable Object value) throws BadRecordException {
    if (node == null || child(node, name) == MISSING) {
      return node;
    }
    if (node instanceof List<?> list) {
      List<@Nullable Object> copy = new ArrayList<>(list);
      copy.set(position(name) - 1, value);
      return copy;
    }
    Map<Object, @Nullable Object> copy = new LinkedHashMap<>((Map<?, ?>) node);
    if (copy.containsKey(name)) {
      copy.put(name, value);
    } else {
      copy.replaceAll((key, old) -> matches(key, name) ? value : old);
    }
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
    if (record instanceof Map<?, ?> map) {
      map.forEach(
          (name, value) -> {
            top.add((String) name);
            if (value instanceof Map<?, ?> inner) {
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
