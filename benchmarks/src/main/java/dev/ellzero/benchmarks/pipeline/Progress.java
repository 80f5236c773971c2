package dev.ellzero.benchmarks.pipeline;

import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.CopyOnWriteArrayList;
import org.apache.flink.metrics.Counter;
import org.apache.flink.metrics.Metric;
import org.apache.flink.metrics.MetricConfig;
import org.apache.flink.metrics.MetricGroup;
import org.apache.flink.metrics.reporter.MetricReporter;
import org.apache.flink.metrics.reporter.MetricReporterFactory;

/** A metric reporter that shows this process how far each subtask of a source has read. */
public final class Progress implements MetricReporterFactory, MetricReporter {
  /** What a job needs to be watched. Neither setting changes what it does. */
  static final Map<String, String> FLINK =
      Map.of(
          "metrics.reporter.progress.factory.class",
          Progress.class.getName(),
          "web.checkpoints.history",
          "1000");

  private static final List<Counter> READERS = new CopyOnWriteArrayList<>();

  /** Forgets the job before. */
  static void reset() {
    READERS.clear();
  }

  /** Returns how many records each subtask that has started has read. */
  static long[] read() {
    if (READERS.size() > Workload.PARTITIONS) {
      throw new IllegalStateException("the job has restarted; ELLZERO_LOG=warn shows why");
    }
    return READERS.stream().mapToLong(Counter::getCount).toArray();
  }

  @Override
  public MetricReporter createMetricReporter(Properties properties) {
    return this;
  }

  @Override
  public void notifyOfAddedMetric(Metric metric, String name, MetricGroup group) {
    if (metric instanceof Counter counter
        && name.equals("numRecordsIn")
        && group.getAllVariables().getOrDefault("<operator_name>", "").startsWith("Source: ")) {
      READERS.add(counter);
    }
  }

  @Override
  public void notifyOfRemovedMetric(Metric metric, String name, MetricGroup group) {}

  @Override
  public void open(MetricConfig config) {}

  @Override
  public void close() {}
}
