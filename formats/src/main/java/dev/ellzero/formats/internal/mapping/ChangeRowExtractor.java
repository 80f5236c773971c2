package dev.ellzero.formats.internal.mapping;

import dev.ellzero.formats.internal.changestream.ChangeEvent;
import dev.ellzero.formats.internal.changestream.DebeziumDecimals;
import dev.ellzero.formats.internal.changestream.Placeholders;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.value.ConnectEnvelope;
import dev.ellzero.formats.internal.value.FieldPath;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Fetches the named fields for each row of a change event. A name that the row lacks is looked up
 * in the event, where it may start with the {@code payload.} of Kafka Connect's envelope.
 */
final class ChangeRowExtractor {
  private final FieldMapping mapping;
  private final List<Field> fields;
  private final @Nullable Object[] values;
  private final DebeziumDecimals decimals;

  private final boolean namesNoColumn;
  private final boolean operationSignsDeletes;
  private final List<@Nullable Object> used = new ArrayList<>();

  /** Fetches into the mapper's array of values, in the order of the mapping's fields. */
  ChangeRowExtractor(FieldMapping mapping, Settings settings, @Nullable Object[] values) {
    this.mapping = mapping;
    this.fields = mapping.fields();
    this.values = values;
    this.decimals = new DebeziumDecimals(settings);

    this.namesNoColumn = FieldRoles.namesNoColumn(mapping);
    this.operationSignsDeletes =
        mapping.sign >= 0
            && FieldRoles.isOperation(fields.get(mapping.sign))
            && mapping.givesDeletesTheirSign();
  }

  /** Returns the event's rows. A job that names no column can do without their contents. */
  List<ChangeEvent.Row> of(ChangeEvent event) throws BadRecordException {
    boolean needsColumns = !namesNoColumn;
    for (int i = 0; i < fields.size() && !needsColumns; i++) {
      needsColumns = isColumn(fields.get(i), event);
    }
    return event.rows(needsColumns);
  }

  /** Fetches the sign's field and returns true, if the event has it and its rows do not. */
  boolean fetchSignOf(ChangeEvent event, @Nullable Object record) throws BadRecordException {
    if (mapping.sign < 0) {
      return false;
    }
    Field field = fields.get(mapping.sign);
    if (field.origin() != Field.Origin.RECORD || isColumn(field, event)) {
      return false;
    }
    values[mapping.sign] = outsideRow(field, event, record);
    return values[mapping.sign] != FieldPath.MISSING;
  }

  /**
   * Fetches the fields, and returns the values taken from the row. The next call reuses the list.
   */
  List<@Nullable Object> fetch(ChangeEvent.Row row, ChangeEvent event, @Nullable Object record)
      throws BadRecordException {
    used.clear();
    for (int i = 0; i < fields.size(); i++) {
      Field field = fields.get(i);
      if (field.origin() != Field.Origin.RECORD) {
        continue;
      }
      values[i] = inRow(field, row.columns(), event);
      if (field.isWholeRecord()) {
        used.addAll(withoutExcepted(row.columns()).values());
      } else if (values[i] != FieldPath.MISSING) {
        used.add(values[i]);
      } else {
        values[i] = outsideRow(field, event, record);
      }
      if (values[i] == FieldPath.MISSING) {
        throw new BadRecordException(field.notFound(FieldPath.paths(row.columns())));
      }
    }
    return used;
  }

  /** Returns whether the values fetched from a plain record hold Debezium's placeholder. */
  boolean fetchedPlaceholder() {
    for (int i = 0; i < values.length; i++) {
      if (mapping.readsWholeRecord()
          && values[i] instanceof Map<?, ?> row
          && fields.get(i).isWholeRecord()) {
        if (hasPlaceholder(row) && hasPlaceholder(withoutExcepted(row))) {
          return true;
        }
      } else if (Placeholders.isPlaceholder(values[i])
          && fields.get(i).origin() == Field.Origin.RECORD) {
        return true;
      }
    }
    return false;
  }

  private static boolean hasPlaceholder(Map<?, ?> row) {
    for (Object column : row.values()) {
      if (Placeholders.isPlaceholder(column)) {
        return true;
      }
    }
    return false;
  }

  /** A placeholder in a column that is not compared does no harm. */
  private Map<?, ?> withoutExcepted(Map<?, ?> row) {
    if (mapping.excepted().isEmpty()) {
      return row;
    }
    Map<?, ?> rest = new LinkedHashMap<>(row);
    for (Field field : mapping.excepted()) {
      rest.keySet().removeIf(name -> field.path().equalsIgnoreCase((String) name));
    }
    return rest;
  }

  /** Fetches the fields of a rejected event, leaving missing any that may be a placeholder. */
  void fetchCertain(ChangeEvent.Row row, ChangeEvent event, @Nullable Object record)
      throws BadRecordException {
    boolean mayBeKeyOnly = row.sign() < 0 && !event.alwaysLogsWholeRows();
    for (int i = 0; i < fields.size(); i++) {
      Field field = fields.get(i);
      if (field.origin() == Field.Origin.RECORD) {
        Object value = inRow(field, row.columns(), event);
        if (value == FieldPath.MISSING) {
          values[i] = outsideRow(field, event, record);
        } else {
          boolean doubtful =
              Placeholders.isUnavailable(value) || (mayBeKeyOnly && Placeholders.isBlank(value));
          values[i] = doubtful ? FieldPath.MISSING : value;
        }
      }
    }
  }

  /** Decodes the fetched amount, unless the schema in Kafka Connect's envelope has done so. */
  void decodeAmount(@Nullable Object record) throws BadRecordException {
    if (mapping.value >= 0 && ConnectEnvelope.payload(record) == record) {
      for (int slot :
          mapping.debit < 0 ? List.of(mapping.value) : List.of(mapping.value, mapping.debit)) {
        values[slot] = decimals.amount(fields.get(slot).name(), values[slot]);
      }
    }
  }

  /** Returns the row's sign. With {@code --sign op --minus-when d}, a delete is negated once. */
  int signOf(ChangeEvent.Row row, ChangeEvent event) throws BadRecordException {
    boolean signed =
        operationSignsDeletes && event.isDelete() && !isColumn(fields.get(mapping.sign), event);
    return signed ? 1 : row.sign();
  }

  private static boolean isColumn(Field field, ChangeEvent event) throws BadRecordException {
    Map<?, ?> row = event.after() != null ? event.after() : event.before();
    return field.origin() == Field.Origin.RECORD
        && row != null
        && inRow(field, row, event) != FieldPath.MISSING;
  }

  /**
   * The event's own {@code source.ts_ms} goes before one in the JSON of a column {@code source}.
   */
  private static @Nullable Object inRow(Field field, Map<?, ?> row, ChangeEvent event)
      throws BadRecordException {
    Object value = field.isWholeRecord() ? row : FieldPath.findOutsideText(row, field.path());
    return value == FieldPath.MISSING && !FieldRoles.isInEvent(field, event)
        ? field.in(row)
        : value;
  }

  private static @Nullable Object outsideRow(
      Field field, ChangeEvent event, @Nullable Object record) throws BadRecordException {
    Object value = field.in(event.members());
    return value == FieldPath.MISSING && FieldRoles.startsAtEnvelope(field)
        ? field.in(record)
        : value;
  }
}
