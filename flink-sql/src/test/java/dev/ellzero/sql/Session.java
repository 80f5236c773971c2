package dev.ellzero.sql;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.math.BigDecimal;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.StringJoiner;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import org.apache.flink.table.api.bridge.java.StreamTableEnvironment;
import org.apache.flink.types.Row;
import org.apache.flink.types.RowKind;
import org.apache.flink.util.CloseableIterator;

/**
 * A SQL session on a MiniCluster, in which Kryo is an error. The tests in this package reach the
 * module only through SQL, so that .ci/versions/check can run them on the built jar, which it names
 * in the property {@code ellzero.sql.jar}.
 */
final class Session {
  static final String BATCH = "execution.runtime-mode=BATCH";
  static final String STREAMING = "execution.runtime-mode=STREAMING";

  final StreamExecutionEnvironment streams;
  final StreamTableEnvironment tables;

  /** Starts a session without the module. The settings are KEY=VALUE, with spaces between them. */
  Session(String settings) throws IOException {
    Configuration configuration = new Configuration();
    String defaults =
        "parallelism.default=2 pipeline.generic-types=false restart-strategy.type=none"
            + " table.local-time-zone=UTC rest.bind-address=127.0.0.1"
            + " execution.target=local execution.attached=true ";
    for (String setting : (defaults + settings).split(" +")) {
      String[] parts = setting.split("=", 2);
      configuration.setString(parts[0], parts[1]);
    }
    String jar = System.getProperty("ellzero.sql.jar");
    ClassLoader loader = Session.class.getClassLoader();
    if (jar != null) {
      // As `flink run` does for a program's jar. ADD JAR alone does not reach a query that ends in
      // a DataStream, nor, in Flink 1.20, the check of a job with checkpoints (FLINK-28897).
      URL url = Path.of(jar).toUri().toURL();
      configuration.setString("pipeline.jars", url.toString());
      loader = new URLClassLoader(new URL[] {url}, loader);
    }
    streams = new StreamExecutionEnvironment(configuration, loader);
    tables = StreamTableEnvironment.create(streams);
    if (jar != null) {
      run("ADD JAR '" + jar + "'");
    }
  }

  static Session withModule(String settings) throws IOException {
    return new Session(settings).run("LOAD MODULE ellzero");
  }

  Session run(String statement) {
    tables.executeSql(statement);
    return this;
  }

  /** Returns a query's final table. Each retraction must equal a row that is there. */
  List<Row> rows(String query) throws Exception {
    List<Row> table = new ArrayList<>();
    try (CloseableIterator<Row> changes = tables.executeSql(query).collect()) {
      while (changes.hasNext()) {
        Row row = Row.copy(changes.next());
        RowKind kind = row.getKind();
        row.setKind(RowKind.INSERT);
        if (kind == RowKind.INSERT || kind == RowKind.UPDATE_AFTER) {
          table.add(row);
        } else {
          assertThat(table.remove(row)).as("%s was there to be retracted", row).isTrue();
        }
      }
    }
    return table;
  }

  /** Returns the same as lines. */
  List<String> lines(String query) throws Exception {
    return rows(query).stream().map(Session::line).toList();
  }

  static String line(Row row) {
    StringJoiner line = new StringJoiner("|");
    for (int i = 0; i < row.getArity(); i++) {
      Object field = row.getField(i);
      line.add(
          field instanceof BigDecimal number
              ? number.stripTrailingZeros().toPlainString()
              : Objects.toString(field));
    }
    return line.toString();
  }
}
