package dev.ellzero.formats.internal.compare;

import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.value.IdText;
import dev.ellzero.formats.internal.value.InputLimits;
import dev.ellzero.formats.internal.value.InputText;
import dev.ellzero.formats.internal.value.IsoTime;
import dev.ellzero.formats.internal.value.JsonCell;
import dev.ellzero.sketch.internal.BytesText;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.Instant;
import java.time.LocalDateTime;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * Gives each cell of one source a text that is equal for equal values, from any source. Saved state
 * holds hashes of these texts, so a change here needs a new version of the hash.
 */
public final class CanonicalCells {
  /** Keeps a document apart from a text that happens to look like it. */
  private static final char DOCUMENT = '\0';

  private final CellReader reader;
  private final Map<Column, ColumnType> rules;
  private final List<String> compared;
  private final Set<String> nulls;
  private final @Nullable Integer decimals;
  private final boolean exact;
  private final IdText names;

  public CanonicalCells(Settings settings, CellReader reader) {
    this.reader = reader;
    this.rules = new HashMap<>(ColumnRules.of(settings, List.of()));
    this.compared = ColumnRules.compared(settings);
    this.nulls = Set.copyOf(SourceOptions.list(settings, SourceOptions.NULL));
    this.decimals = settings.find(SourceOptions.ROUND).orElse(null);
    this.exact = settings.get(SourceOptions.EXACT_IDS);
    this.names = new IdText(exact, text -> false);
  }

  CellReader reader() {
    return reader;
  }

  /**
   * Returns a value without the spaces around it; null if it is empty or a marker of {@code
   * --null}.
   */
  @Nullable Object trimmed(@Nullable Object value) {
    if (value instanceof String text) {
      String inner = InputText.trim(text);
      return inner.isEmpty() || nulls.contains(inner) ? null : inner;
    }
    return value;
  }

  /** Returns the canonical text of a value; none for an empty one. */
  public String of(Column column, @Nullable Object value) {
    Object inner = trimmed(value);
    if (inner == null) {
      return exact && value instanceof String text && !nulls.contains(InputText.trim(text))
          ? '"' + text + '"'
          : "";
    }
    ColumnType type = rules.get(column);
    String typed = type == null ? byOwnType(inner) : as(type, column, inner);
    if (typed != null) {
      return typed;
    }
    if (value instanceof String text) {
      // A quoted CSV cell is read with a line feed for each line break.
      String kept = exact ? text : (String) inner;
      return kept.indexOf('\r') < 0 ? kept : kept.replace("\r\n", "\n").replace('\r', '\n');
    }
    if (inner instanceof Map<?, ?> || inner instanceof List<?>) {
      StringBuilder out = new StringBuilder().append(DOCUMENT);
      nested(column, inner, out);
      return out.toString();
    }
    // An empty payload is not a missing one.
    return inner instanceof byte[] bytes && bytes.length == 0 ? "\\x" : IdText.scalar(inner);
  }

  /** Returns whether a column's cells are compared as they are written. */
  public boolean isText(Column column) {
    return rules.getOrDefault(column, ColumnType.TEXT) == ColumnType.TEXT;
  }

  /** Returns whether a column's text is read as numbers, of which none that is short is rounded. */
  public boolean keepsDigits(Column column) {
    ColumnType type = rules.get(column);
    return (type == ColumnType.NUMBER
            || type == ColumnType.BARE_NUMBER
            || type == ColumnType.DECIMAL)
        && decimals == null
        && !reader.hasTypes();
  }

  /** Returns whether any text stands for null. */
  public boolean hasNullMarkers() {
    return !nulls.isEmpty();
  }

  /** Returns the canonical text of a member of a document in a column. */
  public String ofMember(Column column, List<String> path, @Nullable Object value) {
    if (rules.get(column) == ColumnType.JSON) {
      StringBuilder out = new StringBuilder();
      json(value, out);
      return out.toString();
    }
    Column member = column;
    for (String name : path) {
      member = member.member(name);
    }
    return of(member, value);
  }

  /** Returns the document that a cell holds, also as text in a column of JSON; else the value. */
  public @Nullable Object opened(Column column, @Nullable Object value) {
    Object document =
        rules.get(column) == ColumnType.JSON && value != null ? document(value) : null;
    return document == null ? value : document;
  }

  /** Returns a record's members in order, by the names under which they are matched. */
  public Map<String, Map.Entry<?, ?>> members(Column column, Map<?, ?> record) {
    if (rules.get(column) != ColumnType.JSON) {
      return names.members(record);
    }
    Map<String, Map.Entry<?, ?>> sorted = new TreeMap<>();
    record.entrySet().forEach(member -> sorted.put((String) member.getKey(), member));
    return sorted;
  }

