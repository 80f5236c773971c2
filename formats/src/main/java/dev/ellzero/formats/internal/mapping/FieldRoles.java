package dev.ellzero.formats.internal.mapping;

import dev.ellzero.formats.internal.changestream.ChangeEvent;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.value.FieldPath;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/**
 * Decides from the named fields what a source counts: Kafka messages, change events as plain
 * records, or the rows that change events add and subtract.
 */
public final class FieldRoles {
  private static final String CONNECT_PAYLOAD = "payload.";
  private static final Set<String> EVENT_TIMES = Set.of("ts_ms", "ts_us", "ts_ns");

  private FieldRoles() {}

  /** Returns whether the id identifies a Kafka message, rather than an entity such as a row. */
  static boolean idNamesMessage(FieldMapping mapping) {
    List<Field> id = mapping.fields().subList(0, mapping.idEnd);
    return !id.isEmpty()
        && id.stream().noneMatch(FieldRoles::isInPayload)
        && (id.stream().noneMatch(FieldRoles::isInKafkaKey)
            || mapping.identifying().stream().anyMatch(FieldRoles::differsByMessage));
  }

  /** Returns whether a tombstone counts. It does not if the amount or sign is in the payload. */
  public static boolean countsTombstones(FieldMapping mapping) {
    return idNamesMessage(mapping)
        && !needsPayload(mapping, mapping.value)
        && !needsPayload(mapping, mapping.debit)
        && !needsPayload(mapping, mapping.sign);
  }

  /** Returns whether every field comes from the Kafka record or from a change event's metadata. */
  static boolean namesNoColumn(FieldMapping mapping) {
    return mapping.fields().stream().allMatch(field -> !isInPayload(field) || isMetadata(field));
  }

  /**
   * Returns whether the id names a row or a table although no column is named, as {@code
   * kafka:key.id} does. A change event then has every named field, so a missing field cannot reveal
   * it, and each record must be inspected. An id such as {@code source.lsn} names the event
   * instead, and a sign taken from the event shows that the user reads events as they are.
   */
  public static boolean namesRowsWithoutColumns(FieldMapping mapping) {
    return mapping.idEnd > 0
        && namesNoColumn(mapping)
        && !idNamesMessage(mapping)
        && mapping.identifying().stream()
            .allMatch(field -> isInPayload(field) ? namesTable(field) : !differsByMessage(field))
        && (mapping.sign < 0 || isSameForAllChanges(mapping.fields().get(mapping.sign)));
  }

  /** Returns whether the field is a change event's {@code op}, if the row has no such column. */
  static boolean isOperation(Field field) {
    return isInPayload(field) && inEvent(field).equals("op");
  }

  /** Returns whether the field's path starts in Kafka Connect's envelope. */
  static boolean startsAtEnvelope(Field field) {
    return field.path().regionMatches(true, 0, CONNECT_PAYLOAD, 0, CONNECT_PAYLOAD.length());
  }

  /** Returns whether a change event has the field outside its rows. */
  static boolean isInEvent(Field field, ChangeEvent event) throws BadRecordException {
    return FieldPath.findOutsideText(event.members(), inEvent(field)) != FieldPath.MISSING;
  }

  private static boolean isSameForAllChanges(Field field) {
    return isInPayload(field) ? namesTable(field) : field.origin() == Field.Origin.KAFKA_KEY;
  }

  private static boolean needsPayload(FieldMapping mapping, int slot) {
    return slot >= 0
        && (isInPayload(mapping.fields().get(slot))
            || mapping.fields().get(slot).origin() == Field.Origin.KAFKA_VALUE);
  }

  private static boolean isInPayload(Field field) {
    return field.origin() == Field.Origin.RECORD;
  }

  private static boolean isInKafkaKey(Field field) {
    return field.origin() == Field.Origin.KAFKA_KEY && !field.path().isEmpty();
  }

  private static boolean differsByMessage(Field field) {
    return field.origin() == Field.Origin.KAFKA_VALUE
        || field.origin() == Field.Origin.KAFKA_OFFSET
        || field.origin() == Field.Origin.KAFKA_TIMESTAMP;
  }

  private static boolean isMetadata(Field field) {
    String path = inEvent(field);
    return path.startsWith("source.")
        || path.startsWith("transaction.")
        || EVENT_TIMES.contains(path);
  }

  private static boolean namesTable(Field field) {
    return ChangeEvent.TABLE_NAMES.stream()
        .anyMatch(name -> inEvent(field).equals("source." + name));
  }

  private static String inEvent(Field field) {
    String path = field.path().toLowerCase(Locale.ROOT);
    return startsAtEnvelope(field) ? path.substring(CONNECT_PAYLOAD.length()) : path;
  }
}
