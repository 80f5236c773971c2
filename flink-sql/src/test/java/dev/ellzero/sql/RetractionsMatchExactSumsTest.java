package dev.ellzero.sql;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.sketch.IdType;
import dev.ellzero.sketch.LocatedSpec;
import dev.ellzero.sketch.Sketch;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.types.Row;
import org.apache.flink.types.RowKind;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("slow")
class RetractionsMatchExactSumsTest {
  private static final String MINI_BATCH =
      " table.exec.mini-batch.enabled=true table.exec.mini-batch.allow-latency=1s table.exec.mini-batch.size=20";
  private static final LocatedSpec SPEC =
      LocatedSpec.builder(100).idType(IdType.LONG).scale(0).build();

  /** {@link Session#rows} also checks that each retracted sketch has the bytes that were sent. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "state.backend.type=hashmap",
        "state.backend.type=rocksdb",
        "state.backend.type=hashmap pipeline.object-reuse=true" + MINI_BATCH
      })
  void inAPlainGroupByAndInAMergeOfItsGroups(String settings) throws Exception {
    Random random = new Random(2);
    List<Row> table = new ArrayList<>();
    List<Row> changes = new ArrayList<>();
    for (int i = 0; i < 600; i++) {
      if (random.nextInt(3) == 0 && !table.isEmpty()) {
        changes.add(deletion(table.remove(random.nextInt(table.size()))));
      } else {
        String key = random.nextInt(8) == 0 ? "small" : "large";
        table.add(Row.of(key, (long) random.nextInt(90), 1 + random.nextInt(9)));
        changes.add(table.get(table.size() - 1));
      }
    }
    for (String key : List.of("gone", "nulls")) {
      changes.add(Row.of(key, 1L, 5));
      changes.add(deletion(Row.of(key, 1L, 5)));
    }
    changes.add(Row.of("nulls", null, 5));
    changes.add(Row.of("nulls", 1L, null));

    Session session = Session.withModule(settings + " parallelism.default=1");
    session.tables.createTemporaryView(
        "changes",
        session.tables.fromChangelogStream(
            session.streams.fromData(
                changes,
                Types.ROW_NAMED(
                    new String[] {"k", "id", "v"}, Types.STRING, Types.LONG, Types.INT))));
    Map<String, byte[]> found = new HashMap<>();
    for (Row row :
        session.rows(
            """
            WITH sketches AS (SELECT k, ELLZERO_SKETCH(id, v, 100) AS s FROM changes GROUP BY k)
            SELECT * FROM sketches UNION ALL SELECT 'all', ELLZERO_MERGE(s) FROM sketches
            """)) {
      found.put(row.getFieldAs(0), row.getFieldAs(1));
    }

    assertThat(found)
        .containsOnlyKeys("small", "large", "all", "nulls")
        .containsEntry("nulls", null);
    for (String key : Set.of("small", "large", "all")) {
      Map<String, Integer> sums = new HashMap<>();
      table.stream()
          .filter(row -> key.equals("all") || key.equals(row.getField(0)))
          .forEach(row -> sums.merge(row.getField(1).toString(), row.getFieldAs(2), Integer::sum));
      Sketch sketch = SPEC.read(found.get(key));
      assertThat(sketch.decode().entries())
          .extracting(entry -> Map.entry(entry.id(), entry.value().intValueExact()))
          .containsExactlyInAnyOrderElementsOf(sums.entrySet());
    }
  }

  private static Row deletion(Row row) {
    Row deletion = Row.copy(row);
    deletion.setKind(RowKind.DELETE);
    return deletion;
  }
}
