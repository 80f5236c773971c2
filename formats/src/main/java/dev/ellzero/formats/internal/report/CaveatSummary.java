package dev.ellzero.formats.internal.report;

import dev.ellzero.avro.v2.CaveatRecord;
import dev.ellzero.avro.v2.ReportRecord;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Names the kinds of a report's caveats at the start of its {@code reason}, which is all that a
 * consumer of the v1 report schema sees of them. The text is stored on topics and parsed back, so
 * its wording is a format and does not change.
 */
public final class CaveatSummary {
  private static final String START = "caveats ";
  private static final String END = ": the report may not be true of the data";
  private static final String BEFORE_REASON = "; ";
  private static final Pattern SUMMARY =
      Pattern.compile(START + "(.+?)" + END + "(?:" + BEFORE_REASON + "(.*))?", Pattern.DOTALL);

  private CaveatSummary() {}

  /** Returns the report with the summary in its reason, or as it is if it has no caveat. */
  public static ReportRecord addTo(ReportRecord report) {
    if (report.getCaveats().isEmpty()) {
      return report;
    }
    String summary = START + String.join(", ", kinds(report.getCaveats())) + END;
    ReportRecord summed = ReportSchemas.copy(report);
    summed.setReason(
        report.getReason() == null ? summary : summary + BEFORE_REASON + report.getReason());
    return summed;
  }

  /**
   * Undoes {@link #addTo}. A kind that the summary names and the caveats lack becomes a caveat
   * without details, so a record that lost its header does not pass as all clear.
   */
  public static ReportRecord takeFrom(ReportRecord report) {
    Matcher summary = SUMMARY.matcher(report.getReason() == null ? "" : report.getReason());
    if (!summary.matches()) {
      return report;
    }
    ReportRecord plain = ReportSchemas.copy(report);
    plain.setReason(summary.group(2));
    plain.setCaveats(covering(report.getCaveats(), List.of(summary.group(1).split(", ", -1))));
    return plain;
  }

  /** Returns each kind once, sorted, so that all parts of a report get the same summary. */
  public static List<String> kinds(List<CaveatRecord> caveats) {
    return caveats.stream().map(CaveatRecord::getKind).distinct().sorted().toList();
  }

  /** Returns the caveats, and one without details for each of the kinds that they lack. */
  public static List<CaveatRecord> covering(List<CaveatRecord> caveats, List<String> kinds) {
    List<String> present = kinds(caveats);
    List<CaveatRecord> all = new ArrayList<>(caveats);
    kinds.stream()
        .filter(kind -> !present.contains(kind))
        .forEach(kind -> all.add(new CaveatRecord(kind, "", 0L, "")));
    return all;
  }

  /** Returns whether a caveat has more than its kind. */
  static boolean hasDetails(CaveatRecord caveat) {
    return !caveat.getSource().isEmpty() || !caveat.getMessage().isEmpty();
  }
}
