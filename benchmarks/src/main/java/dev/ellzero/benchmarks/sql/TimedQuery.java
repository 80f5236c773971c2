package dev.ellzero.benchmarks.sql;

import java.lang.management.ManagementFactory;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.flink.api.common.eventtime.WatermarkStrategy;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import org.apache.flink.streaming.api.functions.sink.v2.DiscardingSink;
import org.apache.flink.table.api.DataTypes;
import org.apache.flink.table.api.Schema;
import org.apache.flink.table.api.bridge.java.StreamTableEnvironment;
import org.apache.flink.table.data.GenericRowData;
import org.apache.flink.table.data.RowData;
import org.apache.flink.table.runtime.typeutils.InternalTypeInfo;
import org.apache.flink.table.types.logical.BigIntType;
import org.apache.flink.table.types.logical.LogicalType;
import org.apache.flink.table.types.logical.RowType;
import org.jspecify.annotations.Nullable;

/** Runs a query on a MiniCluster in this JVM, one at a time, and checks its answer. */
final class TimedQuery {
  // Flink serializes a job's functions, so they reach these through the class.
  private static final AtomicReference<@Nullable Clocks> FIRST_ROW = new AtomicReference<>();
  private static volatile Output output = new Output();

  /** The rate from the first row to the end of the job, and this process's CPU time for a row. */
  record Speed(double rowsPerSecond, double cpuNanosPerRow) {}

  private record Clocks(long nanos, long cpuNanos) {
    static Clocks now() {
      return new Clocks(
          System.nanoTime(),
          ProcessHandle.current().info().totalCpuDuration().orElseThrow().toNanos());
    }
  }

  private TimedQuery() {}

  static Speed run(Query query, Grouping grouping, Input input) throws Exception {
    StreamExecutionEnvironment streams =
        StreamExecutionEnvironment.getExecutionEnvironment(configuration(grouping));
    StreamTableEnvironment tables = StreamTableEnvironment.create(streams);
    tables.executeSql("LOAD MODULE ellzero");
    LogicalType number = new BigIntType();
    RowType type =
        RowType.of(new LogicalType[] {number, number, number}, new String[] {"k", "id", "v"});
    tables.createTemporaryView(
        "updates",
        streams
            .fromSequence(0, input.rows() - 1)
            .map(input::rowAt)
            .assignTimestampsAndWatermarks(
                WatermarkStrategy.<Long>forMonotonousTimestamps()
                    .withTimestampAssigner((row, none) -> input.millis(row)))
            .map(row -> generate(input, row), InternalTypeInfo.of(type)),
        Schema.newBuilder()
            .columnByMetadata("ts", DataTypes.TIMESTAMP_LTZ(3), "rowtime")
            .watermark("ts", "SOURCE_WATERMARK()")
            .build());
    tables
        .toChangelogStream(tables.sqlQuery(query.text(grouping)))
        .filter(
            row -> {
              output.add(row);
              return false;
            })
        .sinkTo(new DiscardingSink<>());

    FIRST_ROW.set(null);
    output = new Output();
    // No run pays for the garbage of the one before.
    ManagementFactory.getMemoryMXBean().gc();
    streams.execute();
    Clocks end = Clocks.now();
    Clocks start = FIRST_ROW.get();
    if (start == null || !output.isRight(query, input)) {
      throw new IllegalStateException("a wrong answer from " + query.text(grouping));
    }
    double rows = (double) input.rows();
    return new Speed(
        rows * 1e9 / (double) (end.nanos() - start.nanos()),
        (double) (end.cpuNanos() - start.cpuNanos()) / rows);
  }

  private static RowData generate(Input input, long row) {
    if (FIRST_ROW.get() == null) {
      FIRST_ROW.compareAndSet(null, Clocks.now());
    }
    return GenericRowData.of(input.key(row), input.id(row), input.value(row));
  }

  private static Configuration configuration(Grouping grouping) {
    Map<String, String> settings = new HashMap<>();
    settings.put("parallelism.default", Integer.toString(Input.SUBTASKS));
    settings.put("pipeline.object-reuse", "true");
    settings.put("pipeline.generic-types", "false");
    settings.put("rest.bind-address", "127.0.0.1");
    if (grouping == Grouping.MINI_BATCH) {
      settings.put("table.exec.mini-batch.enabled", "true");
      settings.put("table.exec.mini-batch.allow-latency", "5s");
      settings.put("table.exec.mini-batch.size", "10000");
    }
    return Configuration.fromMap(settings);
  }
}
