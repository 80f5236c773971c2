package dev.ellzero.sql;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import dev.ellzero.sketch.IdType;
import dev.ellzero.sketch.LocatedSpec;
import dev.ellzero.sketch.Sketch;
import dev.ellzero.sketch.SketchWriter;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import org.apache.flink.types.Row;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("slow")
class FunctionsTest {
  private static final String NUMBERS =
      "CREATE TABLE numbers (n INT) WITH ('connector' = 'datagen', 'rows-per-second' = '1000000',"
          + " 'fields.n.kind' = 'sequence', 'fields.n.start' = '1', 'fields.n.end' = '1000',"
          + " 'number-of-rows' = '1000')";

  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(strings = {Session.BATCH, Session.STREAMING})
  void idsAndValuesAreComparedByValueAcrossTypes(String mode) throws Exception {
    String sketches =
        """
        ELLZERO_SUBTRACT(ELLZERO_SKETCH(CAST(n AS TINYINT), CAST(n AS SMALLINT)), ELLZERO_SKETCH(CAST(n AS BIGINT), n)),
        ELLZERO_SUBTRACT(ELLZERO_SKETCH(n, CAST(v AS DECIMAL(10, 2))), ELLZERO_SKETCH(n, v)),
        ELLZERO_SUBTRACT(ELLZERO_SKETCH(n, n), ELLZERO_SKETCH(n, CAST(v AS DECIMAL(38, 18)))),
        ELLZERO_SUBTRACT(ELLZERO_SKETCH(t, 1), ELLZERO_SKETCH(CAST(t AS BYTES), 1)),
        ELLZERO_SKETCH(x'00ff', n),
        ELLZERO_SUBTRACT(ELLZERO_SKETCH(CAST(t AS CHAR(2)), 1), ELLZERO_SKETCH(t, 1)),
        ELLZERO_SKETCH(NULLIF(n, 1), NULLIF(n, 2)),
        ELLZERO_SKETCH(n, CAST(NULL AS INT)),
        ELLZERO_SUBTRACT(ELLZERO_SKETCH(n, 1) FILTER (WHERE n > 5), ELLZERO_SKETCH(n, 1) FILTER (WHERE n = 2)),
        ELLZERO_SKETCH(7, 1000000000000000000 - CAST(n AS BIGINT))
        """;
    assertThat(
            Session.withModule(mode)
                .lines(
                    """
                    WITH made AS (
                      SELECT ARRAY[%s] AS sketches
                      FROM (VALUES (1, 1.000, 'é'), (2, 200.125, 'ab'), (3, 3.000, 'cd')) AS t(n, v, t))
                    SELECT i, d.* FROM made, (VALUES 1, 2, 3, 4, 5, 6, 7, 8, 9, 10) AS places(i),
                      LATERAL TABLE(ELLZERO_DECODE(sketches[i])) AS d
                    """
                        .formatted(sketches)))
        .containsExactlyInAnyOrder(
            "1|EXACT|null|null|null|0",
            "2|EXACT|2|0.005|null|1",
            "3|EXACT|2|-198.125|null|1",
            "4|EXACT|null|null|null|0",
            "5|EXACT|\\x00ff|6|null|1",
            // Padding counts, as it does in Flink's own GROUP BY.
            "6|EXACT|é |1|null|2",
            "6|EXACT|é|-1|null|2",
            "7|EXACT|3|3|null|1",
            "8|FAILED|null|null|null|null",
            "9|EXACT|2|-1|null|1",
            // The sum is out of range.
            "10|FAILED|null|null|null|1");
  }

  @Test
  void aSketchPastItsCapacityNeverLooksAllClear() throws Exception {
    List<Row> rows =
        Session.withModule(Session.BATCH)
            .run(NUMBERS)
            .rows(
                """
                WITH t AS (SELECT n, IF(n = 77, 1000000, 1) AS v FROM numbers)
                SELECT d.* FROM (
                  SELECT ELLZERO_SKETCH(n, v, 10) AS s FROM t
                  UNION ALL SELECT ELLZERO_SKETCH(n, v, 10, 1) FROM t
                ), LATERAL TABLE(ELLZERO_DECODE(s)) AS d ORDER BY status
                """);

    assertThat(rows)
        .extracting(row -> row.getField("status"), row -> row.getField("id"))
        .containsExactly(tuple("APPROXIMATE", "77"), tuple("PARTIAL", null));
    assertThat(rows)
        .allSatisfy(
            row -> assertThat(row.<Long>getFieldAs("estimated_support")).isBetween(500L, 2000L));
    BigDecimal miss =
        rows.get(0).<BigDecimal>getFieldAs("amount").subtract(new BigDecimal(1000000));
    assertThat(miss.abs()).isLessThanOrEqualTo(rows.get(0).getFieldAs("error"));
  }

