import dev.ellzero.flink.Ellzero;
import dev.ellzero.flink.Report;
import dev.ellzero.flink.UpdateMapper;
import dev.ellzero.sketch.IdType;
import dev.ellzero.sketch.LocatedSpec;
import java.time.Duration;
import java.util.Map;
import org.apache.flink.api.common.functions.OpenContext;
import org.apache.flink.api.common.state.ValueState;
import org.apache.flink.api.common.state.ValueStateDescriptor;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import org.apache.flink.streaming.api.functions.KeyedProcessFunction;
import org.apache.flink.util.Collector;

/** Rebuilds each window's report, and prints it beside the one before, which RocksDB kept. */
public class DataStreamUser {
  public static void main(String[] args) throws Exception {
    Configuration config =
        Configuration.fromMap(
            Map.of(
                "state.backend.type", "rocksdb",
                "pipeline.generic-types", "false",
                "rest.bind-address", "127.0.0.1",
                "jobmanager.bind-host", "127.0.0.1",
                "taskmanager.bind-host", "127.0.0.1"));
    var env = StreamExecutionEnvironment.createLocalEnvironment(1, config);
    UpdateMapper<Long> count = (id, out) -> out.key("eu").time(id * 1_000).add(id, 1);
    Ellzero.sketch(LocatedSpec.builder(10).idType(IdType.LONG).build())
        .plus(env.fromSequence(0, 118), count)
        .minus(env.fromSequence(1, 119), count)
        .window(Duration.ofMinutes(1))
        .uid("audit")
        .pin("mapper", "1")
        .reports()
        .map(DataStreamUser::renamed)
        .keyBy(Report::key, Types.STRING)
        .process(new BesidePrevious())
        .print();
    env.execute();
  }

  private static Report renamed(Report report) {
    return new Report(
        "region " + report.key(),
        report.windowStart(),
        report.windowEnd(),
        report.revision(),
        report.updates(),
        report.decoded(),
        report.requestId());
  }

  private static String describe(Report report) {
    return String.format(
        "%s %s %s of %d: %s",
        report.key(),
        report.windowEnd(),
        report.status(),
        report.updates(),
        report.entries().stream().map(entry -> entry.id() + "=" + entry.value()).toList());
  }

  private static class BesidePrevious extends KeyedProcessFunction<String, Report, String> {
    private transient ValueState<Report> previous;

    @Override
    public void open(OpenContext context) {
      previous = getRuntimeContext().getState(new ValueStateDescriptor<>("previous", Report.class));
    }

    @Override
    public void processElement(Report report, Context context, Collector<String> out)
        throws Exception {
      Report before = previous.value();
      out.collect(describe(report) + (before == null ? "" : " after " + describe(before)));
      previous.update(report);
    }
  }
}
