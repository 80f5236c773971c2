package dev.ellzero.flink.internal.decode;

import dev.ellzero.flink.Report;
import dev.ellzero.sketch.Decoded;
import dev.ellzero.sketch.Entry;
import java.math.BigDecimal;
import java.util.List;
import org.apache.flink.api.common.functions.MapFunction;

/** Leaves out a report's entries that are below a magnitude. */
public final class MinAbsFunction implements MapFunction<Report, Report> {
  private static final long serialVersionUID = 1L;

  private final BigDecimal minAbs;

  public MinAbsFunction(BigDecimal minAbs) {
    this.minAbs = minAbs;
  }

  @Override
  public Report map(Report report) {
    Decoded decoded = report.decoded();
    List<Entry> kept =
        decoded.entries().stream().filter(e -> e.value().abs().compareTo(minAbs) >= 0).toList();
    if (kept.size() == decoded.entries().size()) {
      return report;
    }
    BigDecimal missedBelow = decoded.missedBelow();
    return ReportRecords.revised(
        report,
        report.revision(),
        new Decoded(
            decoded.status(),
            kept,
            decoded.estimatedSupport(),
            decoded.suggestedCapacity(),
            missedBelow == null ? minAbs : missedBelow.max(minAbs),
            decoded.reason()));
  }
}
