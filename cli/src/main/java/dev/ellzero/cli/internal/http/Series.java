package dev.ellzero.cli.internal.http;

import java.math.BigDecimal;
import java.util.Comparator;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;

/**
 * One time series.
 *
 * @param labels as Prometheus's text format has them between the braces
 */
public record Series(Metric metric, String labels) {
  /** Returns the series of a metric without labels. */
  public static Series of(Metric metric) {
    return new Series(metric, "");
  }

  /** Returns this series with one more label. */
  public Series with(String label, String value) {
    String escaped = value.replace("\\", "\\\\").replace("\"", "\\\"").replace("\n", "\\n");
    return new Series(
        metric, (labels.isEmpty() ? "" : labels + ",") + label + "=\"" + escaped + '"');
  }

  Series with(String label, Enum<?> value) {
    return with(label, value.name().toLowerCase(Locale.ROOT));
  }

  /** Returns samples in Prometheus's text format, version 0.0.4. */
  static String text(Map<Series, Number> samples) {
    Map<Series, Number> sorted =
        new TreeMap<>(Comparator.comparing(Series::metric).thenComparing(Series::labels));
    sorted.putAll(samples);
    StringBuilder text = new StringBuilder();
    Metric described = null;
    for (Map.Entry<Series, Number> sample : sorted.entrySet()) {
      Metric metric = sample.getKey().metric();
      String labels = sample.getKey().labels();
      if (metric != described) {
        text.append("# HELP " + metric.family() + " " + metric.help + "\n");
        text.append("# TYPE " + metric.family() + " " + metric.type() + "\n");
        described = metric;
      }
      text.append(metric.family() + (labels.isEmpty() ? "" : "{" + labels + "}") + " ");
      text.append(new BigDecimal(sample.getValue().toString()).toPlainString() + "\n");
    }
    return text.toString();
  }
}
