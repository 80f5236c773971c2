package dev.ellzero.formats.internal.compare;

import dev.ellzero.formats.internal.changestream.DebeziumDecimals;
import dev.ellzero.formats.internal.value.IdText;
import dev.ellzero.formats.internal.value.JsonCell;
import java.math.BigDecimal;
import java.time.LocalDate;
import java.time.temporal.Temporal;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** What a sample of one source shows about the type of one column. */
final class ColumnProfile {
  private static final Set<String> NULL_MARKERS = Set.of("\\N", "NULL", "null");
  private static final Set<String> TRUTH_WORDS = Set.of("true", "false");

  /**
   * A column whose first strings are all of no type is not searched further for the costly types.
   */
  private static final int TRIES = 200;

  /** So many numbers that are floats against even odds are no coincidence. */
  private static final int UNLIKELY_FLOATS = 20;

  private final CellReader reader;
  private final String name;

  /** The values that the format gives a type, and those that can be read as one. */
  private final Map<ColumnType, Integer> typed = new EnumMap<>(ColumnType.class);

  private final Map<ColumnType, Integer> readable = new EnumMap<>(ColumnType.class);

  /** The types that a string spells beyond doubt, as 1 does not spell a boolean. */
  private final Set<ColumnType> spelled = EnumSet.noneOf(ColumnType.class);

  final Set<String> nullMarkers = new TreeSet<>();
  int values;
  private int strings;
  private boolean hasLists;
  private boolean hasLongDecimals;
  private boolean isPadded;
  private boolean onlyBase64 = true;
  private boolean onlyDigits = true;
  private boolean onlyFloats = true;
  private int unlikelyFloats;
  private int fewestDecimals = Integer.MAX_VALUE;
  private int mostDecimals;

  /** The first string that has digits but is no number, such as 007 or 1.2.3. */
  @Nullable String code;

  /** Whether a string is a number in another spelling than the plain one, as 3.10 is. */
  boolean hasRespelledNumbers;

  @Nullable String ambiguousTime;
  boolean onlyMidnights = true;
  boolean hasWidenedFloats;
  boolean hasTruthLetters;
  boolean hasDates;
  boolean hasThousandsPoints;

  /** Whether every string is t or f, as PostgreSQL writes booleans. */
  boolean onlyTAndF = true;

  /** The name is the column's in this source. */
  ColumnProfile(CellReader reader, String name) {
    this.reader = reader;
    this.name = name;
  }

  /** Takes a value that is trimmed and not empty. */
  void add(Object value) {
    if (value instanceof String text && NULL_MARKERS.contains(text)) {
      nullMarkers.add(text);
      return;
    }
    values++;
    if (value instanceof String text) {
      addString(text);
    } else if (value instanceof Boolean) {
      addTyped(ColumnType.BOOLEAN);
    } else if (value instanceof Temporal) {
      addTyped(ColumnType.TIME);
      addTime(value);
    } else if (value instanceof byte[]) {
      count(ColumnType.UUID, CellReader.uuid(value) != null);
    } else {
      BigDecimal number = reader.number(name, value);
      count(ColumnType.JSON, number == null);
      if (number != null) {
        typed.merge(ColumnType.NUMBER, 1, Integer::sum);
        count(ColumnType.BOOLEAN, CellReader.bool(value) != null);
        addNumber(number);
      }
    }
  }

  /** Notes a list, whose items are added one by one. */
  void addList() {
    hasLists = true;
  }

  private void addTyped(ColumnType type) {
    typed.merge(type, 1, Integer::sum);
    count(type, true);
  }

