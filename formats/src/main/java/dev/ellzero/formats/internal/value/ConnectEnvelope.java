package dev.ellzero.formats.internal.value;

import dev.ellzero.formats.internal.update.BadRecordException;
import java.time.Instant;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Kafka Connect's JSON envelope, whose schema says which values are decimals and times. */
public final class ConnectEnvelope {
  private ConnectEnvelope() {}

  /** Returns the payload with its types applied, or the record itself if it has no envelope. */
  public static @Nullable Object unwrap(@Nullable Object record) throws BadRecordException {
    return record instanceof Map<?, ?> map && isEnvelope(map)
        ? typed(map.get("payload"), map.get("schema"))
        : record;
  }

  /** Returns the payload as it is written, or the record itself if it has no envelope. */
  public static @Nullable Object payload(@Nullable Object record) {
    return record instanceof Map<?, ?> map && isEnvelope(map) ? map.get("payload") : record;
  }

  private static boolean isEnvelope(Map<?, ?> map) {
    return map.size() == 2
        && map.containsKey("payload")
        && map.containsKey("schema")
        && (map.get("schema") == null || map.get("schema") instanceof Map<?, ?>);
  }

  private static @Nullable Object typed(@Nullable Object value, @Nullable Object type)
      throws BadRecordException {
    if (value == null || !(type instanceof Map<?, ?> schema)) {
      return value;
    }
    String name = schema.get("name") instanceof String text ? text : "";
    if (name.equals("org.apache.kafka.connect.data.Decimal")) {
      return decimal(value, schema);
    }
    if (name.equals("io.debezium.data.VariableScaleDecimal")) {
      return variableScale(value);
    }
    if (value instanceof Long number) {
      return time(name, number);
    }
    if (value instanceof Map<?, ?> struct && schema.get("fields") instanceof List<?> fields) {
      Map<Object, @Nullable Object> typed = new LinkedHashMap<>(struct);
      Set<Object> seen = new HashSet<>();
      for (Object field : fields) {
        if (field instanceof Map<?, ?> member
            && member.get("field") instanceof String key
            && struct.containsKey(key)
            && seen.add(key)) {
          typed.put(key, typed(struct.get(key), member));
        }
      }
      return typed;
    }
    return value;
  }

  private static Object decimal(Object value, Map<?, ?> schema) throws BadRecordException {
    if (!(value instanceof String text)) {
      return value;
    }
    String scale = String.valueOf(FieldPath.find(schema, "parameters.scale"));
    if (!scale.matches("-?\\d{1,4}")) {
      throw new BadRecordException("the schema gives no scale for a decimal");
    }
    return Decimals.ofBase64(text, Integer.parseInt(scale));
  }

  /** Reads a decimal that carries its own scale, and returns any other value as it is. */
  public static Object variableScale(Object value) throws BadRecordException {
    if (value instanceof Map<?, ?> struct
        && struct.get("scale") instanceof Long scale
        && scale == scale.intValue()) {
      if (struct.get("value") instanceof String text) {
        return Decimals.ofBase64(text, scale.intValue());
      }
      if (struct.get("value") instanceof byte[] bytes) {
        return Decimals.of(bytes, scale.intValue());
      }
    }
    return value;
  }

  /** Returns the time that a number of a Connect type stands for; for other types, the number. */
  public static Object time(String type, long number) {
    return switch (type) {
      case "org.apache.kafka.connect.data.Timestamp" -> Instant.ofEpochMilli(number);
      case "org.apache.kafka.connect.data.Date", "io.debezium.time.Date" ->
          LogicalTimes.of("date", number);
      case "io.debezium.time.Timestamp" -> LogicalTimes.of("local-timestamp-millis", number);
      case "io.debezium.time.MicroTimestamp" -> LogicalTimes.of("local-timestamp-micros", number);
      case "io.debezium.time.NanoTimestamp" -> LogicalTimes.of("local-timestamp-nanos", number);
      default -> number;
    };
  }

  /** Returns a record in the shape of a Connect schema, with each decimal's scale as its value. */
  public static @Nullable Object scales(@Nullable Object schema) throws BadRecordException {
    if (!(FieldPath.find(schema, "fields") instanceof List<?> fields)) {
      String scale = String.valueOf(FieldPath.find(schema, "parameters.scale"));
      return scale.matches("\\d{1,4}") ? Integer.valueOf(scale) : null;
    }
    Map<String, @Nullable Object> members = new HashMap<>();
    for (Object field : fields) {
      members.put(String.valueOf(FieldPath.find(field, "field")), scales(field));
    }
    return members;
  }
}
