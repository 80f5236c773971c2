package dev.ellzero.formats.internal.value;

import dev.ellzero.sketch.internal.BytesText;
import java.math.BigDecimal;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.format.DateTimeFormatter;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Writes values as the text of ids and keys, the same from every format. Sketches hold this text's
 * bytes, so a change here makes stored state disagree with new input.
 */
public final class IdText {
  /**
   * Stands for a tombstone's payload in an id. No real payload gives this text, because one that
   * starts with the prefix is written in hex.
   */
  public static final String TOMBSTONE = BytesText.HEX_PREFIX + "<tombstone>";

  private static final Pattern DECIMAL =
      Pattern.compile(
          "(?<open>[-\\u2212(]?)(?<whole>0|[1-9]\\d{0,40}|[1-9]\\d{0,2}(?<group>[.,' \\u00a0\\u202f])\\d{3}"
              + "(?:\\k<group>\\d{3}){0,8})(?!\\k<group>)(?<mark>[.,])(?<decimals>\\d{1,60})(?<close>[-)]?)");

  /** Alphabetical, but with "id" first, where it survives truncation. */
  private static final Comparator<String> NAME_ORDER =
      Comparator.comparing((String name) -> !name.equals("id"))
          .thenComparing(Comparator.naturalOrder());

  private final boolean exact;
  private final Predicate<String> isDecimalComma;

  /** The predicate says whether text such as 12,50 is a number in this source. */
  public IdText(boolean exact, Predicate<String> isDecimalComma) {
    this.exact = exact;
    this.isDecimalComma = isDecimalComma;
  }

  /** Returns the text of a range of values: one as it is, several as {@code eu, 42}. */
  public String of(@Nullable Object[] values, int from, int to) {
    if (to - from == 1) {
      return of(values[from]);
    }
    StringBuilder out = new StringBuilder();
    boolean any = false;
    for (int i = from; i < to; i++) {
      out.append(i > from ? ", " : "");
      any |= !isEmpty(values[i]);
      part(values[i], out);
    }
    return any ? out.toString() : "";
  }

  public String of(@Nullable Object value) {
    if (value instanceof String text) {
      return exact ? text : InputText.trim(text);
    }
    if (value instanceof Map<?, ?> || value instanceof List<?>) {
      return part(value);
    }
    return scalar(value);
  }

  /** Returns the text of a value as a part of a composite id; none for an empty one. */
  public String part(@Nullable Object value) {
    StringBuilder out = new StringBuilder();
    part(value, out);
    return out.toString();
  }

  public static String scalar(@Nullable Object value) {
    if (value instanceof BigDecimal number) {
      return number.stripTrailingZeros().toPlainString();
    }
    if (value instanceof byte[] bytes) {
      return BytesText.of(bytes);
    }
    if (value instanceof LocalDateTime time) {
      return DateTimeFormatter.ISO_LOCAL_DATE_TIME.format(time);
    }
    if (value instanceof LocalTime time) {
      return DateTimeFormatter.ISO_LOCAL_TIME.format(time);
    }
    return value == null ? "" : value.toString();
  }

  private boolean isEmpty(@Nullable Object value) {
    return value == null
        || (!exact && value instanceof String text && InputText.trim(text).isEmpty());
  }

  private void part(@Nullable Object value, StringBuilder out) {
    // Avro does not store field names, so a small record can expand to a huge text.
    if (out.length() > 2 * InputLimits.RECORD_BYTES) {
      throw new IllegalArgumentException("written out, the fields are over the limit of 16 MiB");
    }
    if (value instanceof Map<?, ?> map) {
      members(map, out);
    } else if (value instanceof List<?> list) {
      out.append('[');
      for (int i = 0; i < list.size(); i++) {
        out.append(i > 0 ? ", " : "");
        if (isEmpty(list.get(i))) {
          out.append("\"\"");
        } else {
          part(list.get(i), out);
        }
      }
      out.append(']');
    } else if (!isEmpty(value)) {
      quoted(
          value instanceof String text && !exact ? number(InputText.trim(text)) : scalar(value),
          out);
    }
  }

  /**
   * Returns a record's members in order, by their names as an id spells them. Empty members are
   * left out, because CSV cannot tell an empty field from a missing one.
   */
  public Map<String, Map.Entry<?, ?>> members(Map<?, ?> map) {
    Map<String, Map.Entry<?, ?>> sorted = new TreeMap<>(NAME_ORDER);
    if (exact || !sort(map, InputText::foldCase, sorted)) {
      sort(map, name -> name, sorted);
    }
    return sorted;
  }

  private void members(Map<?, ?> map, StringBuilder out) {
    String separator = "";
    out.append('{');
    for (Map.Entry<String, Map.Entry<?, ?>> member : members(map).entrySet()) {
      quoted(member.getKey(), out.append(separator));
      part(member.getValue().getValue(), out.append('='));
      separator = ", ";
    }
    out.append('}');
  }

  /** Sorts the members under new names, and returns false if two of those collide. */
  private boolean sort(
      Map<?, ?> map, Function<String, String> rename, Map<String, Map.Entry<?, ?>> into) {
    into.clear();
    for (Map.Entry<?, ?> member : map.entrySet()) {
      if (!isEmpty(member.getValue())
          && into.put(rename.apply((String) member.getKey()), member) != null) {
        return false;
      }
    }
    return true;
  }

  /** Normalises a number with decimals. A whole number is kept as written, as it may be a code. */
  private String number(String text) {
    if (Character.isLetter(text.charAt(0)) || (text.indexOf('.') < 0 && text.indexOf(',') < 0)) {
      return text;
    }
    Matcher match = DECIMAL.matcher(text);
    if (!match.matches() || (match.group("mark").equals(",") && !isDecimalComma.test(text))) {
      return text;
    }
    String sign = match.group("open") + match.group("close");
    if (!Set.of("", "-", "\u2212", "()").contains(sign)) {
      return text;
    }
    String digits = match.group("whole").replaceAll("\\D", "") + "." + match.group("decimals");
    return scalar(new BigDecimal(sign.isEmpty() ? digits : "-" + digits));
  }

  private static void quoted(String text, StringBuilder out) {
    boolean plain = !text.isEmpty() && InputText.trim(text).length() == text.length();
    for (int i = 0; plain && i < text.length(); i++) {
      plain = ",=\"{}[]".indexOf(text.charAt(i)) < 0;
    }
    out.append(plain ? text : '"' + text.replace("\"", "\"\"") + '"');
  }
}
