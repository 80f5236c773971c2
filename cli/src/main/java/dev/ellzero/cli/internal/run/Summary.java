package dev.ellzero.cli.internal.run;

import dev.ellzero.cli.internal.check.CheckResult;
import dev.ellzero.flink.internal.sink.OutputCounters;
import dev.ellzero.flink.internal.sink.VerdictCounter;
import dev.ellzero.flink.internal.source.FileNotes;
import dev.ellzero.flink.internal.source.IngestOperator;
import dev.ellzero.flink.internal.state.SketchStateOperator;
import dev.ellzero.formats.internal.report.Verdict;
import dev.ellzero.sketch.Status;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;

/**
 * What a job has read and emitted.
 *
 * @param records how many records were read, including tombstones and rejected ones
 * @param fileNotes what the user should know about how files were read
 * @param withCaveats how many of the reports had a caveat
 * @param unreported whether a running total may have changed since its last report
 * @param peakStateBytes about the most heap that the sketches in keyed state took
 */
public record Summary(
    long records,
    long tombstones,
    long rejected,
    List<String> firstRejected,
    List<String> fileNotes,
    Map<Status, Long> reports,
    long withCaveats,
    Verdicts verdicts,
    boolean unreported,
    long peakStateBytes) {

  /**
   * The counts of {@link VerdictCounter}.
   *
   * @param judged how many revisions were judged; the other two counts cover only the newest
   *     revisions
   */
  public record Verdicts(long judged, long notZero, long inDoubt) {}

  static Summary of(Map<String, Object> accumulators) {
    Map<Status, Long> reports = new EnumMap<>(Status.class);
    for (Status status : Status.values()) {
      if (count(accumulators, OutputCounters.reports(status)) > 0) {
        reports.put(status, count(accumulators, OutputCounters.reports(status)));
      }
    }
    return new Summary(
        count(accumulators, IngestOperator.RECORDS),
        count(accumulators, IngestOperator.TOMBSTONES),
        count(accumulators, OutputCounters.REJECTED),
        lines(accumulators, OutputCounters.FIRST_REJECTED),
        lines(accumulators, FileNotes.ACCUMULATOR),
        reports,
        count(accumulators, OutputCounters.WITH_CAVEATS),
        new Verdicts(
            count(accumulators, VerdictCounter.JUDGED),
            count(accumulators, VerdictCounter.NOT_ZERO),
            count(accumulators, VerdictCounter.IN_DOUBT)),
        count(accumulators, SketchStateOperator.UNREPORTED) > 0,
        count(accumulators, SketchStateOperator.PEAK_BYTES));
  }

  private static List<String> lines(Map<String, Object> accumulators, String name) {
    return accumulators.get(name) instanceof List<?> lines
        ? lines.stream().map(String::valueOf).toList()
        : List.of();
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

  /** Returns the result of {@code --check} for the run. */
  public CheckResult check() {
    CheckResult result =
        new CheckResult()
            .add(Verdict.NOT_ZERO, verdicts.notZero())
            .add(Verdict.IN_DOUBT, verdicts.inDoubt())
            .doubt(rejected, "record was rejected", "records were rejected")
            .doubt(
                allReports() - verdicts.judged(),
                "report was not judged, as happens to those from before an upgrade",
                "reports were not judged, as happens to those from before an upgrade");
    if (allReports() == 0) {
      return result.doubt("there is no report to judge");
    }
    return unreported ? result.doubt("the last updates may be in no report yet") : result;
  }

  private long allReports() {
    return reports.values().stream().mapToLong(Long::longValue).sum();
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
    long all = allReports();
    line.append("; ").append(counted(all, "report"));
    if (all > 0) {
      line.append(
          reports.entrySet().stream()
              .map(count -> String.format(Locale.ROOT, "%,d %s", count.getValue(), count.getKey()))
              .collect(Collectors.joining(", ", ": ", "")));
    }
    if (withCaveats > 0) {
      line.append(String.format(Locale.ROOT, "; %,d with caveats", withCaveats));
    }
    return line.toString();
  }

  private static String counted(long count, String noun) {
    return String.format(Locale.ROOT, "%,d %s%s", count, noun, count == 1 ? "" : "s");
  }
}
