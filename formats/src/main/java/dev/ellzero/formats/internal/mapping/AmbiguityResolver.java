package dev.ellzero.formats.internal.mapping;

import dev.ellzero.formats.internal.options.SourceOptions.DateOrder;
import dev.ellzero.formats.internal.options.SourceOptions.DebitSign;
import dev.ellzero.formats.internal.options.SourceOptions.DecimalMark;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.value.AmountParser;
import dev.ellzero.formats.internal.value.DateTimeText;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Resolves an ambiguous amount or date, such as 1,234 or 01/02/2024, from the file's other records.
 * On first use it rereads the file from its start, so the answer is the same after a restore.
 */
public final class AmbiguityResolver {
  private static final int RECORDS_TO_CONFIRM = 50_000;
  private static final int MAX_RECORDS = 1_000_000;

  /** Opens the file again at its start. */
  @FunctionalInterface
  public interface Reopener {
    RecordCursor open() throws IOException;
  }

  private final @Nullable Reopener source;
  private final FieldMapping mapping;
  private @Nullable Set<DecimalMark> decimalMarks;
  private @Nullable Set<DecimalMark> idDecimalMarks;
  private @Nullable Set<DateOrder> dateOrders;
  private @Nullable Map<DebitSign, Integer> debitSigns;
  private @Nullable Set<DateOrder> cellDateOrders;

  /** The source is null for a topic, which cannot be reread and so resolves nothing. */
  public AmbiguityResolver(@Nullable Reopener source, FieldMapping mapping) {
    this.source = source;
    this.mapping = mapping;
  }

  Set<DecimalMark> decimalMarks() {
    if (decimalMarks == null) {
      decimalMarks =
          scan(mapping.amounts(), text -> AmountParser.markShownBy(AmountParser.withoutSide(text)));
    }
    return decimalMarks;
  }

  /** Returns all that the amounts written as text show. Each call reads the file again. */
  <T> Set<T> shownByAmounts(Function<String, @Nullable T> evidence) {
    return scan(mapping.amounts(), evidence);
  }

  /** Returns the decimal marks that the id's fields and the compared ones use. */
  Set<DecimalMark> idDecimalMarks() {
    if (idDecimalMarks == null) {
      idDecimalMarks = scan(mapping.identifying(), AmountParser::markShownBy);
    }
    return idDecimalMarks;
  }

  Set<DateOrder> dateOrders() {
    if (dateOrders == null) {
      dateOrders = scan(List.of(mapping.fields().get(mapping.time)), DateTimeText::orderShownBy);
    }
    return dateOrders;
  }

  /** Returns how many of the debits are written with each sign. */
  Map<DebitSign, Integer> debitSigns() {
    if (debitSigns == null) {
      debitSigns = count(List.of(mapping.fields().get(mapping.debit)), AmountParser::signShownBy);
    }
    return debitSigns;
  }

  /** Returns the date orders that the compared fields use. */
  Set<DateOrder> cellDateOrders() {
    if (cellDateOrders == null) {
      cellDateOrders = scan(mapping.compared(), DateTimeText::orderShownBy);
    }
    return cellDateOrders;
  }

  private <T> Set<T> scan(List<Field> fields, Function<String, @Nullable T> evidence) {
    return this.<T>count(
            fields, value -> value instanceof String text ? evidence.apply(text) : null)
        .keySet();
  }

  private <T> Map<T, Integer> count(
      List<Field> fields, Function<@Nullable Object, @Nullable T> evidence) {
    Map<T, Integer> shown = new HashMap<>();
    if (source == null) {
      return shown;
    }
    try (RecordCursor records = source.open()) {
      for (int n = 0;
          n < (shown.isEmpty() ? MAX_RECORDS : RECORDS_TO_CONFIRM) && records.next();
          n++) {
        collect(records, fields, evidence, shown);
      }
      return shown;
    } catch (IOException e) {
      // The reader of the file reports the damage when it gets there.
      return shown;
    }
  }

  private static <T> void collect(
      RecordCursor records,
      List<Field> fields,
      Function<@Nullable Object, @Nullable T> evidence,
      Map<T, Integer> into) {
    List<@Nullable Object> values = new ArrayList<>();
    try {
      Object record = records.record();
      for (Field field : fields) {
        Object value = records.find(field, record);
        if (value instanceof Map<?, ?> whole) {
          values.addAll(whole.values());
        } else {
          values.add(value);
        }
      }
    } catch (BadRecordException e) {
      return;
    }
    for (Object value : values) {
      T found = evidence.apply(value);
      if (found != null) {
        into.merge(found, 1, Integer::sum);
      }
    }
  }
}