  private @Nullable String byOwnType(Object value) {
    if (value instanceof BigDecimal number) {
      return number(ColumnType.NUMBER, number);
    }
    return value instanceof LocalDateTime ? text(reader.time(value)) : null;
  }

  private @Nullable String as(ColumnType type, Column column, Object value) {
    if (value instanceof List<?> && type != ColumnType.JSON) {
      return null;
    }
    return switch (type) {
      case TEXT -> value instanceof BigDecimal number ? number.toPlainString() : null;
      case NUMBER, BARE_NUMBER, DECIMAL, FLOAT -> {
        if (type == ColumnType.BARE_NUMBER
            && value instanceof String
            && reader.quotesOnlyText(column.name(compared))) {
          yield notFinite(value);
        }
        BigDecimal number = reader.number(column.name(compared), value);
        yield number == null ? notFinite(value) : number(type, number);
      }
      case TIME -> value instanceof Map<?, ?> ? null : text(reader.time(value));
      case DATE -> value instanceof Map<?, ?> ? null : text(reader.date(value));
      case BOOLEAN -> text(CellReader.bool(value));
      case UUID -> text(CellReader.uuid(value));
      case JSON -> {
        Object document = document(value);
        if (document == null) {
          yield byOwnType(value);
        }
        StringBuilder out = new StringBuilder().append(DOCUMENT);
        json(document, out);
        yield out.toString();
      }
    };
  }

  private static @Nullable String text(@Nullable Object value) {
    return value == null
        ? null
        : value instanceof Instant time ? IsoTime.format(time) : IdText.scalar(value);
  }

  private String number(ColumnType type, BigDecimal written) {
    BigDecimal number = written.stripTrailingZeros();
    if (type != ColumnType.DECIMAL) {
      number =
          type == ColumnType.FLOAT
              ? FloatingPoint.narrowed(number)
              : FloatingPoint.withoutResidue(number);
    }
    return IdText.scalar(
        decimals == null || number.scale() <= decimals
            ? number
            : number.setScale(decimals, RoundingMode.HALF_EVEN));
  }

  private static @Nullable String notFinite(Object value) {
    return switch (value instanceof String text ? text.toLowerCase(Locale.ROOT) : "") {
      case "nan" -> "NaN";
      case "inf", "+inf", "infinity", "+infinity" -> "Infinity";
      case "-inf", "-infinity" -> "-Infinity";
      default -> null;
    };
  }

  /** Returns the object or array that a value is, or holds as JSON text; else null. */
  static @Nullable Object document(Object value) {
    if (value instanceof Map<?, ?> || value instanceof List<?>) {
      return value;
    }
    String text =
        value instanceof byte[] bytes
            ? BytesText.readable(bytes)
            : value instanceof String written ? written : null;
    return text == null ? null : JsonCell.parse(text);
  }

  /** Writes a nested record or list, whose members are columns too. */
  private void nested(Column column, Object value, StringBuilder out) {
    if (value instanceof Map<?, ?> record) {
      out.append('{');
      names
          .members(record)
          .forEach(
              (name, member) -> {
                String text = of(column.member(name), member.getValue());
                if (!text.isEmpty()) {
                  counted(name, out);
                  counted(text, out);
                }
              });
    } else {
      out.append('[');
      ((List<?>) value).forEach(item -> counted(of(column, item), out));
    }
  }

  /**
   * Writes JSON, in which only the order of keys and the spelling of numbers and strings are free.
   */
  private void json(@Nullable Object value, StringBuilder out) {
    if (value instanceof Map<?, ?> object) {
      out.append('{');
      new TreeMap<Object, @Nullable Object>(object)
          .forEach(
              (name, member) -> {
                counted((String) name, out);
                json(member, out);
              });
      out.append('}');
    } else if (value instanceof List<?> array) {
      out.append('[');
      array.forEach(item -> json(item, out));
      out.append(']');
    } else if (value == null || value instanceof Boolean || value instanceof Number) {
      out.append('=');
      counted(
          value instanceof BigDecimal number
              ? number(ColumnType.NUMBER, number)
              : String.valueOf(value),
          out);
    } else {
      counted(IdText.scalar(value), out);
    }
  }

  /** Writes a text after its length, so that it cannot run into the next. */
  private static void counted(String text, StringBuilder out) {
    // Avro does not store field names, so a small record can expand to a huge text.
    if (out.length() > 2 * InputLimits.RECORD_BYTES) {
      throw new IllegalArgumentException("written out, the fields are over the limit of 16 MiB");
    }
    out.append(text.length()).append(':').append(text);
  }
}