  private void addString(String text) {
    strings++;
    onlyTAndF &= text.equals("t") || text.equals("f");
    onlyBase64 = onlyBase64 && DebeziumDecimals.mayBeBase64(text);
    if (CellReader.bool(text) != null) {
      count(ColumnType.BOOLEAN, true);
      hasTruthLetters |= Character.isLetter(text.charAt(0));
      if (TRUTH_WORDS.contains(text.toLowerCase(Locale.ROOT))) {
        spelled.add(ColumnType.BOOLEAN);
      }
    }
    BigDecimal number = reader.digits(text);
    onlyDigits &= number != null;
    if (number != null) {
      spelled.add(ColumnType.NUMBER);
      hasThousandsPoints = hasThousandsPoints || reader.hasThousandsPoints(text);
      hasRespelledNumbers = hasRespelledNumbers || !IdText.scalar(number).equals(text);
      addNumber(number);
    } else if (code == null && text.chars().anyMatch(Character::isDigit)) {
      code = text;
    }
    if (mayBe(ColumnType.TIME) && reader.looksLikeTime(text)) {
      if (reader.time(text) == null) {
        ambiguousTime = ambiguousTime == null ? text : ambiguousTime;
      } else {
        spelled.add(ColumnType.TIME);
        count(ColumnType.TIME, number == null);
        addTime(text);
      }
    } else if (CellReader.uuid(text) != null) {
      count(ColumnType.UUID, true);
      if (text.contains("-")) {
        spelled.add(ColumnType.UUID);
      }
    } else if (mayBe(ColumnType.JSON) && JsonCell.parse(text) != null) {
      spelled.add(ColumnType.JSON);
      count(ColumnType.JSON, true);
    }
  }

  private boolean mayBe(ColumnType type) {
    return strings <= TRIES || spelled.contains(type);
  }

  private void addNumber(BigDecimal written) {
    count(ColumnType.NUMBER, true);
    // Where another source has times, these count from 1970.
    count(ColumnType.TIME, true);
    BigDecimal number = written.stripTrailingZeros();
    onlyFloats = onlyFloats && FloatingPoint.isFloat(number);
    unlikelyFloats += onlyFloats && FloatingPoint.isFinerThanFloats(number) ? 1 : 0;
    hasWidenedFloats = hasWidenedFloats || FloatingPoint.isWidened(number);
    hasLongDecimals = hasLongDecimals || FloatingPoint.isLongDecimal(number);
    isPadded |= written.scale() > number.scale();
    fewestDecimals = Math.min(fewestDecimals, written.scale());
    mostDecimals = Math.max(mostDecimals, written.scale());
  }

  private void addTime(Object value) {
    hasDates |=
        value instanceof LocalDate || (value instanceof String text && text.indexOf(':') < 0);
    onlyMidnights = onlyMidnights && CellReader.isMidnight(reader.date(value));
  }

  private void count(ColumnType type, boolean isOne) {
    readable.merge(type, isOne ? 1 : 0, Integer::sum);
  }

  boolean isTyped(ColumnType type) {
    return typed.containsKey(type);
  }

  boolean spells(ColumnType type) {
    return spelled.contains(type);
  }

  /** Returns whether most values can be read as the type. The others would be compared as text. */
  boolean mostlyFits(ColumnType type) {
    return (hasLists && type == ColumnType.JSON) || 2L * readable.getOrDefault(type, 0) > values;
  }

  /** Returns whether the values are nested records, whose members are columns of their own. */
  boolean holdsDocuments() {
    return !hasStrings() && readable.getOrDefault(ColumnType.JSON, 0) == values;
  }

  /**
   * Returns whether the numbers are exact decimals of many places: no doubles, or all padded to one
   * scale.
   */
  boolean holdsDecimals() {
    return hasLongDecimals
        || (isPadded
            && fewestDecimals == mostDecimals
            && mostDecimals > FloatingPoint.KEPT_DECIMALS);
  }

  /** Returns whether the numbers come from a column of 32-bit floats. */
  boolean holdsFloats() {
    return onlyFloats && (hasWidenedFloats || unlikelyFloats >= UNLIKELY_FLOATS);
  }

  /** Returns whether the strings could be Debezium's decimals, for which no scale was given. */
  boolean mayBeBase64() {
    return hasTypes()
        && onlyBase64
        && !onlyDigits
        && !isTyped(ColumnType.NUMBER)
        && !hasDebeziumDecimals();
  }

  boolean hasStrings() {
    return strings > 0;
  }

  /** Returns whether the format would have had another way to write a number or a boolean. */
  boolean hasTypes() {
    return reader.hasTypes();
  }

  /** Returns whether {@code --debezium-decimals} says that the column is a decimal. */
  boolean isDeclaredDecimal() {
    return hasTypes() && reader.decimals().names(name);
  }

  /**
   * Returns whether {@code --debezium-decimals} explains the strings, should the column be a
   * number.
   */
  boolean hasDebeziumDecimals() {
    DebeziumDecimals decimals = reader.decimals();
    return hasTypes()
        && hasStrings()
        && (decimals.isWrittenOut(name)
            ? code == null
            : decimals.scale(name).isPresent() && onlyBase64 && !onlyDigits);
  }
}
