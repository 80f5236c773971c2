package dev.ellzero.benchmarks.sql;

/** What the contenders compute. */
enum Query {
  /** The ceiling, which names no id. */
  COUNT(
      "`COUNT(*), SUM(v)`",
      "SELECT COUNT(*), SUM(v) FROM %s GROUP BY window_start, window_end",
      "SELECT COUNT(*), SUM(v) FROM updates GROUP BY k"),
  SKETCH(
      "`ELLZERO_SKETCH(id, v)`",
      "SELECT window_start, ELLZERO_SKETCH(id, v) FROM %s GROUP BY window_start, window_end",
      "SELECT k, ELLZERO_SKETCH(id, v) FROM updates GROUP BY k"),
  EXACT(
      "`GROUP BY id HAVING SUM(v) <> 0`",
      "SELECT id, SUM(v) FROM %s GROUP BY window_start, window_end, id HAVING SUM(v) <> 0",
      "SELECT id, SUM(v) FROM updates GROUP BY k, id HAVING SUM(v) <> 0");

  final String label;
  private final String windowed;
  private final String plain;

  Query(String label, String windowed, String plain) {
    this.label = label;
    this.windowed = windowed;
    this.plain = plain;
  }

  String text(Grouping grouping) {
    return grouping == Grouping.WINDOW
        ? windowed.formatted("TABLE(TUMBLE(TABLE updates, DESCRIPTOR(ts), INTERVAL '1' SECOND))")
        : plain;
  }
}
