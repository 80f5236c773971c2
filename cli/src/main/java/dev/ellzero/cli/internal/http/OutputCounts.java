package dev.ellzero.cli.internal.http;

import dev.ellzero.avro.ReportStatus;
import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.flink.Caveat;
import dev.ellzero.flink.internal.caveat.CaveatKinds;
import dev.ellzero.formats.internal.report.Verdict;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.NavigableMap;
import java.util.OptionalLong;
import java.util.TreeMap;

/**
 * Counts the output of one subtask, or the records of one topic.
 *
 * <p>After a restart a subtask emits again what followed its checkpoint. Its counts go back with
 * it, but a Prometheus counter must not fall, so what is exported is the highest count so far.
 */
final class OutputCounts {
  private static final Series REPORTS = Series.of(Metric.REPORTS_TOTAL);
  private static final Series VERDICTS = Series.of(Metric.VERDICTS_TOTAL);
  private static final Series ENTRIES = Series.of(Metric.ENTRIES_TOTAL);
  private static final Series CAVEATS = Series.of(Metric.CAVEATS_TOTAL);

  /** A topic may have kinds from a later release, and labels must stay bounded in number. */
  private static final Series OTHER_CAVEATS = CAVEATS.with("kind", "other");

  private final Map<Series, Long> current = new HashMap<>();
  private final Map<Series, Long> highest = new HashMap<>();
  private final NavigableMap<Long, Map<Series, Long>> byCheckpoint = new TreeMap<>();

  /** Returns every series about reports, at zero: {@code increase} needs a sample to rise from. */
  static Map<Series, Long> zeros() {
    Map<Series, Long> zeros = new HashMap<>(Map.of(ENTRIES, 0L, OTHER_CAVEATS, 0L));
    Arrays.stream(ReportStatus.values()).forEach(one -> zeros.put(REPORTS.with("status", one), 0L));
    Arrays.stream(Verdict.values()).forEach(one -> zeros.put(VERDICTS.with("verdict", one), 0L));
    Arrays.stream(Caveat.Kind.values()).forEach(one -> zeros.put(CAVEATS.with("kind", one), 0L));
    return zeros;
  }

  /** Counts a part's entries. The first part stands for its report, and has each kind of caveat. */
  synchronized void report(ReportRecord part) {
    add(ENTRIES, part.getEntries().size());
    if (part.getPart() == 1) {
      add(REPORTS.with("status", part.getStatus()), 1);
      add(VERDICTS.with("verdict", Verdict.of(part)), 1);
      part.getCaveats().stream()
          .map(caveat -> caveats(caveat.getKind()))
          .distinct()
          .forEach(kind -> add(kind, 1));
    }
  }

  synchronized void rejected() {
    add(Series.of(Metric.REJECTED_RECORDS_TOTAL), 1);
  }

  synchronized void snapshot(long checkpoint) {
    byCheckpoint.put(checkpoint, Map.copyOf(current));
  }

  synchronized void completed(long checkpoint) {
    byCheckpoint.headMap(checkpoint).clear();
  }

  /** Goes back to a checkpoint. One that an earlier process took is where counting began. */
  synchronized void restored(OptionalLong checkpoint) {
    long id = checkpoint.orElse(-1);
    current.clear();
    current.putAll(byCheckpoint.getOrDefault(id, Map.of()));
    byCheckpoint.tailMap(id, false).clear();
  }

  synchronized void addTo(Map<Series, Long> sums) {
    highest.forEach((series, count) -> sums.merge(series, count, Long::sum));
  }

  private void add(Series series, long amount) {
    highest.merge(series, current.merge(series, amount, Long::sum), Math::max);
  }

  private static Series caveats(String kind) {
    return CaveatKinds.named(kind).map(known -> CAVEATS.with("kind", known)).orElse(OTHER_CAVEATS);
  }
}