  @Test
  void storedSketchesAreRolledUpAndComparedLater() throws Exception {
    String stored =
        "CREATE TABLE hourly (side STRING, h INT, s BYTES) WITH ('connector' = 'filesystem',"
            + " 'format' = 'json', 'path' = '%s')".formatted(folder.toUri());
    Session.withModule(Session.BATCH)
        .run(NUMBERS)
        .run(stored)
        .tables
        .executeSql(
            """
            INSERT INTO hourly
            SELECT side, h, ELLZERO_SKETCH(NULLIF(n, 1000), 1, 10) FROM (
              SELECT 'sent' AS side, n / 200 AS h, n FROM numbers
              UNION ALL SELECT 'got', n / 300, n FROM numbers WHERE n <> 17
            ) GROUP BY side, h
            """)
        .await();

    assertThat(
            Session.withModule(Session.BATCH)
                .run(stored)
                .lines(
                    """
                    SELECT status, id, amount FROM (
                      SELECT ELLZERO_SUBTRACT(ELLZERO_MERGE(s) FILTER (WHERE side = 'sent'),
                                              ELLZERO_MERGE(s) FILTER (WHERE side = 'got')) AS s FROM hourly
                      UNION ALL SELECT ELLZERO_MERGE(s) FROM hourly WHERE h > 100
                    ), LATERAL TABLE(ELLZERO_DECODE(s))
                    """))
        .containsExactlyInAnyOrder("EXACT|17|1", "FAILED|null|null");
  }

  /** The planner computes calls on literals itself. */
  @Test
  void theLibrarysSketchesWorkAsLiterals() throws Exception {
    Sketch sketch = LocatedSpec.builder(10).build().newSketch();
    sketch.update("a", new BigDecimal("1.5"));
    String literal = "x'" + HexFormat.of().formatHex(sketch.toCompactBytes()) + "'";

    assertThat(
            Session.withModule(Session.STREAMING)
                .lines(
                    """
                    SELECT 1, status, id, amount FROM TABLE(ELLZERO_DECODE(ELLZERO_SUBTRACT(NULL, %1$s)))
                    UNION ALL SELECT 2, status, id, amount FROM TABLE(ellzero_decode(ELLZERO_SUBTRACT(%1$s, NULL)))
                    UNION ALL SELECT 3, status, id, amount FROM TABLE(ELLZERO_DECODE(ELLZERO_SUBTRACT(NULL, NULL)))
                    UNION ALL SELECT 4, status, id, amount
                      FROM (SELECT ELLZERO_SUBTRACT(ELLZERO_SKETCH('a', 2, 10), %1$s) AS s)
                      LEFT JOIN LATERAL TABLE(ELLZERO_DECODE(s)) ON TRUE
                    """
                        .formatted(literal)))
        .containsExactlyInAnyOrder(
            "1|EXACT|a|-1.5", "2|EXACT|a|1.5", "3|FAILED|null|null", "4|EXACT|a|0.5");
  }

  @Test
  void theSeedAndTheWidthAreOptionsOfTheModule() throws Exception {
    Path secret = Files.writeString(folder.resolve("seed"), "424242424242\n");
    Session session =
        new Session(Session.BATCH)
            .run(
                "LOAD MODULE ellzero WITH ('seed' = 'file:%s', 'id-bytes' = '100')"
                    .formatted(secret));
    String id = "x".repeat(100);
    String query = "SELECT ELLZERO_SKETCH('" + id + "', 3)";
    Sketch expected =
        LocatedSpec.builder(1000)
            .idType(IdType.TEXT)
            .idBytes(100)
            .scale(0)
            .seed(SketchWriter.seedOf("424242424242"))
            .build()
            .newSketch();
    expected.update(id, 3);

    assertThat(Sketch.fromBytes(session.rows(query).get(0).getFieldAs(0)).toBytes())
        .isEqualTo(expected.toBytes());
    assertThat(session.tables.explainSql(query)).doesNotContain("424242424242");
  }

  @Test
  void mistakesAreRefusedByName() throws Exception {
    Session session = new Session(Session.BATCH);
    assertThatThrownBy(() -> session.run("LOAD MODULE ellzero WITH ('seed' = 'env:NO_SUCH_SEED')"))
        .hasStackTraceContaining("the environment variable NO_SUCH_SEED is not set");
    assertThatThrownBy(() -> session.run("LOAD MODULE ellzero WITH ('id-bytes' = '2')"))
        .hasStackTraceContaining("id-bytes must be from 8 to 4096, not 2");
    assertThatThrownBy(() -> session.run("LOAD MODULE ellzero WITH ('sead' = '1')"))
        .hasStackTraceContaining("Unsupported options");

    session.run("LOAD MODULE ellzero");
    assertThatThrownBy(() -> session.rows("SELECT ELLZERO_SKETCH(1, 1e0)"))
        .hasStackTraceContaining("the value must be an integer or a decimal, not DOUBLE; CAST it");
    assertThatThrownBy(() -> session.rows("SELECT ELLZERO_SKETCH(CURRENT_DATE, 1)"))
        .hasStackTraceContaining("the id must be an integer, text or bytes, not DATE; CAST it");
    assertThatThrownBy(() -> session.rows("SELECT ELLZERO_SKETCH('A-7', 9000000000000000000)"))
        .hasStackTraceContaining("the value 9000000000000000000 of id \"A-7\" does not fit");
  }
}
