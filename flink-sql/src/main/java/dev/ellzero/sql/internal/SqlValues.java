package dev.ellzero.sql.internal;

import dev.ellzero.sketch.FixedPoint;
import dev.ellzero.sketch.Id;
import dev.ellzero.sketch.internal.BytesText;
import dev.ellzero.sketch.internal.Utf8;
import java.math.BigDecimal;
import org.apache.flink.table.data.DecimalData;
import org.apache.flink.table.data.StringData;

/** Reads ids and values from Flink's internal classes. Nothing is trimmed or rounded. */
final class SqlValues {
  /**
   * A type with more decimals than this is taken to mean "any number", as DECIMAL(38, 18) does for
   * most connectors. At its own scale that type would leave a sketch no room for the value 2.
   */
  static final int MAX_DECLARED_SCALE = 8;

  private SqlValues() {}

  static void readId(Object id, Id into) {
    if (id instanceof Number number) {
      into.setLong(number.longValue());
    } else if (id instanceof StringData text) {
      byte[] utf8 = text.toBytes();
      into.setText(utf8, 0, utf8.length);
    } else {
      into.setText(BytesText.of((byte[]) id));
    }
  }

  /** Returns the scale that a value asks of its sketch. */
  static int scale(Object value) {
    if (!(value instanceof DecimalData decimal)) {
      return 0;
    }
    if (decimal.scale() <= MAX_DECLARED_SCALE) {
      return decimal.scale();
    }
    return Math.max(0, decimal.toBigDecimal().stripTrailingZeros().scale());
  }

  /**
   * Returns a value in units of 10^-scale, for a scale of at least {@link #scale}.
   *
   * @throws IllegalArgumentException naming the value and its id, if it does not fit
   */
  static long units(Object value, int scale, Id id) {
    try {
      if (!(value instanceof DecimalData decimal)) {
        return FixedPoint.units(((Number) value).longValue(), scale);
      }
      return decimal.isCompact() && decimal.scale() <= scale && scale <= FixedPoint.MAX_SCALE
          ? FixedPoint.units(decimal.toUnscaledLong(), scale - decimal.scale())
          : FixedPoint.units(decimal.toBigDecimal(), scale);
    } catch (IllegalArgumentException e) {
      // The library's advice is about the command's options.
      throw new IllegalArgumentException(misfit(value, scale, id), e);
    }
  }

  private static String misfit(Object value, int scale, Id id) {
    String limit =
        scale > FixedPoint.MAX_SCALE
            ? "a sketch has at most " + FixedPoint.MAX_SCALE + " decimals"
            : "with "
                + scale
                + " decimals the largest magnitude is "
                + BigDecimal.valueOf(FixedPoint.MAX_UNITS, scale).toPlainString();
    return "the value "
        + value
        + " of id "
        + Utf8.quote(id.toString())
        + " does not fit: "
        + limit
        + (scale > 0 ? "; CAST the values to fewer decimals" : "; use a larger unit");
  }
}
