package dev.ellzero.flink.internal.simulation;

import static dev.ellzero.flink.Caveat.Kind.REJECTED;
import static dev.ellzero.flink.Caveat.Kind.TRIMMED;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.avro.RejectedRecord;
import dev.ellzero.flink.Caveat;
import dev.ellzero.flink.Report;
import dev.ellzero.flink.SourceTotal;
import dev.ellzero.flink.internal.caveat.SourceName;
import dev.ellzero.flink.internal.simulation.Pipeline.Written;
import dev.ellzero.flink.internal.simulation.Scenario.Trouble;
import dev.ellzero.flink.internal.simulation.SimulatedJob.Emitted;
import dev.ellzero.sketch.Status;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Holds a job's output to the rule: a report equals the truth about the data, or says why it may
 * not. It sums the records as they were meant, and shares no arithmetic with the job.
 */
final class Oracle {
  /** A key and the start of a window, which is null for the running total. */
  record Subject(String key, Long start) {}

  /** Beside one reporting period, what asking the broker and crossing the job may take. */
  private static final long SLACK = 6_000;

  private static final Pattern TIME = Pattern.compile("\\d{4}-\\S+Z");

  private final Scenario scenario;
  private final List<Written> records;
  private final SimulatedJob job;
  private final Set<String> rejected = new TreeSet<>();
  private final Map<Subject, Report> newest = new LinkedHashMap<>();

  Oracle(SimulatedJob job) {
    this.job = job;
    scenario = job.scenario;
    records = job.pipeline.records;
    for (RejectedRecord record : job.committed.rejected()) {
      String place = record.getSource() + "/" + record.getPartition() + "/" + record.getPosition();
      assertThat(rejected.add(place)).as("%s is rejected once", place).isTrue();
    }
    for (Emitted emitted : job.committed.reports()) {
      Report report = emitted.report();
      Report before = newest.put(subjectOf(report), report);
      assertThat(report.revision())
          .as("%s", report)
          .isEqualTo(before == null ? 0 : before.revision() + 1);
    }
  }

  Set<String> rejected() {
    return rejected;
  }

  /** Returns the entries of the newest revisions that have updates. */
  Map<Subject, Map<String, Long>> entries() {
    Map<Subject, Map<String, Long>> entries = new HashMap<>();
    newest.forEach(
        (subject, report) -> {
          if (report.updates() > 0) {
            entries.put(subject, entriesOf(report));
          }
        });
    return entries;
  }

  /** Returns the kinds of caveat on the reports; with {@code answers}, on those too. */
  Set<Caveat.Kind> caveats(boolean answers) {
    return Stream.concat(
            job.committed.reports().stream(), answers ? job.answers.stream() : Stream.empty())
        .flatMap(emitted -> emitted.report().caveats().stream())
        .map(Caveat::kind)
        .collect(Collectors.toSet());
  }

  void check() {
    assertThat(newest).isNotEmpty();
    assertThat(records)
        .allMatch(r -> r.trimmed || !(r.garbled || r.bad) || rejected.contains(r.place()));
    Set<Subject> subjects = new LinkedHashSet<>(newest.keySet());
    records.forEach(record -> subjects.addAll(subjectsOf(record)));
    subjects.forEach(this::checkFinal);
    job.answers.forEach(
        answer -> checkTotal(answer, scenario.windows == null ? Scenario.PERIOD : 10_000));
    if (scenario.windows == null) {
      job.committed.reports().forEach(report -> checkTotal(report, Scenario.PERIOD));
    }
  }

  /** Checks that the newest reports hold every update that was folded, and are not behind. */
  void checkIsUpToDate() {
    Set<Subject> subjects = new HashSet<>();
    records.stream().filter(this::isFolded).forEach(record -> subjects.addAll(subjectsOf(record)));
    assertThat(newest.keySet()).containsAll(subjects);
    for (Subject subject : subjects) {
      List<Written> meant = records.stream().filter(r -> weight(r, subject) != null).toList();
      checkSources(newest.get(subject), meant.stream().filter(this::isFolded).toList(), subject);
      checkCaveatsAreEarned(newest.get(subject), meant, subject);
    }
  }

