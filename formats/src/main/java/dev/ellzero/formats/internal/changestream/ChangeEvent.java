package dev.ellzero.formats.internal.changestream;

import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.value.FieldPath;
import dev.ellzero.formats.internal.value.MessageText;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * One of Debezium's change events: the row before is subtracted and the row after is added.
 *
 * @param members the event's own fields, such as {@code op} and {@code source}
 */
public record ChangeEvent(String operation, Map<?, ?> members) {
  /** The members of {@code source} that together name a table, in the various connectors. */
  public static final List<String> TABLE_NAMES =
      List.of("name", "db", "keyspace", "shard", "schema", "table", "collection");

  /** The members of {@code source} that give a place in the database's log. */
  private static final List<String> LOG_POSITION =
      List.of("lsn", "file", "pos", "scn", "commit_lsn", "change_lsn");

  /** The members of {@code source} that tell apart events at one place in the log. */
  private static final List<String> WITHIN_POSITION =
      List.of("row", "event_serial_no", "rs_id", "ssn", "txId", "ts_ms");

  /** These databases or their connectors refuse to capture less than the whole old row. */
  private static final Set<String> WHOLE_ROW_CONNECTORS =
      Set.of("mysql", "mariadb", "sqlserver", "db2");

  private static final Set<String> OPERATIONS = Set.of("c", "r", "u", "d", "t", "m");
  private static final int MAX_TABLE_CHARS = 200;

  /** A row, with -1 if it is subtracted and 1 if it is added. */
  public record Row(int sign, Map<?, ?> columns) {}

  /** An event's position in a snapshot of its table. */
  enum Snapshot {
    NONE,
    FIRST_ROW,
    ROW,
    LAST_ROW,
    INCREMENTAL
  }

  public static boolean isOne(@Nullable Object record) {
    return record instanceof Map<?, ?> event
        && event.get("op") instanceof String operation
        && OPERATIONS.contains(operation)
        && (event.containsKey("before")
            || event.containsKey("after")
            || event.get("source") instanceof Map<?, ?>);
  }

  public static ChangeEvent of(Object record) throws BadRecordException {
    if (!(record instanceof Map<?, ?> event && event.get("op") instanceof String operation)) {
      throw new BadRecordException(
          "not a Debezium change event, as it has no \"op\"; the fields found are "
              + MessageText.names(FieldPath.paths(record)));
    }
    if (!OPERATIONS.contains(operation)) {
      throw new BadRecordException(
          "the operation " + MessageText.quote(operation) + " is not one of Debezium's");
    }
    return new ChangeEvent(operation, event);
  }

  boolean isUpdate() {
    return operation.equals("u");
  }

  public boolean isDelete() {
    return operation.equals("d");
  }

  public boolean isTruncate() {
    return operation.equals("t");
  }

  public @Nullable Map<?, ?> before() {
    return members.get("before") instanceof Map<?, ?> columns ? columns : null;
  }

  public @Nullable Map<?, ?> after() {
    return members.get("after") instanceof Map<?, ?> columns ? columns : null;
  }

  /**
   * Returns the rows to subtract and add.
   *
   * @param needsColumns if false, a row that the event leaves out is given with no columns
   */
  public List<Row> rows(boolean needsColumns) throws BadRecordException {
    return switch (operation) {
      case "c", "r" -> List.of(added(needsColumns));
      case "u" -> List.of(subtracted(needsColumns), added(needsColumns));
      case "d" -> List.of(subtracted(needsColumns));
      case "t" ->
          throw new BadRecordException(
              "the table was truncated, and the event does not list the rows to subtract");
      default -> List.of();
    };
  }

  private Row subtracted(boolean needsColumns) throws BadRecordException {
    Map<?, ?> columns = before();
    if (columns == null && needsColumns) {
      throw new BadRecordException(
          "the "
              + (isUpdate() ? "update" : "delete")
              + " has no \"before\", so the old row cannot be subtracted; have the database"
              + " log whole rows (in PostgreSQL, REPLICA IDENTITY FULL)");
    }
    return new Row(-1, columns == null ? Map.of() : columns);
  }

  private Row added(boolean needsColumns) throws BadRecordException {
    Map<?, ?> columns = after();
    if (columns == null && needsColumns) {
      throw new BadRecordException("the event has no row in \"after\"");
    }
    return new Row(1, columns == null ? Map.of() : withUnchangedValues(columns));
  }

  /**
   * PostgreSQL does not log a large value again if an update leaves it as it is. A large value is
   * never blank, so a blank in {@code before} means that it was not logged there either.
   */
  private Map<?, ?> withUnchangedValues(Map<?, ?> after) {
    Map<?, ?> before = before();
    if (before == null || after.values().stream().noneMatch(Placeholders::isPlaceholder)) {
      return after;
    }
    Map<Object, @Nullable Object> row = new LinkedHashMap<>(after);
    row.replaceAll(
        (name, value) ->
            Placeholders.isPlaceholder(value) && !Placeholders.isBlank(before.get(name))
                ? before.get(name)
                : value);
    return row;
  }

  private Map<?, ?> source() {
    return members.get("source") instanceof Map<?, ?> source ? source : Map.of();
  }

  /** Returns the table's name with those of its server and database; empty if none is given. */
  String table() {
    Map<?, ?> source = source();
    StringBuilder name = new StringBuilder();
    for (String member : TABLE_NAMES) {
      if (source.get(member) instanceof String part && !part.isEmpty()) {
        name.append(name.isEmpty() ? "" : ".").append(part);
      }
    }
    return name.substring(Math.max(0, name.length() - MAX_TABLE_CHARS));
  }

  public boolean alwaysLogsWholeRows() {
    return source().get("connector") instanceof String name && WHOLE_ROW_CONNECTORS.contains(name);
  }

  Snapshot snapshot() {
    boolean read = operation.equals("r");
    // Older MySQL connectors give the rows of a snapshot as creates.
    if (!read && !operation.equals("c")) {
      return Snapshot.NONE;
    }
    return switch (String.valueOf(source().get("snapshot"))) {
      case "first", "first_in_data_collection" -> Snapshot.FIRST_ROW;
      case "last", "last_in_data_collection" -> Snapshot.LAST_ROW;
      case "true" -> Snapshot.ROW;
      case "incremental" -> read ? Snapshot.INCREMENTAL : Snapshot.NONE;
      default -> read ? Snapshot.ROW : Snapshot.NONE;
    };
  }

  /** Returns a hash of the event's place in the database's log, or 0 if it gives none. */
  long logPosition() {
    Map<?, ?> source = source();
    long hash = 0;
    for (String member : LOG_POSITION) {
      Object part = source.get(member);
      hash = part == null ? hash : ValueHash.add(hash, part);
    }
    return hash;
  }

  /** Returns a hash of the event's position and row, which stay the same if it is sent again. */
  public long fingerprint(long logPosition) {
    Map<?, ?> source = source();
    long hash = ValueHash.add(logPosition, operation);
    for (String member : WITHIN_POSITION) {
      hash = ValueHash.add(hash, source.get(member));
    }
    return ValueHash.add(hash, members.get(isDelete() ? "before" : "after"));
  }
}
