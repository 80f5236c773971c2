package dev.ellzero.formats.internal.mapping;

import dev.ellzero.formats.internal.options.Option;
import dev.ellzero.formats.internal.options.UsageException;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.value.FieldPath;
import dev.ellzero.formats.internal.value.MessageText;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A field of a record, as an option such as {@code --id} names it.
 *
 * @param option the option that named it
 * @param path within the origin; empty for all of it
 */
public record Field(Option<String> option, String name, Origin origin, String path) {
  /** The part of a record that holds the field. RECORD is the decoded payload or row. */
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

  /**
   * Returns this field's scale, from a tree that has the shape of a record and the scale of each
   * decimal as its value. A column of a change event is found under {@code after}.
   */
  public Optional<Integer> scaleIn(@Nullable Object scales) throws BadRecordException {
    for (String prefix : List.of("", "after.")) {
      if (FieldPath.find(scales, prefix + path) instanceof Integer scale) {
        return Optional.of(scale);
      }
    }
    return Optional.empty();
  }

  public boolean isWholeRecord() {
    return origin == Origin.RECORD && path.isEmpty();
  }

  /** Returns this field's value in a record, or {@link FieldPath#MISSING}. */
  public @Nullable Object in(@Nullable Object record) throws BadRecordException {
    return path.isEmpty() ? record : FieldPath.find(record, path);
  }

  public String notFound(Collection<String> found) {
    return "there is no field "
        + MessageText.quote(name)
        + " for "
        + option
        + "; the fields found are "
        + MessageText.names(found);
  }
}
