package dev.ellzero.it.clients;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.avro.v2.CaveatRecord;
import dev.ellzero.avro.v2.EntryRecord;
import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.avro.v2.SourceRecord;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/** The newest revision of each key and window. */
record Reports(List<ReportRecord> all) {
  static Reports newestOf(List<ReportRecord> revisions) {
    Map<String, ReportRecord> newest = new TreeMap<>();
    for (ReportRecord report : revisions) {
      newest.merge(
          report.getWindowStart() + " " + report.getKey(),
          report,
          (a, b) -> a.getRevision() > b.getRevision() ? a : b);
    }
    return new Reports(List.copyOf(newest.values()));
  }

  Reports of(String topic) {
    return where(report -> topic.equals(report.getKey()));
  }

  /** Returns the reports that a user would take at their word. */
  Reports withoutCaveats() {
    return where(report -> report.getCaveats().isEmpty());
  }

  Reports where(Predicate<ReportRecord> condition) {
    return new Reports(all.stream().filter(condition).toList());
  }

  /** Returns the value of each id, and fails if two windows list one. */
  Map<String, Long> entries() {
    return all.stream()
        .flatMap(report -> report.getEntries().stream())
        .collect(Collectors.toMap(EntryRecord::getId, entry -> Long.valueOf(entry.getValue())));
  }

  long updates(int sign) {
    return all.stream()
        .flatMap(report -> report.getSources().stream())
        .filter(source -> source.getSign() == sign)
        .mapToLong(SourceRecord::getUpdates)
        .sum();
  }

  List<CaveatRecord> caveats() {
    return all.stream().flatMap(report -> report.getCaveats().stream()).toList();
  }

  /** Checks that some report lists ids, and that each which does has a caveat with these words. */
  void assertEntriesAreInDoubt(String kind, String words) {
    assertThat(where(report -> report.getEstimatedSupport() > 0).all())
        .as("%s", this)
        .isNotEmpty()
        .allMatch(report -> says(report, kind, words), kind + " with " + words);
  }

  static boolean says(ReportRecord report, String kind, String words) {
    return report.getCaveats().stream()
        .anyMatch(caveat -> caveat.getKind().equals(kind) && caveat.getMessage().contains(words));
  }
}
