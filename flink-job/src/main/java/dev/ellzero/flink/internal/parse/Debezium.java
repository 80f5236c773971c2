package dev.ellzero.flink.internal.parse;

import dev.ellzero.flink.internal.options.Settings;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Debezium's change events: the row before is subtracted and the row after is added. */
final class Debezium {
  private static final Pattern BASE64 = Pattern.compile("[A-Za-z0-9+/]{2,}={0,2}");
  private static final Set<String> OPERATIONS = Set.of("c", "r", "u", "d", "t", "m");

  record Row(int sign, Map<?, ?> columns) {}

  private final @Nullable Integer decimals;

  Debezium(Settings settings) {
    decimals = settings.find(SourceOptions.DEBEZIUM_DECIMALS).orElse(null);
  }

  static boolean isChange(@Nullable Object record) {
    return record instanceof Map<?, ?> event
        && event.get("op") instanceof String operation
        && OPERATIONS.contains(operation)
        && (event.containsKey("before")
            || event.containsKey("after")
            || event.get("source") instanceof Map<?, ?>);
  }

  static List<Row> rows(@Nullable Object record) throws BadRecordException {
    if (record == null) {
      // The tombstone that follows a delete.
      return List.of();
    }
    if (record instanceof Map<?, ?> event && event.get("op") instanceof String operation) {
      return rows(event, operation);
    }
    throw new BadRecordException(
        "not a Debezium change event, as it has no \"op\"; the fields found are "
            + Text.names(Field.paths(record)));
  }

  private static List<Row> rows(Map<?, ?> event, String operation) throws BadRecordException {
    return switch (operation) {
      case "c", "r" -> List.of(after(event));
      case "u" -> List.of(before(event, "update"), after(event));
      case "d" -> List.of(before(event, "delete"));
      case "m" -> List.of();
      case "t" ->
          throw new BadRecordException(
              "the table was truncated, and the event does not list the rows to subtract");
      default ->
          throw new BadRecordException(
              "the operation " + Text.quote(operation) + " is not one of Debezium's");
    };
  }

  private static Row before(Map<?, ?> event, String operation) throws BadRecordException {
    if (event.get("before") instanceof Map<?, ?> columns) {
      return new Row(-1, columns);
    }
    throw new BadRecordException(
        "the "
            + operation
            + " has no \"before\", so the old row cannot be subtracted; have the database"
            + " log whole rows (in PostgreSQL, REPLICA IDENTITY FULL)");
  }

  private static Row after(Map<?, ?> event) throws BadRecordException {
    if (event.get("after") instanceof Map<?, ?> columns) {
      return new Row(1, columns);
    }
    throw new BadRecordException("the event has no row in \"after\"");
  }

  /**
   * Reads an amount that came with no schema. Even "1234" is valid base64, so this never guesses.
   */
  @Nullable Object amount(@Nullable Object value) throws BadRecordException {
    if (!(value instanceof String text)) {
      return value == null ? null : ConnectJson.variableScale(value);
    }
    if (decimals != null) {
      return decimals == SourceOptions.TEXT_DECIMALS ? text : Decimals.ofBase64(text, decimals);
    }
    if (text.length() % 4 == 0 && BASE64.matcher(text).matches()) {
      throw new BadRecordException(
          "the value "
              + Text.quote(text)
              + " may be a decimal in base64, and no schema gives its scale; set"
              + " --debezium-decimals to the column's scale, or to text if it is written out");
    }
    return text;
  }
}
