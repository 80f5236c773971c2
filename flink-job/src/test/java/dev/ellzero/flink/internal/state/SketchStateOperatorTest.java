package dev.ellzero.flink.internal.state;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.flink.Caveat;
import dev.ellzero.flink.internal.caveat.Cause;
import dev.ellzero.flink.internal.caveat.Notice;
import dev.ellzero.flink.internal.caveat.SourceName;
import dev.ellzero.flink.internal.caveat.Span;
import dev.ellzero.flink.internal.fold.PreFoldOutput;
import dev.ellzero.flink.internal.fold.TestSketches;
import dev.ellzero.flink.internal.request.PendingRequest;
import dev.ellzero.flink.internal.wire.CodecSerializer;
import dev.ellzero.formats.internal.time.Triggers;
import dev.ellzero.formats.internal.time.Windows;
import dev.ellzero.sketch.IdType;
import dev.ellzero.sketch.LocatedSpec;
import dev.ellzero.sketch.SketchSpec;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.runtime.checkpoint.OperatorSubtaskState;
import org.apache.flink.streaming.api.watermark.Watermark;
import org.apache.flink.streaming.runtime.watermarkstatus.WatermarkStatus;
import org.apache.flink.streaming.util.KeyedTwoInputStreamOperatorTestHarness;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class SketchStateOperatorTest {
  private static final SketchSpec SPEC = LocatedSpec.builder(10).idType(IdType.LONG).build();
  private static final List<SourceName> SOURCES = List.of(new SourceName(0, "in", 1));
  private static final long MINUTE = 60_000;

  private KeyedTwoInputStreamOperatorTestHarness<String, PreFoldOutput, PreFoldOutput, FiredSketch>
      harness;

  private void start(Triggers triggers, OperatorSubtaskState state) throws Exception {
    harness =
        new KeyedTwoInputStreamOperatorTestHarness<>(
            new SketchStateOperator(SPEC, triggers, SOURCES, Map.of()),
            sent -> FlinkKeys.of(sent.key()),
            null,
            Types.STRING);
    harness.setup(new CodecSerializer<>(new FiredSketch.Bytes()));
    harness.initializeState(state);
    harness.open();
  }

  private static Triggers minutes(int lateness) {
    Duration minute = Duration.ofMinutes(1);
    return new Triggers(
        new Windows(minute, minute, false, Duration.ofMinutes(lateness), Duration.ZERO),
        false,
        0,
        false,
        100);
  }

  private static Triggers totals() {
    return new Triggers(null, true, 1_000, true, 100);
  }

  @AfterEach
  void stop() throws Exception {
    harness.close();
  }

  private void update(String key, long pane) throws Exception {
    harness.processElement1(
        new PreFoldOutput.Partial(key, pane, TestSketches.ofOneUpdate(SPEC), false), 0);
  }

  private void notice(Cause cause, Span span) throws Exception {
    harness.processElement2(new PreFoldOutput.Broadcast(new Notice.Fault(cause, span, 1)), 0);
  }

  private void watermark(long time) throws Exception {
    harness.processBothWatermarks(new Watermark(time));
  }

  /** Returns the reports since the last call, each as its key, minute, revision and caveats. */
  private List<String> reports() {
    List<String> reports =
        harness.extractOutputValues().stream()
            .map(
                report ->
                    report.key()
                        + (report.windowStart() == null ? "" : " " + report.windowStart() / MINUTE)
                        + " r"
                        + report.revision()
                        + " "
                        + report.caveats().stream().map(Caveat::kind).toList())
            .sorted()
            .toList();
    harness.getOutput().clear();
    return reports;
  }

  @Test
  void aWindowWaitsForTheNoticesBeforeItsWatermark() throws Exception {
    start(minutes(0), null);
    update("a", 0);
    harness.processWatermark1(new Watermark(MINUTE));
    assertThat(reports()).isEmpty();
    notice(Cause.unplaced(0), Span.of(5, 5));
    harness.processWatermark2(new Watermark(MINUTE));
    assertThat(reports()).containsExactly("a 0 r0 [REJECTED]");
  }

  @Test
  void anUpdateBehindTheKeyedWatermarkIsARevisionWhicheverInputIsQuicker() throws Exception {
    start(minutes(5), null);
    watermark(1);
    update("a", 0);
    harness.processWatermark1(new Watermark(MINUTE));
    update("a", 0);
    update("b", MINUTE);
    assertThat(reports()).isEmpty();
    harness.processWatermark2(new Watermark(MINUTE));
    assertThat(reports()).containsExactly("a 0 r0 []", "a 0 r1 []");
  }

  @Test
  void aRevisionJustAfterARestoreWaitsForTheNoticesOfTheRestoredSplits() throws Exception {
    start(minutes(5), null);
    update("a", 0);
    watermark(MINUTE);
    OperatorSubtaskState saved = harness.snapshot(1, 1);
    harness.close();
    start(minutes(5), saved);
    update("a", 0);
    harness.processElement2(
        new PreFoldOutput.Broadcast(new Notice.Fault(Cause.unplaced(0), Span.ALL, 0)), 0);
    watermark(MINUTE);
    assertThat(reports()).containsExactly("a 0 r1 [REJECTED]");
  }

  @Test
  void aJobThatSettlesTellsOfALateUpdateInTheNextWindowAlsoAfterARestore() throws Exception {
    Windows windows = minutes(0).windows().settling(Duration.ofMinutes(5));
    Triggers settling = new Triggers(windows, false, 0, false, 100);
    start(settling, null);
    update(null, 0);
    watermark(3 * MINUTE);
    OperatorSubtaskState saved = harness.snapshot(1, 1);
    harness.close();
    start(settling, saved);
    watermark(1);
    update(null, 2 * MINUTE);
    watermark(4 * MINUTE);
    assertThat(reports()).containsExactly("null 3 r0 [REJECTED]");
  }

  @Test
  void aCheckpointLeavesNoUpdateWaiting() throws Exception {
    start(minutes(5), null);
    harness.processWatermark1(new Watermark(MINUTE));
    update("a", 0);
    harness.prepareSnapshotPreBarrier(1);
    OperatorSubtaskState saved = harness.snapshot(1, 1);
    harness.close();
    start(minutes(5), saved);
    watermark(MINUTE);
    assertThat(reports()).containsExactly("a 0 r0 []");
  }

  @Test
  void sendersThatWakeCloseNoWindowByTheBroadcastAlone() throws Exception {
    start(minutes(0), null);
    update("a", 0);
    harness.processWatermarkStatus1(WatermarkStatus.IDLE);
    harness.processWatermarkStatus2(WatermarkStatus.IDLE);
    harness.processWatermarkStatus2(WatermarkStatus.ACTIVE);
    harness.processWatermark2(new Watermark(MINUTE));
    assertThat(reports()).isEmpty();
    harness.processWatermarkStatus1(WatermarkStatus.ACTIVE);
    harness.processWatermark1(new Watermark(MINUTE));
    assertThat(reports()).containsExactly("a 0 r0 []");
  }

  /** Flink would drop a watermark that came after the idle status, and no window would settle. */
  @Test
  void theLastWatermarkGoesOutBeforeTheIdleStatus() throws Exception {
    start(minutes(0), null);
    harness.processWatermark1(new Watermark(MINUTE));
    harness.processWatermarkStatus1(WatermarkStatus.IDLE);
    harness.processWatermark2(new Watermark(MINUTE));
    harness.processWatermarkStatus2(WatermarkStatus.IDLE);
    assertThat(harness.getOutput()).containsExactly(new Watermark(MINUTE), WatermarkStatus.IDLE);
  }

  @Test
  void aNewCaveatRevisesTheWindowsThatItTouchesOnce() throws Exception {
    start(minutes(5), null);
    update("a", 0);
    update("a", MINUTE);
    update("b", MINUTE);
    watermark(2 * MINUTE);
    reports();
    notice(Cause.unplaced(0), Span.of(MINUTE, MINUTE));
    notice(Cause.unplaced(0), Span.of(MINUTE + 1, 9 * MINUTE));
    assertThat(reports()).containsExactly("a 1 r1 [REJECTED]", "b 1 r1 [REJECTED]");
  }

  @Test
  void aLateRecordIsToldOfByItsKeysNextReportOrByOneOfItsOwn() throws Exception {
    start(minutes(0), null);
    watermark(3 * MINUTE - 1);
    update("busy", 0);
    update("quiet", 0);
    update("busy", 5 * MINUTE);
    update("busy", 6 * MINUTE);
    update("other", 5 * MINUTE);
    watermark(7 * MINUTE);

    assertThat(harness.extractOutputValues().stream().flatMap(report -> report.caveats().stream()))
        .allMatch(
            caveat -> caveat.message().contains("1970-01-01T00:00:00Z to 1970-01-01T00:01:00Z"));
    assertThat(reports())
        .containsExactly(
            "busy 5 r0 [REJECTED]", "busy 6 r0 []", "other 5 r0 []", "quiet 3 r0 [REJECTED]");
    assertThat(harness.numKeyedStateEntries()).isZero();
  }

  @Test
  void theLastRecordOfAllIsToldOfThoughItIsLate() throws Exception {
    start(minutes(0), null);
    watermark(3 * MINUTE - 1);
    update(null, 0);
    watermark(9 * MINUTE);
    assertThat(reports()).isEmpty();
    watermark(Long.MAX_VALUE);
    assertThat(reports()).containsExactly("null 3 r0 [REJECTED]");
  }

  @Test
  void aCauseWithAThresholdHoldsOnceItIsReachedAcrossARestore() throws Exception {
    Cause twice = new Cause(Caveat.Kind.CHANGE_STREAM, 0, "A snapshot ended.", true, 2);
    start(totals(), null);
    update("a", 0);
    notice(twice, Span.ALL);
    watermark(0);
    assertThat(reports()).containsExactly("a r0 []");

    OperatorSubtaskState state = harness.snapshot(1, 0);
    harness.close();
    start(totals(), state);
    notice(twice, Span.ALL);
    watermark(1_000);
    assertThat(reports()).containsExactly("a r1 [CHANGE_STREAM]");
  }

  @Test
  void aTotalThatWasBehindIsReportedAgainWhenItHasCaughtUp() throws Exception {
    start(totals(), null);
    update("a", 0);
    notice(Cause.passing(Caveat.Kind.BEHIND, 0, "It had a backlog."), Span.of(0, 1_000));
    for (long time = 0; time <= 4_000; time += 1_000) {
      harness.setProcessingTime(time);
      watermark(time);
    }
    assertThat(reports()).containsExactly("a r0 [BEHIND]", "a r1 []");
  }

  @Test
  void aLastingLagRevisesATotalThatHasNotChanged() throws Exception {
    start(totals(), null);
    update("a", 0);
    Cause lag = Cause.passing(Caveat.Kind.BEHIND, 0, "The broker did not answer.");
    notice(lag, Span.of(2_000, 3_000));
    notice(lag, Span.of(6_000, 20_000));
    for (long time = 0; time <= 25_000; time += 1_000) {
      harness.setProcessingTime(time);
      watermark(time);
      if (time == 5_000) {
        assertThat(reports()).containsExactly("a r0 []");
      }
    }
    assertThat(reports()).containsExactly("a r1 [BEHIND]", "a r2 []");
  }

  @Test
  void aTotalWhoseWatermarkWasHeldUpInTheJobIsBehind() throws Exception {
    start(totals(), null);
    update("a", 0);
    harness.setProcessingTime(30_000);
    watermark(1_000);
    assertThat(reports()).containsExactly("a r0 [BEHIND]");
  }

  @Test
  void anAnswerWaitsForTheNoticesBeforeItsTicket() throws Exception {
    start(totals(), null);
    PreFoldOutput mark =
        new PreFoldOutput.Flushed(new PendingRequest(1, "r", "a", null, List.of()), 0, 1, 1);
    harness.processElement1(mark, 0);
    assertThat(harness.getSideOutput(SketchStateOperator.ANSWERS)).isNull();
    notice(Cause.unplaced(0), Span.ALL);
    harness.processElement2(mark, 0);
    assertThat(harness.getSideOutput(SketchStateOperator.ANSWERS).remove().getValue().caveats())
        .hasSize(1);
  }

  @Test
  void anAnswerForAWindowIsUnsettledUntilThatCloses() throws Exception {
    start(minutes(5), null);
    update("a", 0);
    assertThat(caveatsOfAnswer(1)).containsExactly(Caveat.Kind.UNSETTLED);
    watermark(MINUTE - 1);
    assertThat(caveatsOfAnswer(2)).isEmpty();
  }

  private List<Caveat.Kind> caveatsOfAnswer(int number) throws Exception {
    PreFoldOutput mark =
        new PreFoldOutput.Flushed(new PendingRequest(number, "r", "a", 0L, List.of()), 0, 1, 1);
    harness.processElement1(mark, 0);
    harness.processElement2(mark, 0);
    return harness.getSideOutput(SketchStateOperator.ANSWERS).remove().getValue().caveats().stream()
        .map(Caveat::kind)
        .toList();
  }
}