  /** Checks what a reader of all the reports is left with. */
  private void checkFinal(Subject subject) {
    List<Written> meant = records.stream().filter(r -> weight(r, subject) != null).toList();
    List<Written> folded = meant.stream().filter(this::isFolded).toList();
    Report report = newest.get(subject);
    if (report == null) {
      assertThat(folded).as("updates of %s, which has no report", subject).isEmpty();
    } else {
      assertThat(entriesOf(report)).as("%s", report).isEqualTo(sums(folded, subject));
      checkSources(report, folded, subject);
      checkCaveatsAreEarned(report, meant, subject);
    }
    for (Written record : meant) {
      if (record.trimmed) {
        assertThat(report == null || has(report, TRIMMED, record) || isOutOfOrder(record))
            .as("%s lacks the trimmed %s", report, record.place())
            .isTrue();
      } else if (!isFolded(record)) {
        assertThat(
                (report != null && has(report, REJECTED, record))
                    || isToldElsewhere(record, subject))
            .as(
                "%s: %s lacks the rejected %s of time %s",
                subject, report, record.place(), Instant.ofEpochMilli(record.time))
            .isTrue();
      }
    }
  }

  /** Where a record's time cannot be seen, the job must take it to be near its neighbours'. */
  private boolean isOutOfOrder(Written record) {
    return scenario.windows != null
        && records.stream()
            .anyMatch(
                other ->
                    other.source == record.source
                        && other.partition == record.partition
                        && (other.offset > record.offset
                                ? record.time - other.time
                                : other.time - record.time)
                            > Scenario.OUT_OF_ORDER);
  }

  private boolean isToldElsewhere(Written record, Subject subject) {
    List<Report> others =
        newest.values().stream()
            .filter(report -> has(report, REJECTED, record) && report.windowStart() != null)
            .toList();
    if (record.garbled && (scenario.timeInField || scenario.keyed)) {
      // Its key or its time is unknown, so it cannot bring about a report, or name a closed window.
      boolean unplaceable =
          isOutOfOrder(record)
              || scenario.has(Trouble.MIRROR_OUTAGES)
              || scenario.has(Trouble.LATE_RECORDS);
      if (!newest.containsKey(subject) || (unplaceable && scenario.timeInField)) {
        return true;
      }
    }
    return others.stream()
        .filter(report -> record.garbled || Objects.equals(report.key(), record.key))
        .flatMap(report -> report.caveats().stream())
        .anyMatch(caveat -> names(caveat.message(), record.time));
  }

  private static boolean names(String message, long time) {
    List<Long> times =
        TIME.matcher(message)
            .results()
            .map(found -> Instant.parse(found.group()).toEpochMilli())
            .toList();
    return IntStream.range(0, times.size() / 2)
        .anyMatch(pair -> times.get(2 * pair) <= time && time < times.get(2 * pair + 1));
  }

  /** A caveat that is on every report teaches people to ignore it. */
  private void checkCaveatsAreEarned(Report report, List<Written> meant, Subject subject) {
    for (Caveat caveat : report.caveats()) {
      assertThat(caveat.kind()).as("%s", report).isIn(REJECTED, TRIMMED);
      if (caveat.kind() == TRIMMED && subject.start() != null) {
        long lastTrim =
            records.stream().filter(r -> r.trimmed).mapToLong(r -> r.writtenAt).max().orElseThrow();
        // A job that fails before its first checkpoint starts anew, and may do so after a silence.
        assertThat(subject.start()).as("%s", report).isLessThan(lastTrim + 60_000);
      } else if (caveat.message().startsWith("A record of this report")) {
        assertThat(meant).as("%s", report).anyMatch(record -> rejected.contains(record.place()));
      }
    }
  }

