package dev.ellzero.flink.internal.settle;

import dev.ellzero.flink.Caveat;
import dev.ellzero.flink.Report;
import dev.ellzero.sketch.Status;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;

/** The UNSETTLED caveat: which reports need it, and the sentences that say why. */
public final class Unsettled {
  static final String INPUT_ENDED =
      "The input, or one side of it, ended within the settle time or had only one event time after it, so these ids may only be in flight.";
  static final String NOT_EXACT =
      "The ids that are not listed exactly could not be settled, and may only be in flight.";
  static final String REPORTED_EARLY =
      "More entries were waiting than a key may hold, so these were reported before the settle time"
          + " had passed.";
  static final String NEIGHBOUR_REPORTED_EARLY =
      "An earlier window was reported before its settle time had passed, and may list the partners.";
  static final String AFTER_NEIGHBOURS =
      "This window was reported after its neighbours had settled, and they may list the partners.";

  static final String OTHER_HALF =
      "A change here has its other half in a later window, where that may only be in flight.";

  private static final int MAX_SENTENCES = 3;

  private Unsettled() {}

  /** Returns the report without the caveat, unless it tells of ids that a partner could cancel. */
  public static Report onlyIfItMatters(Report report) {
    return canMatter(report) ? report : withCaveats(report, otherCaveats(report));
  }

  static boolean isMarked(Report report) {
    return report.caveats().stream().anyMatch(caveat -> caveat.kind() == Caveat.Kind.UNSETTLED);
  }

  private static List<Caveat> otherCaveats(Report report) {
    return report.caveats().stream()
        .filter(caveat -> caveat.kind() != Caveat.Kind.UNSETTLED)
        .toList();
  }

  /** Returns why a report may hide partners from the windows around it; nothing if it is whole. */
  static List<String> toNeighbours(Report report) {
    List<String> sentences = new ArrayList<>();
    if (report.status() != Status.EXACT) {
      sentences.add(
          "A window within the settle time is " + report.status() + ", and may hide the partners.");
    }
    report.caveats().forEach(caveat -> sentences.add(toNeighbours(caveat)));
    return sentences;
  }

  static String toNeighbours(Caveat caveat) {
    return "A window within the settle time has the caveat %s in %s, and may lack the partners."
        .formatted(caveat.kind(), caveat.source());
  }

  /**
   * Returns whether a report tells of ids that a partner elsewhere could cancel. One that is EXACT
   * and empty does not: what a neighbour may hide is in doubt in that neighbour's own report.
   */
  static boolean canMatter(Report report) {
    return report.status() == Status.EXACT
        ? report.decoded().estimatedSupport() > 0
        : report.status() != Status.FAILED;
  }

  /**
   * Returns the report with the caveat, if there is a reason, it can matter, and it has none yet.
   */
  static Report mark(Report report, List<String> reasons) {
    if (reasons.isEmpty() || !canMatter(report) || isMarked(report)) {
      return report;
    }
    String message =
        reasons.stream().distinct().limit(MAX_SENTENCES).collect(Collectors.joining(" "));
    List<Caveat> caveats = new ArrayList<>(report.caveats());
    caveats.add(new Caveat(Caveat.Kind.UNSETTLED, "", 0, message));
    return withCaveats(report, caveats);
  }

  private static Report withCaveats(Report report, List<Caveat> caveats) {
    return new Report(
        report.key(),
        report.windowStart(),
        report.windowEnd(),
        report.revision(),
        report.updates(),
        report.decoded(),
        report.requestId(),
        report.sources(),
        List.copyOf(caveats));
  }
}
