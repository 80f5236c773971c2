package dev.ellzero.formats.internal.mapping;

import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.options.SourceOptions.DebitSign;
import dev.ellzero.formats.internal.options.SourceOptions.DecimalMark;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.value.AmountParser;
import dev.ellzero.formats.internal.value.AmountScaler;
import dev.ellzero.formats.internal.value.IdText;
import dev.ellzero.formats.internal.value.InputText;
import dev.ellzero.formats.internal.value.MessageText;
import dev.ellzero.formats.internal.value.Utf8Slice;
import dev.ellzero.sketch.FixedPoint;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Reads a record's amount from its value, or from its credit and debit. One thread uses it. */
final class AmountReader {
  private static final Set<String> USUAL_NULLS = Set.of("\\n", "null");

  private final FieldMapping mapping;
  private final AmbiguityResolver resolver;
  private final IdText texts;
  private final AmountParser parser;
  private final AmountScaler scaler;
  private final @Nullable FlattenedDecimals flattened;
  private final Set<String> nulls;
  private final @Nullable DebitSign givenDebitSign;
  private final boolean emptyIsZero;
  private final long one;
  private final boolean takesSlices;

  private boolean sawCr;
  private boolean sawDr;
  private boolean sawUnmarked;

  /** How negative debits were read without {@code --debit-sign}; null if there were none. */
  private @Nullable DebitSign assumedDebitSign;

  AmountReader(
      Settings settings,
      int scale,
      FieldMapping mapping,
      AmbiguityResolver resolver,
      IdText texts,
      boolean semicolons,
      boolean hasTypes) {
    this.mapping = mapping;
    this.resolver = resolver;
    this.texts = texts;
    this.parser =
        new AmountParser(
            settings.find(SourceOptions.DECIMAL_MARK).orElse(null),
            !semicolons,
            resolver::decimalMarks);
    this.flattened =
        hasTypes && settings.has(SourceOptions.DEBEZIUM_DECIMALS)
            ? new FlattenedDecimals(settings, parser, resolver)
            : null;
    this.scaler = new AmountScaler(settings, scale);
    this.nulls = Set.copyOf(SourceOptions.list(settings, SourceOptions.NULL));
    this.givenDebitSign = settings.find(SourceOptions.DEBIT_SIGN).orElse(null);
    this.emptyIsZero = settings.get(SourceOptions.EMPTY_IS_ZERO);
    this.takesSlices =
        !hasTypes
            && mapping.debit < 0
            && nulls.isEmpty()
            && settings.find(SourceOptions.DECIMAL_MARK).orElse(null) != DecimalMark.COMMA;
    this.one = FixedPoint.units(1L, scale);
  }

  /** Returns whether text such as -12.50 can mean nothing but that number. */
  boolean takesSlices() {
    return takesSlices;
  }

  /** Returns the units of a record's values, or throws IllegalArgumentException with the cause. */
  long units(@Nullable Object[] values) {
    if (mapping.value < 0) {
      return one;
    }
    if (flattened != null) {
      decode(flattened, values, mapping.value);
      decode(flattened, values, mapping.debit);
    }
    if (mapping.debit < 0) {
      return units(values, mapping.value);
    }
    boolean hasCredit = !isEmptySide(values[mapping.value]);
    boolean hasDebit = !isEmptySide(values[mapping.debit]);
    if (!hasCredit && !hasDebit && !emptyIsZero) {
      throw new IllegalArgumentException(
          name(mapping.value)
              + " and "
              + name(mapping.debit)
              + " are both empty; to count that as 0, use --empty-is-zero");
    }
    return (hasCredit ? units(values, mapping.value) : 0) + (hasDebit ? debit(values) : 0);
  }

  private void decode(FlattenedDecimals decimals, @Nullable Object[] values, int slot) {
    Object value = slot < 0 ? null : values[slot];
    try {
      if (value != null && !(value instanceof String text && nulls.contains(text))) {
        values[slot] = decimals.decode(name(slot), value);
      }
    } catch (BadRecordException e) {
      throw new IllegalArgumentException(name(slot) + ": " + e.getMessage(), e);
    }
  }

  /** Accounting formats write a dash on the side that is not used. */
  private boolean isEmptySide(@Nullable Object value) {
    String text = text(value);
    return text.isEmpty() || text.equals("-") || nulls.contains(text);
  }

