package dev.ellzero.cli.internal.explain;

import dev.ellzero.avro.ReportStatus;
import dev.ellzero.avro.v2.CaveatRecord;
import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.avro.v2.SourceRecord;
import dev.ellzero.flink.Caveat;
import dev.ellzero.flink.internal.job.JobPlan;
import dev.ellzero.formats.internal.explain.Explainer;
import dev.ellzero.formats.internal.explain.ReportSpan;
import dev.ellzero.formats.internal.time.Windows;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Chooses the report to explain for one key and window, and how much of the input to read for it.
 *
 * <p>Records are usually written soon after their event time, so Kafka's timestamps give a guess at
 * a window's first offsets. The job's report counts each source's updates, and so tells whether the
 * guess missed any. If it did, or if there is no report, the partitions are read from their starts.
 */
final class ReportInquiry {
  private final JobPlan plan;
  private final Explainer explainer;
  private final @Nullable String key;
  private final ReportSpan span;
  private final Duration timeout;
  private final Consumer<String> notice;

  ReportInquiry(
      JobPlan plan,
      @Nullable String key,
      ReportSpan span,
      Duration timeout,
      Consumer<String> notice) {
    this.plan = plan;
    this.explainer = plan.explainer();
    this.key = key;
    this.span = span;
    this.timeout = timeout;
    this.notice = notice;
  }

  /** Explains the report that the job wrote, or else one that is worked out from the input. */
  Explainer.Result explain() throws IOException, InterruptedException {
    WrittenReports output = writtenFor(span);
    Optional<ReportRecord> written = output.newest();
    if (written.isEmpty()) {
      notice.accept(
          "found no report of the job for this key and window, so it is worked out from the input"
              + " as that is now");
      List<InputSplit> input = InputSplit.of(plan, span, false);
      Long latestEnd =
          span.windows() == null
              ? null
              : output
                  .latestWindowStart()
                  .map(start -> start.toEpochMilli() + span.end() - span.start())
                  .orElse(null);
      return explain(recount(span, input, latestEnd), input);
    }
    ReportRecord report = written.get();
    notice.accept("found revision " + report.getRevision() + " in " + plan.output().location());
    Windows windows = span.windows();
    if (report.getStatus() == ReportStatus.PARTIAL && (windows == null || windows.settle() == 0)) {
      Optional<Explainer.Result> completed = complete(report);
      if (completed.isPresent()) {
        return completed.get();
      }
    }
    List<InputSplit> input = InputSplit.of(plan, span, true);
    Explainer.Result result = explain(report, input);
    // With --changes the counts leave out the window before, so only the sums can show a gap there.
    boolean missed = result.lacksRecords() || (hasChanges() && !result.addsUp());
    return missed && isGuess(input) ? explain(report, widened()) : result;
  }

  /** Lists all the entries of a PARTIAL report, unless its records are no longer all there. */
  private Optional<Explainer.Result> complete(ReportRecord partial)
      throws IOException, InterruptedException {
    notice.accept("that report is PARTIAL, so it is worked out again from the input");
    List<InputSplit> input = InputSplit.of(plan, span, !hasChanges());
    ReportRecord report = recount(span, input, span.end());
    if (!covers(report, partial) && isGuess(input)) {
      input = widened();
      report = recount(span, input, span.end());
    }
    if (!covers(report, partial) || (hasChanges() && !coversWindowBefore(report, partial, input))) {
      notice.accept("the input no longer has all of its records, so the report stays PARTIAL");
      return Optional.empty();
    }
    Map<List<String>, CaveatRecord> caveats = new LinkedHashMap<>();
    Stream.concat(partial.getCaveats().stream(), report.getCaveats().stream())
        .forEach(
            caveat -> caveats.putIfAbsent(List.of(caveat.getKind(), caveat.getSource()), caveat));
    report.setCaveats(List.copyOf(caveats.values()));
    report.setRevision(partial.getRevision());
    return Optional.of(explain(report, input));
  }

  /**
   * A report of changes does not count the updates of the window before, so that window's own
   * report must. Where there is none, no source may have been trimmed since.
   */
  private boolean coversWindowBefore(
      ReportRecord recount, ReportRecord partial, List<InputSplit> input)
      throws IOException, InterruptedException {
    Windows windows = Objects.requireNonNull(span.windows());
    ReportSpan before = new ReportSpan(windows, span.end() - windows.slide());
    Optional<ReportRecord> written = writtenFor(before).newest();
    return written.isPresent()
        ? covers(recount(before, input, span.end()), written.get())
        : trimmed(recount) <= trimmed(partial);
  }

  private static long trimmed(ReportRecord report) {
    return report.getCaveats().stream()
        .filter(caveat -> caveat.getKind().equals(Caveat.Kind.TRIMMED.name()))
        .mapToLong(CaveatRecord::getCount)
        .sum();
  }

  private WrittenReports writtenFor(ReportSpan window) {
    Instant start = window.windows() == null ? null : Instant.ofEpochMilli(window.start());
    return new WrittenReports(plan, key, start, timeout);
  }

  private ReportRecord recount(
      ReportSpan window, List<InputSplit> input, @Nullable Long latestReported)
      throws IOException, InterruptedException {
    return new Recount(plan, key, window, WindowClosing.of(plan, latestReported)).of(input);
  }

  /** Returns whether a recount has at least the updates that the job had, in every source. */
  private static boolean covers(ReportRecord recount, ReportRecord written) {
    return recount.getUpdates() >= written.getUpdates()
        && written.getSources().stream()
            .allMatch(had -> recount.getSources().stream().anyMatch(has -> covers(has, had)));
  }

  private static boolean covers(SourceRecord has, SourceRecord had) {
    return has.getName().equals(had.getName())
        && has.getSign() == had.getSign()
        && has.getUpdates() >= had.getUpdates();
  }

  private boolean hasChanges() {
    return span.windows() != null && span.windows().changes();
  }

  private static boolean isGuess(List<InputSplit> input) {
    return input.stream().anyMatch(InputSplit::guessed);
  }

  private List<InputSplit> widened() throws InterruptedException {
    notice.accept(
        "the offsets with this window's Kafka timestamps lack some of its records, so the topics are"
            + " read from their starts");
    return InputSplit.of(plan, span, false);
  }

  private Explainer.Result explain(ReportRecord report, List<InputSplit> input)
      throws InterruptedException {
    return explainer.explain(List.of(report), InputSplit.forScan(input));
  }
}
