package dev.ellzero.cli.internal.check;

import dev.ellzero.cli.internal.command.ExitStatus;
import dev.ellzero.formats.internal.report.Verdict;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import picocli.CommandLine.ExitCode;

/**
 * What {@code --check} found. The result is all clear until a verdict or a doubt says otherwise.
 */
public final class CheckResult {
  private final List<String> doubts = new ArrayList<>();
  private long notZero;
  private long inDoubt;

  /** Adds a number of reports, each the newest revision, that have this verdict. */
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

  /**
   * Notes a doubt if the count is above zero. Its text is the count, then {@code one} or {@code
   * many}.
   */
  public CheckResult doubt(long count, String one, String many) {
    return count > 0 ? doubt(counted(count, one, many)) : this;
  }

  /** Returns the exit status. */
  public int status() {
    if (notZero > 0) {
      return ExitStatus.NOT_ZERO;
    }
    return inDoubt == 0 && doubts.isEmpty() ? ExitCode.OK : ExitStatus.INCOMPLETE;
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
