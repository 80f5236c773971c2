package dev.ellzero.flink.internal.decode;

import dev.ellzero.flink.Report;
import dev.ellzero.flink.internal.caveat.SourceName;
import dev.ellzero.flink.internal.state.FiredSketch;
import dev.ellzero.formats.internal.options.Values;
import dev.ellzero.sketch.Decoded;
import dev.ellzero.sketch.Sketch;
import dev.ellzero.sketch.SketchSpec;
import dev.ellzero.sketch.Status;
import java.util.ArrayList;
import java.util.List;
import org.apache.flink.api.common.functions.OpenContext;
import org.apache.flink.api.common.functions.RichMapFunction;
import org.apache.flink.metrics.Counter;
import org.apache.flink.metrics.Histogram;
import org.apache.flink.metrics.MetricGroup;
import org.apache.flink.runtime.metrics.DescriptiveStatisticsHistogram;

/** Recovers a sketch's entries. */
public final class DecodeFunction extends RichMapFunction<FiredSketch, Report> {
  private static final long serialVersionUID = 1L;

  /** How many of the latest decodes the histograms describe. */
  private static final int HISTORY = 1_024;

  private final SketchSpec spec;
  private final ArrayList<SourceName> sources;

  private transient List<Counter> byStatus;
  private transient Histogram micros;
  private transient Histogram loadPercent;

  public DecodeFunction(SketchSpec spec, List<SourceName> sources) {
    this.sources = new ArrayList<>(sources);
    this.spec = spec;
  }

  @Override
  public void open(OpenContext context) {
    MetricGroup group = getRuntimeContext().getMetricGroup().addGroup("ellzero");
    byStatus = new ArrayList<>();
    for (Status status : Status.values()) {
      byStatus.add(group.addGroup("status", Values.spelling(status)).counter("reports"));
    }
    micros = group.histogram("decodeMicros", new DescriptiveStatisticsHistogram(HISTORY));
    loadPercent = group.histogram("loadPercent", new DescriptiveStatisticsHistogram(HISTORY));
  }

  @Override
  @SuppressWarnings("EnumOrdinal") // The list was filled in this order above.
  public Report map(FiredSketch fired) {
    String refusal = fired.refusal();
    Decoded decoded =
        refusal == null ? decode(fired.counted().sketch(spec)) : ReportRecords.failed(refusal);
    byStatus.get(decoded.status().ordinal()).inc();
    return FiredReports.of(fired, decoded, sources, spec.scale());
  }

  private Decoded decode(Sketch sketch) {
    long start = System.nanoTime();
    Decoded decoded = sketch.decode();
    micros.update((System.nanoTime() - start) / 1_000);
    loadPercent.update((long) (100.0 * decoded.estimatedSupport() / spec.capacity()));
    return decoded;
  }
}
