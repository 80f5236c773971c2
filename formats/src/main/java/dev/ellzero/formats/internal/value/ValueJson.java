package dev.ellzero.formats.internal.value;

import com.fasterxml.jackson.core.io.JsonStringEncoder;
import java.math.BigDecimal;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Writes a decoded record or value as JSON, for people to read. Bytes and times become strings. */
public final class ValueJson {
  /** Past this a number keeps its exponent, which could otherwise stand for gigabytes of zeros. */
  private static final int MAX_PLAIN_SCALE = 100;

  private final StringBuilder out = new StringBuilder();
  private final int enough;

  private ValueJson(int enough) {
    this.enough = enough;
  }

  /**
   * Returns the JSON. Text that is longer than {@code enough} chars may be incomplete: Avro does
   * not store field names, so a small record can expand to a huge text.
   */
  public static String of(@Nullable Object value, int enough) {
    ValueJson json = new ValueJson(enough);
    json.write(value);
    return json.out.toString();
  }

  private void write(@Nullable Object value) {
    if (value instanceof Map<?, ?> map) {
      writeAll(
          '{',
          map.entrySet(),
          member -> {
            write(member.getKey());
            out.append(':');
            write(member.getValue());
          },
          '}');
    } else if (value instanceof List<?> list) {
      writeAll('[', list, this::write, ']');
    } else if (value instanceof BigDecimal number) {
      boolean plain = Math.abs((long) number.scale()) <= MAX_PLAIN_SCALE;
      out.append(plain ? number.toPlainString() : number.toString());
    } else if (value == null || value instanceof Long || value instanceof Boolean) {
      out.append(value);
    } else {
      JsonStringEncoder.getInstance().quoteAsString(IdText.scalar(value), out.append('"'));
      out.append('"');
    }
  }

  private <T> void writeAll(char open, Iterable<T> items, Consumer<T> writer, char close) {
    out.append(open);
    String separator = "";
    for (T item : items) {
      if (out.length() > enough) {
        return;
      }
      out.append(separator);
      writer.accept(item);
      separator = ",";
    }
    out.append(close);
  }
}
