package dev.ellzero.formats.internal.report;

import dev.ellzero.avro.ReportStatus;
import dev.ellzero.avro.v2.CaveatRecord;
import dev.ellzero.avro.v2.EntryRecord;
import dev.ellzero.avro.v2.KindCounts;
import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.avro.v2.SourceRecord;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** The sentences that describe a report, shared by the table and the HTML page. */
final class ReportText {
  private ReportText() {}

  /** Returns the window's bounds, or that there are none. */
  static String period(ReportRecord report) {
    return report.getWindowStart() == null
        ? "running total"
        : report.getWindowStart() + " to " + report.getWindowEnd();
  }

  /** Returns the finding, and then what to do about it, if anything: one sentence each. */
  static List<String> verdict(ReportRecord report) {
    List<String> sentences = new ArrayList<>();
    KindCounts kinds = report.getKinds();
    if (kinds != null) {
      sentences.add(
          String.format(
              Locale.ROOT,
              "%,d lost, %,d extra, %,d changed.",
              kinds.getLost(),
              kinds.getExtra(),
              kinds.getChanged()));
    }
    sentences.add(finding(report));
    if (!report.getCaveats().isEmpty() && report.getEstimatedSupport() > 0) {
      sentences.add("That is of what was read, and may not be true of the data.");
    }
    if (report.getMissedBelow() != null) {
      sentences.add(
          "An entry below " + TerminalText.safe(report.getMissedBelow()) + " may be missing.");
    }
    if (report.getSuggestedCapacity() != null) {
      sentences.add("--capacity " + report.getSuggestedCapacity() + " would list them all.");
    }
    // Past capacity, the decoder's reason only repeats the finding and the suggestion.
    if (report.getReason() != null
        && (report.getSuggestedCapacity() == null || report.getStatus() == ReportStatus.FAILED)) {
      sentences.add("Reason: " + TerminalText.safe(report.getReason()));
    } else if (report.getReason() != null) {
      ReasonNotes.in(report.getReason()).map(TerminalText::safe).ifPresent(sentences::add);
    }
    return sentences;
  }

  /** Returns the status, and the kinds of the caveats that qualify it. */
  static String status(ReportRecord report) {
    List<String> kinds = CaveatSummary.kinds(report.getCaveats());
    return report.getStatus()
        + (kinds.isEmpty() ? "" : " but " + TerminalText.safe(String.join(", ", kinds)));
  }

  /** Returns a source's sign, name, count and sum on one line. */
  static String source(SourceRecord source) {
    return (source.getSign() < 0 ? "minus " : "plus ")
        + TerminalText.literal(source.getName())
        + ": "
        + count(source.getUpdates(), "update", "updates")
        + ", sum "
        + TerminalText.safe(source.getSum());
  }

  /** Returns a caveat on one line. */
  static String caveat(CaveatRecord caveat) {
    String kind = "Caveat " + TerminalText.safe(caveat.getKind());
    if (!CaveatSummary.hasDetails(caveat)) {
      return kind + ": the details are in another part, or in a Kafka header that was dropped";
    }
    return kind
        + (caveat.getSource().isEmpty() ? "" : " in " + TerminalText.literal(caveat.getSource()))
        + (caveat.getCount() > 0 ? String.format(Locale.ROOT, " (%,d)", caveat.getCount()) : "")
        + ": "
        + TerminalText.safe(caveat.getMessage());
  }

  /** Returns, after a gap, how many records changed if an entry's kind leaves that unsaid. */
  static String changedRecords(EntryRecord entry, String gap) {
    Long changed = entry.getChangedRecords();
    return changed == null ? "" : gap + "(" + count(changed, "record", "records") + " changed)";
  }

  /** Returns a count with its noun, such as "1 entry" or "1,200 entries". */
  static String count(long count, String one, String many) {
    return String.format(Locale.ROOT, "%,d %s", count, count == 1 ? one : many);
  }

  private static String finding(ReportRecord report) {
    String updates = count(report.getUpdates(), "update", "updates");
    String left =
        (report.getKinds() == null
                ? count(report.getEstimatedSupport(), "id is", "ids are") + " not zero"
                : count(report.getEstimatedSupport(), "id differs", "ids differ"))
            + " after "
            + updates;
    int listed = report.getEntries().size();
    boolean whole = report.getParts() == 1;
    // A part may have no entries although its report has some.
    boolean none = listed == 0 && report.getPart() == 1;
    return switch (report.getStatus()) {
      case EXACT -> {
        if (report.getEstimatedSupport() == 0 && !report.getCaveats().isEmpty()) {
          yield "Not all clear: no id is left after " + updates + ", but the input is in doubt.";
        }
        if (report.getEstimatedSupport() == 0) {
          yield report.getUpdates() == 0 ? "No updates." : "Everything cancelled: " + updates + ".";
        }
        long filtered = whole ? report.getEstimatedSupport() - listed : 0;
        yield filtered > 0
            ? left + "; " + count(filtered, "is", "are") + " below the minimum and not listed."
            : left + ".";
      }
      case PARTIAL ->
          "About "
              + left
              + ", more than fit; "
              + (none ? "none can be listed." : "those listed are right, others are missing.");
      case APPROXIMATE ->
          "About "
              + left
              + (none
                  ? "; no entry is heavy enough to be listed."
                  : "; these are the heaviest, each with a bound on its error.");
      case FAILED -> "No answer could be verified after " + updates + ".";
    };
  }
}