  private long debit(@Nullable Object[] values) {
    long units = units(values, mapping.debit);
    String text = text(values[mapping.debit]);
    if (units == 0 || AmountParser.side(text) != 0) {
      return units;
    }
    DebitSign usual =
        givenDebitSign != null ? givenDebitSign : detectDebitSign(values[mapping.debit]);
    return usual == DebitSign.POSITIVE ? -units : units;
  }

  /** Some banks write every debit negative. In a ledger, a negative debit reverses another. */
  private DebitSign detectDebitSign(@Nullable Object debit) {
    Map<DebitSign, Integer> counts = resolver.debitSigns();
    int positive = counts.getOrDefault(DebitSign.POSITIVE, 0);
    int negative = counts.getOrDefault(DebitSign.NEGATIVE, 0);
    boolean isNegative = AmountParser.signShownBy(debit) == DebitSign.NEGATIVE;
    if (counts.isEmpty() ? isNegative : positive > 0 && negative > positive) {
      throw new IllegalArgumentException(
          name(mapping.debit)
              + ": "
              + MessageText.quote(text(debit))
              + " is ambiguous: it may be a debit or the reversal of one; set --debit-sign positive"
              + " or --debit-sign negative, as ordinary debits are written");
    }
    DebitSign usual = negative > positive ? DebitSign.NEGATIVE : DebitSign.POSITIVE;
    if (isNegative) {
      assumedDebitSign = usual;
    }
    return usual;
  }

  private long units(@Nullable Object[] values, int slot) {
    Object value = values[slot];
    if (value instanceof Utf8Slice text) {
      long units = scaler.plainUnits(text);
      if (units != AmountScaler.NOT_PLAIN) {
        sawUnmarked = sawUnmarked || units > 0;
        return units;
      }
    }
    try {
      if (value instanceof Long number) {
        return scaler.units(number.longValue());
      }
      return value instanceof BigDecimal number ? scaler.units(number) : units(text(value));
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException(name(slot) + ": " + e.getMessage(), e);
    }
  }

  private long units(String text) {
    if (text.isEmpty() || (emptyIsZero && text.equals("-")) || nulls.contains(text)) {
      if (emptyIsZero) {
        return 0;
      }
      throw new IllegalArgumentException(
          "the value is empty; to count it as 0, use --empty-is-zero");
    }
    if (text.charAt(0) > '9' && USUAL_NULLS.contains(InputText.foldCase(text))) {
      throw new IllegalArgumentException(
          MessageText.quote(text)
              + " is not a number; if it stands for null, use --null '"
              + text
              + (emptyIsZero || mapping.debit >= 0 ? "'" : "' --empty-is-zero to count it as 0"));
    }
    String plain = parser.plain(text);
    long units = scaler.units(plain);
    int side = AmountParser.side(text);
    sawCr |= side > 0;
    sawDr |= side < 0;
    sawUnmarked |= side == 0 && units != 0 && plain.charAt(0) != '-';
    return units;
  }

  private String text(@Nullable Object value) {
    return InputText.trim(texts.of(value));
  }

  private String name(int slot) {
    return mapping.fields().get(slot).name();
  }

  void addAssumptionsOf(AmountReader other) {
    sawCr |= other.sawCr;
    sawDr |= other.sawDr;
    sawUnmarked |= other.sawUnmarked;
    assumedDebitSign = assumedDebitSign == null ? other.assumedDebitSign : assumedDebitSign;
  }

  /** Returns what was assumed about the signs of the amounts read so far. */
  List<String> assumptions() {
    List<String> notes = new ArrayList<>();
    if (assumedDebitSign != null) {
      notes.add(
          "negative amounts in "
              + name(mapping.debit)
              + (assumedDebitSign == DebitSign.NEGATIVE
                  ? " are taken as ordinary debits; if they are reversals, use --debit-sign positive"
                  : " are taken as reversals; if they are ordinary debits, use --debit-sign negative"));
    }
    if (mapping.debit < 0 && sawCr && sawUnmarked && !sawDr) {
      notes.add(
          name(mapping.value)
              + " has amounts with CR and amounts with no mark, and both are taken as positive; if"
              + " those with no mark are debits, they need a DR or a minus sign");
    }
    return notes;
  }
}
