package dev.ellzero.cli.internal.check;

import dev.ellzero.cli.Main;
import dev.ellzero.formats.internal.report.Verdict;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import picocli.CommandLine.ExitCode;

/** What {@code --check} found. It is all clear until it is told of something else. */
public final class CheckResult {
  private final List<String> doubts = new ArrayList<>();
  private long notZero;
  private long inDoubt;

  /** Counts newest revisions that have a verdict. */
  public CheckResult add(Verdict verdict, long reports) {
    notZero += verdict == Verdict.NOT_ZERO ? reports : 0;
    inDoubt += verdict == Verdict.IN_DOUBT ? reports : 0;
    return this;
  }

  /** Notes a reason why there can be no all-clear. */
  public CheckResult doubt(String reason) {
    doubts.add(reason);
    return this;
  }

  /** Notes such a reason if the count is above zero; the words follow the count. */
  public CheckResult doubt(long count, String one, String many) {
    return count > 0 ? doubt(counted(count, one, many)) : this;
  }

  /** Returns the exit status. */
  public int status() {
    if (notZero > 0) {
      return Main.NOT_ZERO;
    }
    return inDoubt == 0 && doubts.isEmpty() ? ExitCode.OK : Main.INCOMPLETE;
  }

  /** Returns the finding and its reasons, on one line. */
  public String line() {
    List<String> reasons = new ArrayList<>();
    if (notZero > 0) {
      reasons.add(counted(notZero, "report has", "reports have") + " ids that are not zero");
    }
    if (inDoubt > 0) {
      reasons.add(counted(inDoubt, "report has", "reports have") + " a caveat or no verified sums");
    }
    reasons.addAll(doubts);
    if (reasons.isEmpty()) {
      return "check: all clear";
    }
    return (notZero > 0 ? "check: " : "check: cannot tell: ") + String.join("; ", reasons);
  }

  private static String counted(long count, String one, String many) {
    return String.format(Locale.ROOT, "%,d %s", count, count == 1 ? one : many);
  }
}
