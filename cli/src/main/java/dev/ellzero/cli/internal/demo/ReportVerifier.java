package dev.ellzero.cli.internal.demo;

import dev.ellzero.avro.ReportStatus;
import dev.ellzero.avro.v2.EntryRecord;
import dev.ellzero.avro.v2.ReportRecord;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;

/** Compares a report with what was planted. */
final class ReportVerifier {
  private ReportVerifier() {}

  /**
   * Returns every way in which a report is wrong. It must be EXACT and complete if the ids fit the
   * capacity, and else APPROXIMATE, with the heaviest ids inside their bounds.
   */
  static List<String> mismatches(
      ReportRecord report, long events, Map<Long, Long> cents, int capacity) {
    List<String> found = new ArrayList<>();
    boolean fits = cents.size() <= capacity;
    ReportStatus status = fits ? ReportStatus.EXACT : ReportStatus.APPROXIMATE;
    if (report.getStatus() != status) {
      found.add("the status should be " + status);
    }
    report
        .getCaveats()
        .forEach(caveat -> found.add("there should be no caveat " + caveat.getKind()));
    if (report.getUpdates() != events) {
      found.add("there were " + events + " updates");
    }
    Set<Long> missing =
        cents.entrySet().stream()
            .sorted(Comparator.comparingLong(planted -> -Math.abs(planted.getValue())))
            .limit(fits ? cents.size() : Scenario.HEAVY_FEES)
            .map(Map.Entry::getKey)
            .collect(Collectors.toCollection(HashSet::new));
    for (EntryRecord entry : report.getEntries()) {
      long id = Long.parseLong(entry.getId());
      BigDecimal truth = BigDecimal.valueOf(cents.getOrDefault(id, 0L), 2);
      BigDecimal bound = new BigDecimal(fits ? "0" : Objects.toString(entry.getError(), "0"));
      if (!missing.remove(id)) {
        found.add(id + " should not be listed");
      } else if (new BigDecimal(entry.getValue()).subtract(truth).abs().compareTo(bound) > 0) {
        found.add(id + " should be " + truth);
      }
    }
    missing.forEach(id -> found.add(id + " is missing"));
    return found;
  }
}
