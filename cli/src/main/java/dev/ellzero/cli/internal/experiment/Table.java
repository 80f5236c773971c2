package dev.ellzero.cli.internal.experiment;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.StringJoiner;

/** A table of results, as CSV. No cell holds a comma or a quote. */
final class Table {
  private final StringBuilder text = new StringBuilder();

  Table(String... header) {
    text.append(String.join(",", header)).append('\n');
  }

  void add(Object... cells) {
    StringJoiner line = new StringJoiner(",", "", "\n");
    for (Object cell : cells) {
      line.add(cell instanceof Double number ? format(number) : cell.toString());
    }
    text.append(line);
  }

  String csv() {
    return text.toString();
  }

  /** Returns four significant digits; nothing for NaN. */
  static String format(double number) {
    return Double.isNaN(number)
        ? ""
        : new BigDecimal(number, new MathContext(4)).stripTrailingZeros().toPlainString();
  }
}
