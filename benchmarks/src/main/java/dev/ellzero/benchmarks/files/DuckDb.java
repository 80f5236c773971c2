package dev.ellzero.benchmarks.files;

import java.math.BigDecimal;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;

/**
 * The peer: a process that asks DuckDB through its JDBC jar, and prints an id and a value a line.
 */
final class DuckDb {
  private static final String COLUMNS =
      "columns = {id: 'VARCHAR', customer: 'VARCHAR', day: 'DATE', amount: 'DECIMAL(18,2)'}";

  /** What DuckDB is asked. */
  enum Query {
    /** The ids whose amounts do not cancel. */
    SUMS(
        """
      SELECT id, sum(amount) FROM (SELECT id, amount FROM sent UNION ALL SELECT id, -amount FROM received)
      GROUP BY id HAVING sum(amount) <> 0
      """),
    /**
     * The rows that do not cancel, and so the same answer as {@code --compare} gives to any input.
     */
    ROWS(
        """
      SELECT id, CASE WHEN min(n) > 0 THEN 'lost' WHEN max(n) < 0 THEN 'extra' ELSE 'changed' END
      FROM (SELECT id, sum(side) n FROM (SELECT *, 1 side FROM sent UNION ALL SELECT *, -1 FROM received)
            GROUP BY id, customer, day, amount HAVING n <> 0)
      GROUP BY id
      """),
    /** The same answer if no id is repeated. It would miss a duplicate. */
    JOIN(
        """
      SELECT coalesce(s.id, r.id),
        CASE WHEN r.id IS NULL THEN 'lost' WHEN s.id IS NULL THEN 'extra' ELSE 'changed' END
      FROM sent s FULL JOIN received r ON s.id = r.id
      WHERE s.id IS NULL OR r.id IS NULL OR s.customer IS DISTINCT FROM r.customer
        OR s.day IS DISTINCT FROM r.day OR s.amount IS DISTINCT FROM r.amount
      """),
    /** The first file's amounts by day. */
    DAYS("SELECT day, sum(amount) FROM sent GROUP BY day");

    private final String sql;

    Query(String sql) {
      this.sql = sql;
    }
  }

  private DuckDb() {}

  /** Takes a query's name, then the two files. */
  public static void main(String[] args) throws SQLException {
    try (Connection duck = connect();
        Statement sql = duck.createStatement()) {
      sql.execute("CREATE VIEW sent AS FROM " + read(args[1]));
      sql.execute("CREATE VIEW received AS FROM " + read(args[2]));

      try (ResultSet found = sql.executeQuery(Query.valueOf(args[0]).sql)) {
        while (found.next()) {
          System.out.println(
              found.getString(1)
                  + " "
                  + (found.getObject(2) instanceof BigDecimal sum
                      ? Ledgers.plain(sum)
                      : found.getString(2)));
        }
      }
    }
  }

  /** Writes a CSV file again, in the format that the target's ending names. */
  static void copy(Path csv, Path target) throws SQLException {
    try (Connection duck = connect();
        Statement sql = duck.createStatement()) {
      sql.execute("COPY (FROM " + read(csv.toString()) + ") TO " + quoted(target.toString()));
    }
  }

  private static Connection connect() throws SQLException {
    return DriverManager.getConnection("jdbc:duckdb:");
  }

  private static String read(String file) {
    if (file.endsWith(".parquet")) {
      return "read_parquet(" + quoted(file) + ")";
    }
    return file.endsWith(".csv")
        ? "read_csv(" + quoted(file) + ", header = true, " + COLUMNS + ")"
        : "read_json(" + quoted(file) + ", format = 'newline_delimited', " + COLUMNS + ")";
  }

  private static String quoted(String text) {
    return "'" + text.replace("'", "''") + "'";
  }
}
