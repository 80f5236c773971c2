package dev.ellzero.formats.internal.report;

import dev.ellzero.avro.v2.EntryRecord;
import dev.ellzero.avro.v2.ReportRecord;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.Collection;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Chooses what the page shows, in bounded memory: the newest revision of each report, and past the
 * limits the most severe reports and the heaviest entries. It counts all that it leaves out.
 *
 * <p>On a live page an old incident must not crowd out the next one. There the oldest reports go
 * first, and entries go from whichever report has the most.
 */
final class PageContent {
  static final int MAX_REPORTS = 5_000;
  static final int MAX_ROWS = 20_000;

  /** Long ids lower the number of rows, so that a browser can still open the page. */
  private static final long MAX_ROW_CHARACTERS = 2_000_000;

  /** Long keys likewise lower the number of reports on a live page. */
  private static final long MAX_KEY_CHARACTERS = 2_000_000;

  private static final Comparator<Row> HEAVIEST_FIRST =
      Comparator.comparing(Row::magnitude).reversed().thenComparingLong(Row::number);

  /** How a report looks on the timeline, from the least to the most in need of attention. */
  enum Severity {
    CLEAN("EXACT, all cancelled"),
    CAVEAT("EXACT, but with caveats"),
    EXACT("EXACT, ids left"),
    APPROXIMATE("APPROXIMATE"),
    PARTIAL("PARTIAL"),
    FAILED("FAILED");

    final String label;

    Severity(String label) {
      this.label = label;
    }

    static Severity of(ReportRecord report) {
      return switch (report.getStatus()) {
        case EXACT -> {
          if (!report.getCaveats().isEmpty()) {
            yield CAVEAT;
          }
          yield report.getEstimatedSupport() == 0 ? CLEAN : EXACT;
        }
        case APPROXIMATE -> APPROXIMATE;
        case PARTIAL -> PARTIAL;
        case FAILED -> FAILED;
      };
    }
  }

  /** Identifies a report. A later revision with the same key and window replaces it. */
  record KeyAndWindow(@Nullable String key, @Nullable Instant start, @Nullable Instant end) {
    int characters() {
      return key == null ? 0 : key.length();
    }
  }

  /** One entry in the table. */
  record Row(long number, Summary report, EntryRecord entry, BigDecimal magnitude) {
    int characters() {
      return entry.getId().length()
          + report.keyAndWindow.characters()
          + ExplanationText.lines(entry).stream().mapToInt(String::length).sum();
    }
  }

  /** One report without its entries. */
  static final class Summary {
    final long number;

    /** Names the report in the page, and stays the same from one revision to the next. */
    final long id;

    final KeyAndWindow keyAndWindow;
    final long revision;
    final Severity severity;
    final Verdict proof;
    final String status;
    final List<String> caveatKinds;
    final JoinedDetails details = new JoinedDetails();
    final String period;
    final String verdict;
    private final int parts;
    private final BigDecimal heaviest;
    private final Set<Integer> partsSeen = new HashSet<>();
    private final TreeSet<Row> rows = new TreeSet<>(HEAVIEST_FIRST);
    private long listed;

    private Summary(long number, long id, KeyAndWindow keyAndWindow, ReportRecord report) {
      this.number = number;
      this.id = id;
      this.keyAndWindow = keyAndWindow;
      revision = report.getRevision();
      severity = Severity.of(report);
      proof = Verdict.of(report);
      status = ReportText.status(report);
      caveatKinds = CaveatSummary.kinds(report.getCaveats());
      period = ReportText.period(report);
      verdict = String.join(" ", ReportText.verdict(report));
      parts = report.getParts();
      heaviest =
          report.getEntries().isEmpty() ? BigDecimal.ZERO : magnitude(report.getEntries().get(0));
    }

    int missingParts() {
      return parts - partsSeen.size();
    }

    long entriesLeftOut() {
      return listed - rows.size();
    }
  }

  private final Map<KeyAndWindow, Summary> newest = new HashMap<>();
  private final TreeSet<Summary> mostSevereFirst =
      new TreeSet<>(
          Comparator.comparing((Summary report) -> report.severity)
              .thenComparing(report -> report.heaviest)
              .thenComparingLong(report -> report.number)
              .reversed());
  private final Set<Summary> cleanByAge = new LinkedHashSet<>();
  private final Set<Summary> othersByAge = new LinkedHashSet<>();
  private final TreeSet<Summary> fullestFirst =
      new TreeSet<>(
          Comparator.comparingInt((Summary report) -> -report.rows.size())
              .thenComparingLong(report -> report.number));
  private final TreeSet<Row> heaviestFirst = new TreeSet<>(HEAVIEST_FIRST);
  private final Map<Severity, Long> reportsLeftOut = new EnumMap<>(Severity.class);
  private final Map<String, Long> caveatsLeftOut = new HashMap<>();
  private long entriesOfReportsLeftOut;
  private long rowCharacters;
  private long keyCharacters;
  private long nextNumber;
  private final boolean live;

