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
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Chooses what the page shows, in bounded memory: the newest revision of each report, and past the
 * limits the most severe reports and the heaviest entries. It counts all that it leaves out.
 */
final class PageContent {
  static final int MAX_REPORTS = 5_000;
  static final int MAX_ROWS = 20_000;

  /** Long ids lower the number of rows, so that a browser can still open the page. */
  private static final long MAX_ROW_CHARACTERS = 2_000_000;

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
  record KeyAndWindow(@Nullable String key, @Nullable Instant start, @Nullable Instant end) {}

  /** One entry in the table. */
  record Row(long number, Summary report, EntryRecord entry, BigDecimal magnitude) {
    int characters() {
      String key = report.keyAndWindow.key();
      return entry.getId().length()
          + (key == null ? 0 : key.length())
          + ExplanationText.lines(entry).stream().mapToInt(String::length).sum();
    }
  }

  /** One report without its entries. */
  static final class Summary {
    final long number;
    final KeyAndWindow keyAndWindow;
    final long revision;
    final Severity severity;
    final String status;
    final List<String> caveatKinds;
    final JoinedDetails details = new JoinedDetails();
    final String period;
    final String verdict;
    private final int parts;
    private final BigDecimal heaviest;
    private final Set<Integer> partsSeen = new HashSet<>();
    private final Set<Row> rows = new HashSet<>();
    private long listed;

    private Summary(long number, KeyAndWindow keyAndWindow, ReportRecord report) {
      this.number = number;
      this.keyAndWindow = keyAndWindow;
      revision = report.getRevision();
      severity = Severity.of(report);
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
  private final TreeSet<Row> heaviestFirst =
      new TreeSet<>(Comparator.comparing(Row::magnitude).reversed().thenComparingLong(Row::number));
  private final Map<Severity, Long> reportsLeftOut = new EnumMap<>(Severity.class);
  private final Map<String, Long> caveatsLeftOut = new HashMap<>();
  private long entriesOfReportsLeftOut;
  private long rowCharacters;
  private long nextNumber;

  void add(ReportRecord part) {
    KeyAndWindow keyAndWindow =
        new KeyAndWindow(part.getKey(), part.getWindowStart(), part.getWindowEnd());
    Summary report = newest.get(keyAndWindow);
    if (report != null && part.getRevision() < report.revision) {
      return;
    }
    if (report != null
        && (part.getRevision() > report.revision
            || part.getParts() != report.parts
            || Severity.of(part) != report.severity
            || report.partsSeen.contains(part.getPart()))) {
      remove(report);
      report = null;
    }
    if (report == null) {
      report = new Summary(nextNumber++, keyAndWindow, part);
      newest.put(keyAndWindow, report);
      mostSevereFirst.add(report);
    }
    report.partsSeen.add(part.getPart());
    report.details.add(part);
    report.listed += part.getEntries().size();
    for (EntryRecord entry : part.getEntries()) {
      addRow(new Row(nextNumber++, report, entry, magnitude(entry)));
    }
    if (newest.size() > MAX_REPORTS) {
      Summary leastSevere = mostSevereFirst.last();
      remove(leastSevere);
      entriesOfReportsLeftOut += leastSevere.listed;
      long reports = leastSevere.partsSeen.contains(1) ? 1 : 0;
      reportsLeftOut.merge(leastSevere.severity, reports, Long::sum);
      leastSevere.caveatKinds.forEach(kind -> caveatsLeftOut.merge(kind, reports, Long::sum));
    }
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
    row.report().rows.add(row);
    rowCharacters += row.characters();
    while (heaviestFirst.size() > MAX_ROWS || rowCharacters > MAX_ROW_CHARACTERS) {
      remove(heaviestFirst.last());
    }
  }

  private void remove(Summary report) {
    newest.remove(report.keyAndWindow);
    mostSevereFirst.remove(report);
    List.copyOf(report.rows).forEach(this::remove);
  }

  private void remove(Row row) {
    heaviestFirst.remove(row);
    row.report().rows.remove(row);
    rowCharacters -= row.characters();
  }

  private static BigDecimal magnitude(EntryRecord entry) {
    return new BigDecimal(entry.getValue()).abs();
  }
}
