package dev.ellzero.benchmarks.pipeline;

import dev.ellzero.avro.ReportStatus;
import dev.ellzero.avro.v2.EntryRecord;
import dev.ellzero.avro.v2.ReportRecord;
import java.math.BigDecimal;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What a job found. */
sealed interface Answer {
  /** Throws unless this is the right answer for a workload. */
  void check(Load workload);

  /** What a job that discards its updates can still tell: how many there were, and their sum. */
  record Total(long updates, long sum) implements Answer {
    @Override
    public void check(Load workload) {
      long planted = workload.planted().byName().values().stream().mapToLong(v -> v).sum();
      Total right = new Total(workload.records(), planted);
      if (!equals(right)) {
        throw new IllegalStateException("wrong answer: " + this + " instead of " + right);
      }
    }
  }

  /** The sums that are not zero, by key and id. */
  record Sums(Map<String, Long> byName) implements Answer {
    static String name(@Nullable String key, String id) {
      return key == null ? id : key + " " + id;
    }

    /** Takes the entries of reports, which must be exact and cover this many updates. */
    static Sums of(List<ReportRecord> reports, long updates) {
      Map<String, Long> sums = new HashMap<>();
      long covered = 0;
      for (ReportRecord report : reports) {
        if (report.getStatus() != ReportStatus.EXACT) {
          throw new IllegalStateException("a report is " + report.getStatus() + ", not EXACT");
        }
        covered += report.getUpdates();
        for (EntryRecord entry : report.getEntries()) {
          long value = new BigDecimal(entry.getValue()).longValueExact();
          sums.merge(name(report.getKey(), entry.getId()), value, Long::sum);
        }
      }
      if (covered != updates) {
        throw new IllegalStateException("the reports cover " + covered + " updates of " + updates);
      }
      return new Sums(sums);
    }

    @Override
    public void check(Load workload) {
      Map<String, Long> planted = workload.planted().byName();
      if (!byName.equals(planted)) {
        long right = byName.entrySet().stream().filter(planted.entrySet()::contains).count();
        throw new IllegalStateException(
            String.format(
                Locale.ROOT,
                "wrong answer: %d of its %d sums are among the %d planted",
                right,
                byName.size(),
                planted.size()));
      }
    }
  }
}
