package dev.ellzero.sql;

import static org.assertj.core.api.Assertions.assertThat;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.StringJoiner;
import org.apache.flink.api.common.eventtime.Watermark;
import org.apache.flink.api.common.eventtime.WatermarkGenerator;
import org.apache.flink.api.common.eventtime.WatermarkOutput;
import org.apache.flink.api.common.eventtime.WatermarkStrategy;
import org.apache.flink.api.common.typeinfo.TypeInformation;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.table.api.DataTypes;
import org.apache.flink.table.api.Schema;
import org.apache.flink.types.Row;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("slow")
class WindowsMatchExactSumsTest {
  private static final int SECONDS = 8;
  private static final Map<String, String> WINDOWS =
      Map.of(
          "TUMBLE", "INTERVAL '2' SECOND",
          "HOP", "INTERVAL '1' SECOND, INTERVAL '3' SECOND",
          "CUMULATE", "INTERVAL '1' SECOND, INTERVAL '4' SECOND");

  private record Update(long id, long cents, int second) {}

  @ParameterizedTest
  @ValueSource(
      strings = {
        "state.backend.type=hashmap pipeline.object-reuse=true execution.checkpointing.interval=50ms",
        "state.backend.type=hashmap table.optimizer.agg-phase-strategy=ONE_PHASE",
        "state.backend.type=rocksdb",
        Session.BATCH
      })
  void inTumblingHoppingAndCumulatingWindows(String settings) throws Exception {
    List<Update> updates = updates();
    Session session = Session.withModule(settings);
    createView(session, updates);
    StringJoiner sketches = new StringJoiner(" UNION ALL ");
    WINDOWS.forEach(
        (kind, sizes) ->
            sketches.add(
                """
                SELECT '%s' AS kind, window_end, ELLZERO_SKETCH(id, CAST(v AS DECIMAL(10, 2)), 100) AS s
                FROM TABLE(%s(TABLE updates, DESCRIPTOR(ts), %s)) GROUP BY window_start, window_end
                """
                    .formatted(kind, kind, sizes)));

    List<String> expected = new ArrayList<>();
    for (int end = 1; end <= SECONDS + 2; end++) {
      expected.addAll(exact(updates, "HOP", end - 3, end));
      if (end <= SECONDS) {
        expected.addAll(exact(updates, "CUMULATE", (end - 1) / 4 * 4, end));
      }
      if (end <= SECONDS && end % 2 == 0) {
        expected.addAll(exact(updates, "TUMBLE", end - 2, end));
      }
    }
    assertThat(
            session.lines(
                "SELECT kind, SECOND(window_end), status, id, amount FROM (%s), LATERAL TABLE(ELLZERO_DECODE(s))"
                    .formatted(sketches)))
        .containsExactlyInAnyOrderElementsOf(expected);
  }

  /** Odd seconds open enough ids to turn a sketch into counters; even ones leave it a table. */
  private static List<Update> updates() {
    Random random = new Random(1);
    List<Update> updates = new ArrayList<>();
    for (int second = 0; second < SECONDS; second++) {
      int pairs = second % 2 == 0 ? 5 : 1000;
      for (int sign : new int[] {1, -1}) {
        for (int id = 0; id < pairs; id++) {
          updates.add(new Update(1000 + id, sign * (id + 1), second));
        }
      }
      for (int i = 0; i < 10; i++) {
        updates.add(new Update(random.nextInt(30) - 5, random.nextInt(2001) - 1000, second));
      }
    }
    return updates;
  }

  private static List<String> exact(List<Update> updates, String kind, int start, int end) {
    Map<Long, Long> sums = new HashMap<>();
    updates.stream()
        .filter(update -> update.second() >= start && update.second() < end)
        .forEach(update -> sums.merge(update.id(), update.cents(), Long::sum));
    return sums.entrySet().stream()
        .filter(sum -> sum.getValue() != 0)
        .map(sum -> Row.of(kind, end, "EXACT", sum.getKey(), BigDecimal.valueOf(sum.getValue(), 2)))
        .map(Session::line)
        .toList();
  }

  private static void createView(Session session, List<Update> updates) {
    List<Row> rows =
        updates.stream()
            .map(u -> Row.of(u.id(), BigDecimal.valueOf(u.cents(), 2), 1000L * u.second()))
            .toList();
    TypeInformation<Row> type =
        Types.ROW_NAMED(new String[] {"id", "v", "millis"}, Types.LONG, Types.BIG_DEC, Types.LONG);
    session.tables.createTemporaryView(
        "updates",
        session
            .streams
            .fromData(rows, type)
            .assignTimestampsAndWatermarks(
                WatermarkStrategy.<Row>forGenerator(context -> new AfterEachRow())
                    .withTimestampAssigner((row, none) -> row.<Long>getFieldAs(2)))
            .setParallelism(1)
            // Spreads the rows over the subtasks.
            .map(row -> row, type),
        Schema.newBuilder()
            .columnByMetadata("ts", DataTypes.TIMESTAMP_LTZ(3), "rowtime")
            .watermark("ts", "SOURCE_WATERMARK()")
            .build());
  }

  /** Closes windows while later rows still come, however fast the job runs. */
  private static final class AfterEachRow implements WatermarkGenerator<Row> {
    @Override
    public void onEvent(Row row, long time, WatermarkOutput output) {
      output.emitWatermark(new Watermark(time - 1));
    }

    @Override
    public void onPeriodicEmit(WatermarkOutput output) {}
  }
}
