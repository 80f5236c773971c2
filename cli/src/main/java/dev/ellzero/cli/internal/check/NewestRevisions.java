package dev.ellzero.cli.internal.check;

import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.flink.internal.sink.PartKey;
import dev.ellzero.formats.internal.report.Verdict;
import java.time.Instant;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Judges the records of a topic. It keeps a verdict for each key and window, and no entries. */
public final class NewestRevisions {
  private record Subject(PartKey firstPart, @Nullable Instant windowEnd) {}

  /**
   * One revision of a report.
   *
   * @param arrival how many records came before the revision's first part
   */
  private record Revision(
      long number, Verdict verdict, int parts, Set<Integer> partsSeen, long arrival) {
    boolean lacks(ReportRecord part) {
      return part.getRevision() == number
          && part.getParts() == parts
          && Verdict.of(part) == verdict
          && !partsSeen.contains(part.getPart());
    }
  }

  private final Map<Subject, Revision> newest = new HashMap<>();

  /** When a key and window last had an unreadable record, which may be a newer revision. */
  private final Map<PartKey, Long> lastUnreadable = new HashMap<>();

  private long records;
  private long unreadable;
  private long rejected;

  /** Takes a part of a report. Of two reports with the same revision, the later one counts. */
  public void add(ReportRecord part) {
    Subject subject =
        new Subject(PartKey.first(part.getWindowStart(), part.getKey()), part.getWindowEnd());
    Revision revision = newest.get(subject);
    if (revision != null && part.getRevision() < revision.number()) {
      return;
    }
    if (revision == null || !revision.lacks(part)) {
      revision =
          new Revision(
              part.getRevision(), Verdict.of(part), part.getParts(), new HashSet<>(2), records);
      newest.put(subject, revision);
    }
    if (part.getPart() >= 1 && part.getPart() <= part.getParts()) {
      revision.partsSeen().add(part.getPart());
    }
    records++;
  }

  /** Notes a record that could not be read, by its Kafka key. */
  public void addUnreadable(byte @Nullable [] kafkaKey) {
    PartKey.parse(kafkaKey).ifPresent(key -> lastUnreadable.put(key.withPart(1), records));
    records++;
    unreadable++;
  }

  /** Notes a rejected record. */
  public void addRejected() {
    rejected++;
  }

  /** Returns the result of {@code --check} for the records added so far. */
  public CheckResult result() {
    CheckResult result = new CheckResult();
    long incomplete = 0;
    for (Map.Entry<Subject, Revision> report : newest.entrySet()) {
      Revision revision = report.getValue();
      if (revision.partsSeen().size() < Math.max(1, revision.parts())) {
        incomplete++;
      } else if (lastUnreadable.getOrDefault(report.getKey().firstPart(), -1L)
          < revision.arrival()) {
        result.add(revision.verdict(), 1);
      }
    }
    if (newest.isEmpty()) {
      result.doubt("there is no report to judge");
    }
    return result
        .doubt(incomplete, "report lacks a part", "reports lack a part")
        .doubt(unreadable, "record could not be read", "records could not be read")
        .doubt(rejected, "record was rejected", "records were rejected");
  }
}
