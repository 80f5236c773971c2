package dev.ellzero.formats.internal.explain;

import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.avro.v2.SourceRecord;
import dev.ellzero.formats.internal.scan.Shortfall;
import java.util.List;
import java.util.Locale;
import java.util.function.ToLongBiFunction;

/**
 * Whether a scan met as many updates in each source as a report counts.
 *
 * @param lacksRecords whether it met fewer, or could not read everything and has no counts to go by
 * @param cause why an entry's records might not add up
 */
record InputCheck(boolean lacksRecords, String cause) {
  /** The function gives the updates that were met in the sources of a name and a sign. */
  static InputCheck of(
      ReportRecord report, ToLongBiFunction<String, Integer> met, List<Shortfall> shortfalls) {
    InputCheck surplus = null;
    for (SourceRecord source : report.getSources()) {
      long found = met.applyAsLong(source.getName(), source.getSign());
      long reported =
          report.getSources().stream()
              .filter(s -> s.getName().equals(source.getName()) && s.getSign() == source.getSign())
              .mapToLong(SourceRecord::getUpdates)
              .sum();
      String counts =
          String.format(
              Locale.ROOT,
              "the report counts %,d updates of %s, which now has %,d",
              reported,
              source.getName(),
              found);
      if (found < reported) {
        return new InputCheck(
            true,
            shortfalls.stream()
                .filter(gap -> gap.split().source().location().equals(source.getName()))
                .map(gap -> counts + "; " + gap.reason())
                .findFirst()
                .orElse(counts + ", as after retention, compaction or a change to a file"));
      }
      if (found > reported && surplus == null) {
        surplus = new InputCheck(false, counts + ", so records came after it or were late");
      }
    }
    if (surplus != null) {
      return surplus;
    }
    if (report.getSources().isEmpty() && !shortfalls.isEmpty()) {
      return new InputCheck(true, shortfalls.get(0).reason());
    }
    boolean unsettled =
        report.getCaveats().stream().anyMatch(caveat -> caveat.getKind().equals("UNSETTLED"));
    return new InputCheck(
        false,
        unsettled
            ? "the report was made before it had settled"
            : "the input, or an option, is not what it was when the report was made");
  }
}
