package dev.ellzero.flink.internal.decode;

import dev.ellzero.flink.Report;
import dev.ellzero.flink.SourceTotal;
import dev.ellzero.flink.internal.caveat.SourceName;
import dev.ellzero.flink.internal.fold.CountedSketch;
import dev.ellzero.flink.internal.state.FiredSketch;
import dev.ellzero.sketch.Decoded;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;

/** Makes the report of a sketch that was fired and decoded. */
public final class FiredReports {
  private FiredReports() {}

  /** Returns the report; the scale is that of the sketch. */
  public static Report of(FiredSketch fired, Decoded decoded, List<SourceName> sources, int scale) {
    return new Report(
        fired.key(),
        ReportRecords.instant(fired.windowStart()),
        ReportRecords.instant(fired.windowEnd()),
        fired.revision(),
        fired.counted().updates(),
        decoded,
        fired.requestId(),
        fired.refusal() == null ? totals(fired.counted(), sources, scale) : List.of(),
        fired.caveats());
  }

  /** Returns no totals unless they account for every update, which old state's do not. */
  private static List<SourceTotal> totals(
      CountedSketch counted, List<SourceName> sources, int scale) {
    List<SourceTotal> totals = new ArrayList<>();
    long updates = 0;
    for (SourceName source : sources) {
      BigInteger units = counted.bySource().units(source.index());
      BigDecimal sum =
          new BigDecimal(source.sign() > 0 ? units : units.negate(), scale).stripTrailingZeros();
      long count = counted.bySource().updates(source.index());
      totals.add(
          new SourceTotal(
              source.name(), source.sign(), count, sum.setScale(Math.max(0, sum.scale()))));
      updates += count;
    }
    return updates == counted.updates() ? List.copyOf(totals) : List.of();
  }
}
