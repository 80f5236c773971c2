package dev.ellzero.sql;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.TimeUnit;
import org.apache.flink.core.execution.JobClient;
import org.apache.flink.core.execution.SavepointFormatType;
import org.apache.flink.streaming.api.functions.sink.v2.DiscardingSink;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Tag("slow")
class SavepointsRestoreTest {
  private static final Queue<String> OUTPUT = new ConcurrentLinkedQueue<>();
  private static final Duration PATIENCE = Duration.ofMinutes(2);

  @TempDir Path folder;

  @ParameterizedTest
  @CsvSource({"hashmap, rocksdb", "rocksdb, hashmap"})
  void openWindowsAndTotalsGoOnUnlessTheSeedHasChanged(String before, String after)
      throws Exception {
    OUTPUT.clear();
    Files.createDirectory(folder.resolve("in"));
    StringBuilder opened = new StringBuilder(row("early", 1, 0));
    StringBuilder closed = new StringBuilder();
    for (int id = 0; id < 200; id++) {
      opened.append(row("m" + id, 1, 11));
      closed.append(id == 17 ? "" : row("m" + id, -1, 12));
    }

    publish("1", opened + row("last", 1, 11));
    JobClient first = start("state.backend.type=" + before, "a");
    String savepoint;
    try {
      await().atMost(PATIENCE).until(() -> OUTPUT.contains("+I 10|EXACT|early|1"));
      // A savepoint is refused until the JobManager has heard that every task runs.
      savepoint =
          await()
              .atMost(PATIENCE)
              .ignoreExceptions()
              .until(
                  () ->
                      first
                          .triggerSavepoint(
                              folder.toUri().toString(), SavepointFormatType.CANONICAL)
                          .get(),
                  path -> true);
    } finally {
      first.cancel().get();
    }

    publish("2", closed + row("last", -1, 12) + row("early", -1, 25));
    String restore = "state.backend.type=" + after + " execution.state-recovery.path=" + savepoint;
    JobClient second = start(restore, "a");
    try {
      await()
          .atMost(PATIENCE)
          .untilAsserted(
              () -> assertThat(OUTPUT).contains("+I 20|EXACT|m17|1", "+U 0|EXACT|m17|1"));
      assertThat(OUTPUT).filteredOn(line -> line.startsWith("+I 20|")).hasSize(1);
    } finally {
      second.cancel().get();
    }

    assertThatThrownBy(() -> start(restore, "b").getJobExecutionResult().get(2, TimeUnit.MINUTES))
        .hasStackTraceContaining("ELLZERO_SKETCH: cannot combine sketches that differ in seed");
  }

  private JobClient start(String settings, String seed) throws Exception {
    Session session =
        new Session(settings + " parallelism.default=1")
            .run("LOAD MODULE ellzero WITH ('seed' = '" + seed + "')")
            .run(
                """
                CREATE TABLE updates (id STRING, v INT, ts TIMESTAMP(3), WATERMARK FOR ts AS ts - INTERVAL '1' SECOND)
                WITH ('connector' = 'filesystem', 'format' = 'json', 'path' = '%s', 'source.monitor-interval' = '1s')
                """
                    .formatted(folder.resolve("in").toUri()));
    session
        .tables
        .toChangelogStream(
            session.tables.sqlQuery(
                """
                SELECT part, status, id, amount FROM (
                  SELECT SECOND(window_end) AS part, ELLZERO_SKETCH(id, v, 10) AS s
                  FROM TABLE(TUMBLE(TABLE updates, DESCRIPTOR(ts), INTERVAL '10' SECOND))
                  GROUP BY window_start, window_end
                  UNION ALL SELECT 0, ELLZERO_SKETCH(id, v, 10) FROM updates
                ), LATERAL TABLE(ELLZERO_DECODE(s))
                """))
        .map(row -> OUTPUT.add(row.getKind().shortString() + " " + Session.line(row)))
        .sinkTo(new DiscardingSink<>());
    return session.streams.executeAsync();
  }

  private void publish(String name, String rows) throws Exception {
    Files.writeString(folder.resolve("in").resolve(name), rows);
  }

  private static String row(String id, int value, int second) {
    return "{\"id\":\"%s\",\"v\":%d,\"ts\":\"2026-01-01 00:00:%02d\"}\n"
        .formatted(id, value, second);
  }
}