  private void checkSources(Report report, List<Written> folded, Subject subject) {
    List<SourceTotal> expected = new ArrayList<>();
    for (SourceName source : Scenario.SOURCES) {
      LongSummaryStatistics values =
          folded.stream()
              .filter(
                  r ->
                      r.source == source.index()
                          && (subject.start() == null || r.time >= subject.start()))
              .mapToLong(r -> r.value)
              .summaryStatistics();
      expected.add(
          new SourceTotal(
              source.name(),
              source.sign(),
              values.getCount(),
              BigDecimal.valueOf(values.getSum())));
    }
    assertThat(report.sources()).as("%s", report).isEqualTo(expected);
  }

  /** A total without a caveat must be right about each id whose records are all a period old. */
  private void checkTotal(Emitted emitted, long period) {
    Report report = emitted.report();
    if (!report.caveats().isEmpty()) {
      return;
    }
    Subject subject = subjectOf(report);
    List<Written> meant = records.stream().filter(r -> weight(r, subject) != null).toList();
    Map<String, Long> truth = sums(meant, subject);
    Map<String, Long> listed = entriesOf(report);
    for (Written record : meant) {
      if (record.writtenAt > emitted.at() - period - SLACK) {
        truth.remove(Long.toString(record.id));
        listed.remove(Long.toString(record.id));
      }
    }
    assertThat(listed).as("at %s: %s", Instant.ofEpochMilli(emitted.at()), report).isEqualTo(truth);
  }

  private boolean isFolded(Written record) {
    return !record.trimmed && !rejected.contains(record.place());
  }

  private static boolean has(Report report, Caveat.Kind kind, Written record) {
    String source = Scenario.SOURCES.get(record.source).name();
    return report.caveats().stream().anyMatch(c -> c.kind() == kind && c.source().equals(source));
  }

  private List<Subject> subjectsOf(Written record) {
    if (scenario.windows == null) {
      return List.of(new Subject(record.key, null));
    }
    long slide = scenario.windows.slide();
    List<Subject> subjects = new ArrayList<>();
    for (long start = (record.time / slide + 1) * slide;
        start > record.time - scenario.windows.size();
        start -= slide) {
      subjects.add(new Subject(record.key, start));
    }
    return subjects.stream().filter(subject -> weight(record, subject) != null).toList();
  }

  /** Returns how often a record counts in a report, or null if that does not cover it at all. */
  private Integer weight(Written record, Subject subject) {
    if (!Objects.equals(record.key, subject.key())) {
      return null;
    }
    if (subject.start() == null) {
      return 1;
    }
    long since = record.time - subject.start();
    long slide = scenario.windows.slide();
    boolean inThis = since >= 0 && since < scenario.windows.size();
    boolean inPrevious =
        scenario.windows.changes() && since >= -slide && since + slide < scenario.windows.size();
    return inThis || inPrevious ? Integer.valueOf((inThis ? 1 : 0) - (inPrevious ? 1 : 0)) : null;
  }

  private Map<String, Long> sums(List<Written> some, Subject subject) {
    Map<String, Long> sums = new TreeMap<>();
    for (Written record : some) {
      long signed = record.source == 0 ? record.value : -record.value;
      sums.merge(Long.toString(record.id), signed * weight(record, subject), Long::sum);
    }
    sums.values().removeIf(sum -> sum == 0);
    return sums;
  }

  private static Map<String, Long> entriesOf(Report report) {
    assertThat(report.status()).isEqualTo(Status.EXACT);
    Map<String, Long> entries = new TreeMap<>();
    report.entries().forEach(entry -> entries.put(entry.id(), entry.value().longValueExact()));
    return entries;
  }

  private static Subject subjectOf(Report report) {
    return new Subject(
        report.key(), report.windowStart() == null ? null : report.windowStart().toEpochMilli());
  }
}
