package dev.ellzero.formats.internal.explain;

import dev.ellzero.avro.v2.EntryRecord;
import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.formats.internal.compare.PairedIds;
import dev.ellzero.formats.internal.report.ReportSchemas;
import dev.ellzero.formats.internal.scan.EventTimeRules;
import dev.ellzero.formats.internal.scan.Scan;
import dev.ellzero.formats.internal.scan.ScanSplit;
import dev.ellzero.formats.internal.time.Windows;
import dev.ellzero.sketch.Id;
import dev.ellzero.sketch.LocatedSpec;
import dev.ellzero.sketch.SketchSpec;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * Adds their records to the entries of reports. One scan serves all reports. Under {@code
 * --compare} a second one follows if an id also has records that cancel, to pick those that do not.
 *
 * @param spec that of the job's sketches
 * @param rules null where no window follows the time of a topic
 * @param ids null without {@code --compare}
 */
public record Explainer(
    SketchSpec spec,
    @Nullable Windows windows,
    @Nullable EventTimeRules rules,
    @Nullable PairedIds ids)
    implements Serializable {

  /** How many entries one call explains. */
  public static final int MAX_ENTRIES = 100_000;

  /**
   * The reports, in the order in which they were given.
   *
   * @param lacksRecords whether a report counts updates that the splits do not hold
   * @param addsUp whether every entry that was explained is accounted for by its records
   */
  public record Result(List<ReportRecord> reports, boolean lacksRecords, boolean addsUp) {}

  /** Returns a scan that reads as the job does. */
  public Scan scan() {
    return new Scan(spec, rules, Scan.usualThreads());
  }

  /**
   * Explains the first {@link #MAX_ENTRIES} entries. Nothing is read if there is no entry.
   *
   * @param reports at most one for each key and window
   */
  public Result explain(List<ReportRecord> reports, List<ScanSplit> splits)
      throws InterruptedException {
    List<EntryRecord> entries =
        reports.stream().flatMap(r -> r.getEntries().stream()).limit(MAX_ENTRIES).toList();
    if (entries.isEmpty()) {
      return new Result(reports, false, true);
    }
    Explanation explanation = new Explanation(this, Limits.of(entries), reports, splits);
    explanation.gather();
    return explanation.result();
  }

  /** Returns a report whose entries from an index on are not explained, and say so. */
  public static ReportRecord unexplainedFrom(int index, ReportRecord report) {
    List<EntryRecord> entries = new ArrayList<>(report.getEntries());
    if (index >= entries.size()) {
      return report;
    }
    EntryRecord first = ReportSchemas.copy(entries.get(index));
    first.setNote(
        String.format(
            Locale.ROOT,
            "The entries from here on are not explained: the limit is %,d entries in all reports.",
            MAX_ENTRIES));
    entries.set(index, first);
    ReportRecord marked = ReportSchemas.copy(report);
    marked.setEntries(entries);
    return marked;
  }

  /** Returns an update's id as an entry has it. */
  String reportedId(Id id) {
    if (ids != null) {
      return ids.recordId(id.toString()).text();
    }
    return spec instanceof LocatedSpec located ? located.reportedId(id) : id.toString();
  }
}
