package dev.ellzero.cli.internal.run;

import dev.ellzero.flink.internal.emit.Census;
import dev.ellzero.flink.internal.intake.Intake;
import dev.ellzero.flink.internal.keep.Keep;
import dev.ellzero.sketch.Status;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;

/**
 * What a job has read and emitted.
 *
 * @param records all that were read, tombstones and rejected ones among them
 * @param peakStateBytes about the most heap that the sketches in keyed state took
 */
public record Summary(
    long records,
    long tombstones,
    long rejected,
    List<String> firstRejected,
    Map<Status, Long> reports,
    long peakStateBytes) {

  static Summary of(Map<String, Object> accumulators) {
    Map<Status, Long> reports = new EnumMap<>(Status.class);
    for (Status status : Status.values()) {
      if (count(accumulators, Census.reports(status)) > 0) {
        reports.put(status, count(accumulators, Census.reports(status)));
      }
    }
    return new Summary(
        count(accumulators, Intake.RECORDS),
        count(accumulators, Intake.TOMBSTONES),
        count(accumulators, Census.REJECTED),
        accumulators.get(Census.FIRST_REJECTED) instanceof List<?> reasons
            ? reasons.stream().map(String::valueOf).toList()
            : List.of(),
        reports,
        count(accumulators, Keep.PEAK_BYTES));
  }

  private static long count(Map<String, Object> accumulators, String name) {
    return accumulators.get(name) instanceof Long count ? count : 0;
  }

  /** Returns whether no record was rejected, and no report was PARTIAL or FAILED. */
  public boolean complete() {
    return rejected == 0
        && !reports.containsKey(Status.PARTIAL)
        && !reports.containsKey(Status.FAILED);
  }

  /** Returns the counts on one line. */
  public String line() {
    StringBuilder line = new StringBuilder(counted(records, "record") + " read");
    if (tombstones > 0) {
      line.append(", ").append(counted(tombstones, "tombstone")).append(" skipped");
    }
    if (rejected > 0) {
      line.append(String.format(Locale.ROOT, ", %,d rejected", rejected));
    }
    long all = reports.values().stream().mapToLong(Long::longValue).sum();
    line.append("; ").append(counted(all, "report"));
    if (all > 0) {
      line.append(
          reports.entrySet().stream()
              .map(count -> String.format(Locale.ROOT, "%,d %s", count.getValue(), count.getKey()))
              .collect(Collectors.joining(", ", ": ", "")));
    }
    return line.toString();
  }

  private static String counted(long count, String noun) {
    return String.format(Locale.ROOT, "%,d %s%s", count, noun, count == 1 ? "" : "s");
  }
}
