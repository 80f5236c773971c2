package dev.ellzero.formats.internal.mapping;

import dev.ellzero.formats.internal.options.Option;
import dev.ellzero.formats.internal.options.UsageException;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.value.InputText;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A place in a record, as a user names it.
 *
 * <p>Every format is read into the same values: null, String, Boolean, Long, BigDecimal, Double
 * (not finite), Instant, LocalDate, LocalDateTime, LocalTime, byte[], List and Map.
 *
 * @param option the option that named it
 * @param path within the origin; empty for all of it
 */
public record Field(Option<String> option, String name, Origin origin, String path) {
  /** Stands for a field that a record does not have, which is not the same as a null. */
  public static final Object MISSING = new Object();

  public enum Origin {
    RECORD,
    KAFKA_KEY,
    KAFKA_VALUE,
    KAFKA_HEADER,
    KAFKA_TIMESTAMP,
    KAFKA_PARTITION,
    KAFKA_OFFSET
  }

  public static Field parse(Option<String> option, String name) {
    if (name.isBlank()) {
      throw new UsageException(option + ": a field's name is empty");
    }
    if (!name.startsWith("kafka:")) {
      return new Field(option, name, Origin.RECORD, name.equals("*") ? "" : name);
    }
    int dot = name.indexOf('.');
    String part = name.substring("kafka:".length(), dot < 0 ? name.length() : dot);
    String path = dot < 0 ? "" : name.substring(dot + 1);
    Origin origin =
        switch (part + (path.isEmpty() ? "" : ".")) {
          case "key", "key." -> Origin.KAFKA_KEY;
          case "header." -> Origin.KAFKA_HEADER;
          case "value" -> Origin.KAFKA_VALUE;
          case "timestamp" -> Origin.KAFKA_TIMESTAMP;
          case "partition" -> Origin.KAFKA_PARTITION;
          case "offset" -> Origin.KAFKA_OFFSET;
          default ->
              throw new UsageException(
                  option
                      + " "
                      + name
                      + ": expected kafka:key, kafka:key.FIELD, kafka:header.NAME,"
                      + " kafka:value, kafka:timestamp, kafka:partition or kafka:offset");
        };
    return new Field(option, name, origin, path);
  }

  public boolean isWholeRecord() {
    return origin == Origin.RECORD && path.isEmpty();
  }

  /** Returns this field's value in a record, or {@link #MISSING}. */
  public @Nullable Object in(@Nullable Object record) throws BadRecordException {
    return path.isEmpty() ? record : find(record, path);
  }

  /** Follows a path. A name as written comes first, then a nested one, then one in another case. */
  public static @Nullable Object find(@Nullable Object node, String path) throws BadRecordException {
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
      if (InputText.trim((String) member.getKey()).equalsIgnoreCase(name)) {
        if (found != MISSING) {
          throw new BadRecordException(
              "several fields match " + InputText.quote(name) + "; write the name in its exact case");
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
                  .forEach(child -> nested.add(InputText.clip((String) name, 80) + "." + child));
            }
          });
    }
    top.addAll(nested);
    return top;
  }

  public String notFound(Collection<String> found) {
    return "there is no field "
        + InputText.quote(name)
        + " for "
        + option
        + "; the fields found are "
        + InputText.names(found);
  }
}
