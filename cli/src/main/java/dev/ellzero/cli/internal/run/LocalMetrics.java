package dev.ellzero.cli.internal.run;

import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.flink.api.common.JobID;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.configuration.MetricOptions;
import org.apache.flink.metrics.Gauge;
import org.apache.flink.metrics.Metric;
import org.apache.flink.metrics.MetricConfig;
import org.apache.flink.metrics.MetricGroup;
import org.apache.flink.metrics.reporter.MetricReporter;
import org.apache.flink.metrics.reporter.MetricReporterFactory;

/** A Flink metric reporter that lets this process read the gauges of its own jobs. */
public final class LocalMetrics implements MetricReporterFactory, MetricReporter {
  private static final String NAME = "ellzero-http";

  private record Place(String job, String input, String name) {}

  /** Flink makes the reporter by its class name, so nothing can be handed to it. */
  private static final Map<Gauge<?>, Place> GAUGES = new ConcurrentHashMap<>();

  /** Adds this reporter to those that the user has configured. */
  static void enable(Configuration config) {
    config.setString("metrics.reporter." + NAME + ".factory.class", LocalMetrics.class.getName());
    config
        .getOptional(MetricOptions.REPORTERS_LIST)
        .ifPresent(others -> config.set(MetricOptions.REPORTERS_LIST, others + "," + NAME));
  }

  /**
   * Returns a gauge's value in each subtask that is running.
   *
   * @param input the number of the source that it is about, or "" for a gauge of the whole job
   */
  static List<Long> read(JobID job, String input, String name) {
    Place wanted = new Place(job.toString(), input, name);
    return GAUGES.entrySet().stream()
        .filter(gauge -> gauge.getValue().equals(wanted))
        .map(gauge -> ((Number) gauge.getKey().getValue()).longValue())
        .toList();
  }

  @Override
  public MetricReporter createMetricReporter(Properties properties) {
    return this;
  }

  @Override
  public void open(MetricConfig config) {}

  @Override
  public void close() {}

  @Override
  public void notifyOfAddedMetric(Metric metric, String name, MetricGroup group) {
    Map<String, String> variables = group.getAllVariables();
    String job = variables.get("<job_id>");
    if (job != null && metric instanceof Gauge<?> gauge) {
      GAUGES.put(gauge, new Place(job, variables.getOrDefault("<input>", ""), name));
    }
  }

  @Override
  public void notifyOfRemovedMetric(Metric metric, String name, MetricGroup group) {
    if (metric instanceof Gauge<?> gauge) {
      GAUGES.remove(gauge);
    }
  }
}
