package dev.ellzero.flink.internal.settle;

import static dev.ellzero.flink.internal.settle.SettleHarness.MINUTE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.flink.Caveat;
import dev.ellzero.flink.Report;
import dev.ellzero.flink.internal.caveat.Cause;
import dev.ellzero.flink.internal.caveat.Notice;
import dev.ellzero.flink.internal.caveat.Span;
import dev.ellzero.flink.internal.decode.ReportRecords;
import dev.ellzero.flink.internal.fold.PreFoldOutput;
import dev.ellzero.formats.internal.report.Verdict;
import dev.ellzero.sketch.Status;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.flink.streaming.api.watermark.Watermark;
import org.apache.flink.streaming.runtime.watermarkstatus.WatermarkStatus;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class SettleOperatorTest {
  private static final Caveat REJECTED = new Caveat(Caveat.Kind.REJECTED, "got", 1, "Unreadable.");

  private SettleHarness job;

  private void start(int settleSeconds, int latenessMinutes) throws Exception {
    job = new SettleHarness(Duration.ofSeconds(settleSeconds), latenessMinutes, 1_000);
  }

  @AfterEach
  void stop() throws Exception {
    job.close();
  }

  /** Takes sums such as {@code a=1 b=-2}. */
  private static Report window(long minute, Status status, String sums, Caveat... caveats) {
    Map<String, BigDecimal> parsed = new LinkedHashMap<>();
    for (String sum : sums.isEmpty() ? new String[0] : sums.split(" ", -1)) {
      parsed.put(sum.split("=", 2)[0], new BigDecimal(sum.split("=", 2)[1]));
    }
    return SettleHarness.window("k", minute, status, parsed, caveats);
  }

  private void send(long minute, String sums, Caveat... caveats) throws Exception {
    job.send(window(minute, Status.EXACT, sums, caveats));
  }

  /** Sends the windows from 0 on. */
  private void sendAll(String... windows) throws Exception {
    for (int minute = 0; minute < windows.length; minute++) {
      send(minute, windows[minute]);
    }
  }

  /** Returns the new reports, each as its minute, revision, entries and caveats. */
  private List<String> reports() {
    return job.take().stream().map(SettleOperatorTest::describe).toList();
  }

  private static String describe(Report report) {
    if (report.status() == Status.EXACT) {
      assertThat(report.decoded().estimatedSupport()).isEqualTo(report.entries().size());
    }
    StringBuilder text = new StringBuilder();
    text.append(report.windowStart().toEpochMilli() / MINUTE)
        .append(" r")
        .append(report.revision());
    text.append(report.status() == Status.EXACT ? "" : " " + report.status());
    report.entries().forEach(entry -> text.append(" " + entry.id() + "=" + entry.value()));
    report.caveats().forEach(caveat -> text.append(" " + caveat.kind()));
    return text.toString();
  }

  @Test
  void aReportWaitsForItsSettleTimeAndListsOnlyWhatIsLeft() throws Exception {
    start(60, 0);
    send(0, "lost=1 flying=1 early=-1");
    job.closeWindow(0);
    assertThat(reports()).isEmpty();
    send(1, "flying=-1 early=1");
    job.closeWindow(1);
    assertThat(reports()).containsExactly("0 r0 lost=1");
    job.closeWindow(2);
    assertThat(job.take()).singleElement().matches(Report::allClear);
    assertThat(job.flink().numKeyedStateEntries() + job.flink().numEventTimeTimers()).isZero();
  }

  @Test
  void anIdIsListedOnceWithItsSumAtTheSettleTime() throws Exception {
    start(120, 0);
    sendAll("part=3 flip=3 grows=0.25 again=1", "part=-1 flip=-5 again=-1", "grows=9.75 again=1");
    job.closeWindow(9);
    assertThat(reports()).containsExactly("0 r0 grows=10 flip=-2 part=2", "1 r0", "2 r0 again=1");
  }

  @Test
  void aPartnerAfterTheSettleTimeIsListedInItsOwnWindow() throws Exception {
    start(120, 0);
    send(0, "slow=1 just=1");
    send(2, "just=-1");
    send(3, "slow=-1");
    job.closeWindow(9);
    assertThat(reports()).containsExactly("0 r0 slow=1", "2 r0", "3 r0 slow=-1");
  }

  @Test
  void aSettleTimeIsRoundedUpToWholeWindows() throws Exception {
    start(61, 0);
    sendAll("a=1 b=1", "", "a=-1", "b=-1");
    job.closeWindow(1);
    assertThat(reports()).isEmpty();
    job.closeWindow(2);
    assertThat(reports()).containsExactly("0 r0 b=1");
  }

  @Test
  void aReplayThatComesAfterLaterWindowsIsWaitedFor() throws Exception {
    start(60, 0);
    send(0, "a=1");
    job.closeWindow(0);
    job.send(window(1, Status.PARTIAL, ""));
    send(2, "b=-1");
    job.flink().processWatermark2(new Watermark(9 * MINUTE));
    job.flink().processWatermarkStatus1(WatermarkStatus.IDLE);
    job.waitForRevisions();
    job.restart();
    assertThat(reports()).isEmpty();
    send(1, "a=-1 b=1 lost=1");
    job.closeWindow(9);
    assertThat(reports()).containsExactly("0 r0", "1 r0 lost=1", "2 r0");
  }

  @Test
  void aWindowThatStaysPartialPutsItsNeighboursEntriesInDoubt() throws Exception {
    start(60, 0);
    sendAll("far=1", "before=1 seen=1", "", "after=-1", "beyond=1");
    job.send(window(2, Status.PARTIAL, "seen=-1 listed=1"));
    job.closeWindow(9);
    assertThat(reports())
        .containsExactly(
            "0 r0 far=1",
            "1 r0 before=1 UNSETTLED",
            "2 r0 PARTIAL listed=1 UNSETTLED",
            "3 r0 after=-1 UNSETTLED",
            "4 r0 beyond=1");
  }

  @Test
  void aPartialWindowWhoseListedEntriesCancelIsNeitherClearNorAProvenLoss() throws Exception {
    start(60, 0);
    job.send(window(0, Status.PARTIAL, "a=1"));
    send(1, "a=-1");
    job.closeWindow(9);
    Report partial = job.take().get(0);
    assertThat(partial.decoded().estimatedSupport()).isEqualTo(50);
    assertThat(Verdict.of(ReportRecords.whole(partial))).isEqualTo(Verdict.IN_DOUBT);
  }

  @Test
  void aNeighboursCaveatLeavesNoBareLossAndSparesAClearReport() throws Exception {
    start(60, 0);
    sendAll("a=1", "", "");
    send(1, "", REJECTED);
    job.closeWindow(9);
    List<Report> reports = job.take();
    assertThat(reports)
        .map(SettleOperatorTest::describe)
        .containsExactly("0 r0 a=1 UNSETTLED", "1 r0 REJECTED", "2 r0");
    assertThat(reports.get(0).caveats().get(0).message()).contains("REJECTED in got");
  }

  @Test
  void aCaveatThatEveryReportHasIsNotSaidTwice() throws Exception {
    start(60, 0);
    send(0, "a=1", REJECTED);
    send(1, "b=1", REJECTED);
    job.closeWindow(9);
    assertThat(reports()).containsExactly("0 r0 a=1 REJECTED", "1 r0 b=1 REJECTED");
  }

  @Test
  void aFaultOfEveryKeyCountsInAWindowWhereThisKeyHasNoReport() throws Exception {
    start(60, 0);
    job.broadcast(
        new PreFoldOutput.Broadcast(
            new Notice.Fault(Cause.unplaced(0), Span.of(2 * MINUTE, 2 * MINUTE), 1)));
    for (int minute = 0; minute < 7; minute++) {
      if (minute != 2 && minute < 5) {
        send(minute, "id" + minute + "=1");
      }
      job.closeWindow(minute);
      job.restart();
    }
    assertThat(reports())
        .containsExactly(
            "0 r0 id0=1", "1 r0 id1=1 UNSETTLED", "3 r0 id3=1 UNSETTLED", "4 r0 id4=1");
  }

  @Test
  void onlyEntriesWhoseSettleTimeTheInputDidNotReachAreUnsettled() throws Exception {
    start(90, 0);
    sendAll("a=1", "b=1", "", "c=1");
    job.read(0, 3 * MINUTE + 29_000, 3 * MINUTE + 29_001);
    job.read(1, 3 * MINUTE + 29_000, 3 * MINUTE + 29_001);
    job.restart();
    job.endInput(0);
    assertThat(reports())
        .containsExactly("0 r0 a=1", "1 r0 b=1 UNSETTLED", "2 r0", "3 r0 c=1 UNSETTLED");
  }

  @Test
  void aRevisionBeforeTheWindowHasSettledLeavesNoTrace() throws Exception {
    start(120, 5);
    send(0, "a=1 b=1");
    job.closeWindow(0);
    send(0, "b=1");
    job.waitForRevisions();
    job.closeWindow(20);
    assertThat(reports()).containsExactly("0 r0 b=1");
  }

  @Test
  void aLatePartnerRevisesTheSettledWindowThatListedItsId() throws Exception {
    start(60, 5);
    sendAll("a=1 b=1", "b=-1", "c=1");
    job.closeWindow(3);
    assertThat(reports()).containsExactly("0 r0 a=1", "1 r0", "2 r0 c=1");
    send(1, "a=-1 b=-1");
    job.restart();
    job.waitForRevisions();
    assertThat(reports()).containsExactly("0 r1");
    job.endInput(0);
    assertThat(reports()).isEmpty();
    assertThat(job.flink().numKeyedStateEntries()).isZero();
  }

  @Test
  void aRevisionThatOnlyAddsACaveatReachesTheNeighbours() throws Exception {
    start(60, 5);
    sendAll("a=1", "");
    job.closeWindow(3);
    assertThat(reports()).containsExactly("0 r0 a=1", "1 r0");
    send(1, "", REJECTED);
    job.waitForRevisions();
    assertThat(reports()).containsExactly("0 r1 a=1 UNSETTLED", "1 r1 REJECTED");
  }

  @Test
  void pastTheBoundTheOldestEntriesAreReportedEarly() throws Exception {
    job = new SettleHarness(Duration.ofMinutes(5), 0, 3);
    sendAll("a=1 b=1", "c=1");
    job.closeWindow(1);
    assertThat(reports()).isEmpty();
    send(2, "d=1");
    job.closeWindow(2);
    assertThat(reports()).containsExactly("0 r0 a=1 b=1 UNSETTLED");
    send(3, "a=-1 c=-1 d=-1");
    job.closeWindow(20);
    assertThat(reports()).containsExactly("1 r0", "2 r0", "3 r0 a=-1 UNSETTLED");
  }

  @Test
  void bothHalvesOfAChangeComeUnderTheFirstWindowAndLaterMessagesDoNot() throws Exception {
    start(60, 0);
    sendAll("o#paid=1 hot#1=1", "o#void=-1 o#next=1 hot#1=-1 hot#2=1", "o#next=-1 hot#2=-1");
    job.closeWindow(0);
    job.restart();
    job.closeWindow(9);
    assertThat(reports()).containsExactly("0 r0 o#paid=1 o#void=-1", "1 r0", "2 r0");
  }

  @Test
  void aWindowThatComesAfterItsNeighboursHaveSettledSaysSo() throws Exception {
    start(60, 0);
    job.closeWindow(5);
    job.restart();
    send(2, "a=-1");
    assertThat(reports()).containsExactly("2 r0 a=-1 UNSETTLED");
  }

  @Test
  void aMessageInFlightIsNotTheOtherHalfOfADuplicateOrALoss() throws Exception {
    start(60, 0);
    sendAll("dup#1=-1 lost#1=1", "dup#2=1 lost#2=-1", "dup#2=-1 lost#2=1");
    job.closeWindow(1);
    job.restart();
    assertThat(reports()).isEmpty();
    job.closeWindow(2);
    assertThat(reports()).containsExactly("0 r0 dup#1=-1 lost#1=1", "1 r0");
  }

  @Test
  void aWindowWithoutACandidateForItsOtherHalfWaitsNoLonger() throws Exception {
    start(60, 0);
    sendAll("a#1=1", "b#1=-1");
    job.closeWindow(1);
    assertThat(reports()).containsExactly("0 r0 a#1=1");
  }

  @Test
  void aChangeIsInDoubtIfItsLaterHalfIs() throws Exception {
    start(60, 0);
    sendAll("a#1=1", "a#2=-1");
    job.endInput(2 * MINUTE);
    assertThat(reports()).containsExactly("0 r0 a#1=1 a#2=-1 UNSETTLED", "1 r0");
  }

  @Test
  void entriesThatWaitForAnotherHalfCountTowardsTheBound() throws Exception {
    job = new SettleHarness(Duration.ofMinutes(2), 0, 2);
    sendAll("a#1=1", "", "a#2=-1", "b#1=1");
    job.closeWindow(3);
    assertThat(reports()).containsExactly("0 r0 a#1=1 UNSETTLED", "1 r0");
    job.closeWindow(9);
    assertThat(reports()).containsExactly("2 r0 a#2=-1 UNSETTLED", "3 r0 b#1=1");
  }

  @Test
  void aRecordDatedAheadDoesNotVouchForTheEndOfTheInputEvenOnBothSides() throws Exception {
    start(60, 0);
    sendAll("flying=1");
    job.read(0, 60 * MINUTE, 60 * MINUTE);
    job.read(1, 60 * MINUTE);
    job.restart();
    job.endInput(MINUTE - 2);
    assertThat(reports()).containsExactly("0 r0 flying=1 UNSETTLED");
  }

  @Test
  void aSideThatEndsEarlyLeavesNoBareLossAlthoughTheWatermarkGoesOn() throws Exception {
    job = new SettleHarness(Duration.ofMinutes(1), 0, 1_000, true);
    sendAll("lost=1", "", "cut=1");
    job.read(0, 2 * MINUTE, 2 * MINUTE + 1);
    job.read(1, 20 * MINUTE, 21 * MINUTE);
    job.closeWindow(19);
    assertThat(reports()).containsExactly("0 r0 lost=1");
    job.endInput(0);
    assertThat(reports()).containsExactly("1 r0", "2 r0 cut=1 UNSETTLED");
  }

  @Test
  void anAnswerKeepsTheCaveatOnlyIfItHasIds() throws Exception {
    start(60, 0);
    Caveat open = new Caveat(Caveat.Kind.UNSETTLED, "", 0, "Open.");
    assertThat(describe(Unsettled.onlyIfItMatters(window(0, Status.EXACT, "a=1", open))))
        .isEqualTo("0 r0 a=1 UNSETTLED");
    assertThat(describe(Unsettled.onlyIfItMatters(window(0, Status.EXACT, "", REJECTED, open))))
        .isEqualTo("0 r0 REJECTED");
  }
}