  private PageContent(boolean live) {
    this.live = live;
  }

  static PageContent ofFile() {
    return new PageContent(false);
  }

  static PageContent ofLivePage() {
    return new PageContent(true);
  }

  boolean isLive() {
    return live;
  }

  /** Takes a part of a report, unless the page has a higher revision. */
  void add(ReportRecord part) {
    Summary report = newest.get(keyAndWindow(part));
    if (report == null || part.getRevision() >= report.revision) {
      put(part);
    }
  }

  /** Takes a part of a report, in place of any other revision. */
  void put(ReportRecord part) {
    KeyAndWindow keyAndWindow = keyAndWindow(part);
    Summary report = newest.get(keyAndWindow);
    long id = report == null ? nextNumber : report.id;
    if (report != null
        && (part.getRevision() != report.revision
            || part.getParts() != report.parts
            || Severity.of(part) != report.severity
            || report.partsSeen.contains(part.getPart()))) {
      remove(report);
      report = null;
    }
    if (report == null) {
      report = new Summary(nextNumber++, id, keyAndWindow, part);
      newest.put(keyAndWindow, report);
      mostSevereFirst.add(report);
      byAge(report).add(report);
      keyCharacters += keyAndWindow.characters();
    }
    report.partsSeen.add(part.getPart());
    report.details.add(part);
    report.listed += part.getEntries().size();
    for (EntryRecord entry : part.getEntries()) {
      addRow(new Row(nextNumber++, report, entry, magnitude(entry)));
    }
    while (newest.size() > MAX_REPORTS
        || (live && keyCharacters > MAX_KEY_CHARACTERS && newest.size() > 1)) {
      leaveOut(live ? oldest() : mostSevereFirst.last());
    }
  }

  private static KeyAndWindow keyAndWindow(ReportRecord part) {
    return new KeyAndWindow(part.getKey(), part.getWindowStart(), part.getWindowEnd());
  }

  private Set<Summary> byAge(Summary report) {
    return report.severity == Severity.CLEAN ? cleanByAge : othersByAge;
  }

  /** Clean reports and the others each have a right to half of the page. */
  private Summary oldest() {
    return (cleanByAge.size() >= othersByAge.size() ? cleanByAge : othersByAge).iterator().next();
  }

  private void leaveOut(Summary report) {
    remove(report);
    entriesOfReportsLeftOut += report.listed;
    long reports = report.partsSeen.contains(1) ? 1 : 0;
    reportsLeftOut.merge(report.severity, reports, Long::sum);
    report.caveatKinds.forEach(kind -> caveatsLeftOut.merge(kind, reports, Long::sum));
  }

  /** Returns whether any report, or any part of one, was left out. */
  boolean leftOutReports() {
    return !reportsLeftOut.isEmpty();
  }

  /** Returns the reports kept, the most severe first. */
  Collection<Summary> reports() {
    return mostSevereFirst;
  }

  /** Returns the entries kept, the heaviest first. */
  List<Row> rows() {
    return List.copyOf(heaviestFirst);
  }

  /** Returns how many reports, kept or left out, have each kind of caveat. */
  Map<String, Long> reportsByCaveat() {
    Map<String, Long> counts = new TreeMap<>(caveatsLeftOut);
    for (Summary report : mostSevereFirst) {
      report.caveatKinds.forEach(kind -> counts.merge(kind, 1L, Long::sum));
    }
    return counts;
  }

  long reportsLeftOut(Severity severity) {
    return reportsLeftOut.getOrDefault(severity, 0L);
  }

  long entriesLeftOut() {
    return entriesOfReportsLeftOut
        + mostSevereFirst.stream().mapToLong(Summary::entriesLeftOut).sum();
  }

  private void addRow(Row row) {
    heaviestFirst.add(row);
    fullestFirst.remove(row.report());
    row.report().rows.add(row);
    fullestFirst.add(row.report());
    rowCharacters += row.characters();
    while (heaviestFirst.size() > MAX_ROWS || rowCharacters > MAX_ROW_CHARACTERS) {
      remove(live ? fullestFirst.first().rows.last() : heaviestFirst.last());
    }
  }

  private void remove(Summary report) {
    newest.remove(report.keyAndWindow);
    mostSevereFirst.remove(report);
    byAge(report).remove(report);
    keyCharacters -= report.keyAndWindow.characters();
    List.copyOf(report.rows).forEach(this::remove);
  }

  private void remove(Row row) {
    heaviestFirst.remove(row);
    fullestFirst.remove(row.report());
    row.report().rows.remove(row);
    if (!row.report().rows.isEmpty()) {
      fullestFirst.add(row.report());
    }
    rowCharacters -= row.characters();
  }

  private static BigDecimal magnitude(EntryRecord entry) {
    return new BigDecimal(entry.getValue()).abs();
  }
}
