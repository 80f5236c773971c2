package dev.ellzero.flink.internal.state;

import static dev.ellzero.flink.internal.sender.TestHeartbeats.consumer;
import static dev.ellzero.flink.internal.sender.TestHeartbeats.producer;
import static dev.ellzero.flink.internal.sender.TestHeartbeats.read;
import static dev.ellzero.flink.internal.sender.TestHeartbeats.written;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.flink.Caveat;
import dev.ellzero.flink.internal.fold.CountedSketch;
import dev.ellzero.flink.internal.fold.PreFoldOutput;
import dev.ellzero.flink.internal.fold.SourceCounts;
import dev.ellzero.flink.internal.fold.TestSketches;
import dev.ellzero.flink.internal.sender.Coverage;
import dev.ellzero.flink.internal.sender.Heartbeat;
import dev.ellzero.flink.internal.sender.TestHeartbeats;
import dev.ellzero.flink.internal.wire.CodecSerializer;
import dev.ellzero.formats.internal.time.Triggers;
import dev.ellzero.formats.internal.time.Windows;
import dev.ellzero.sketch.IdType;
import dev.ellzero.sketch.LocatedSpec;
import dev.ellzero.sketch.Sketch;
import dev.ellzero.sketch.SketchSpec;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.runtime.checkpoint.OperatorSubtaskState;
import org.apache.flink.streaming.api.watermark.Watermark;
import org.apache.flink.streaming.util.KeyedTwoInputStreamOperatorTestHarness;
import org.apache.flink.streaming.util.OperatorSnapshotUtil;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SendersReviseTheirWindowsTest {
  private static final SketchSpec SPEC = LocatedSpec.builder(10).idType(IdType.LONG).build();
  private static final long MINUTE = 60_000;

  /** It is never made again: a change that fails with it needs a migration. */
  private static final String FIXTURE = "src/test/resources/senders.snapshot";

  private KeyedTwoInputStreamOperatorTestHarness<String, PreFoldOutput, PreFoldOutput, FiredSketch>
      harness;

  private void start(OperatorSubtaskState state) throws Exception {
    Duration minute = Duration.ofMinutes(1);
    Windows windows = new Windows(minute, minute, false, Duration.ofMinutes(5), Duration.ZERO);
    harness =
        new KeyedTwoInputStreamOperatorTestHarness<>(
            new SketchStateOperator(
                SPEC,
                new Triggers(windows, false, 0, false, 100),
                TestHeartbeats.SOURCES,
                Map.of()),
            sent -> FlinkKeys.of(sent.key()),
            null,
            Types.STRING);
    harness.setup(new CodecSerializer<>(new FiredSketch.Bytes()));
    harness.initializeState(state);
    harness.open();
    harness.setProcessingTime(100 * MINUTE);
  }

  @AfterEach
  void stop() throws Exception {
    harness.close();
  }

  private void sketch(Coverage coverage) throws Exception {
    harness.processElement1(
        new PreFoldOutput.Partial("orders", 0, TestSketches.ofOneUpdate(SPEC), false, coverage), 0);
  }

  private void heard(Heartbeat heartbeat, long watermark) throws Exception {
    harness.processElement2(new PreFoldOutput.Heard(heartbeat, watermark), 0);
  }

  private List<String> after(long watermark) throws Exception {
    harness.processBothWatermarks(new Watermark(watermark));
    return reports();
  }

  private List<String> reports() {
    List<String> reports =
        harness.extractOutputValues().stream()
            .map(r -> "r" + r.revision() + r.caveats().stream().map(Caveat::kind).toList())
            .toList();
    harness.getOutput().clear();
    return reports;
  }

  @Test
  void aCaveatIsLiftedAtTheCheckpointAfterItsGroupHasCaughtUpAlsoAcrossARestore() throws Exception {
    start(null);
    sketch(written(0, 9));
    heard(producer("p", 0, MINUTE + 2_000, false), 0);
    heard(consumer("c", 0, MINUTE + 2_000, false, read(0, 5)), 0);
    assertThat(after(MINUTE)).containsExactly("r0[BEHIND]");
    harness.prepareSnapshotPreBarrier(1);
    OperatorSubtaskState saved = harness.snapshot(1, 1);
    assertThat(reports()).isEmpty();

    for (OperatorSubtaskState state :
        List.of(saved, OperatorSnapshotUtil.readStateHandle(FIXTURE))) {
      harness.close();
      start(state);
      heard(consumer("c", 0, MINUTE + 4_000, false, read(0, 9)), MINUTE);
      harness.prepareSnapshotPreBarrier(2);
      assertThat(reports()).containsExactly("r1[]");
      harness.prepareSnapshotPreBarrier(3);
      heard(producer("p", 0, MINUTE + 4_000, true), MINUTE);
      assertThat(after(7 * MINUTE)).isEmpty();
      assertThat(harness.numKeyedStateEntries()).isZero();
    }
  }

  @Test
  void aHeartbeatDoesNotVouchForSketchesThatItMayHaveOvertaken() throws Exception {
    start(null);
    sketch(written(0, 9));
    heard(producer("p", 0, MINUTE + 2_000, true), 0);
    heard(consumer("c", 0, 0, false, List.of()), 0);
    heard(consumer("c", 0, MINUTE + 2_000, false, read(0, 9)), MINUTE);
    assertThat(after(MINUTE)).singleElement().asString().contains("BEHIND");
    assertThat(after(7 * MINUTE)).containsExactly("r1[]");
  }

  @Test
  void aWindowThatHasCancelledKeepsNoCountersAndCanStillBeRevised() throws Exception {
    start(null);
    Sketch cancelled = SPEC.newSketch();
    LongStream.range(-500, 500).forEach(n -> cancelled.update(n < 0 ? -n : n + 1, n < 0 ? 1 : -1));
    CountedSketch counted = new CountedSketch(cancelled, 1_000, new SourceCounts());
    harness.processElement1(
        new PreFoldOutput.Partial("orders", 0, counted, false, new Coverage()), 0);
    long before = harness.snapshot(1, 1).getManagedKeyedState().getStateSize();
    after(MINUTE);
    assertThat(harness.snapshot(2, 2).getManagedKeyedState().getStateSize())
        .isLessThan(before - SPEC.maxBytes() / 2);
    sketch(new Coverage());
    CountedSketch revised = harness.extractOutputValues().get(0).counted();
    assertThat(revised.updates()).isEqualTo(1_001);
    assertThat(revised.sketch(SPEC).decode().entries()).hasSize(1);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aProducerThatDiesBeforeItHasToldOfAWindowStillPutsItInDoubt(boolean atOnce)
      throws Exception {
    start(null);
    sketch(written(0, 9));
    heard(producer("killed", 0, MINUTE + 4_000, false), 0);
    heard(producer("closed", 0, 2 * MINUTE + 4_000, true), 0);
    heard(consumer("c", 0, MINUTE, true, read(0, 9)), 0);
    List<String> reports = new ArrayList<>();
    for (long time = MINUTE; !atOnce && time < 4 * MINUTE; time += 1_000) {
      reports.addAll(after(time));
    }
    reports.addAll(after(Long.MAX_VALUE));
    assertThat(reports).containsExactly("r0[]", "r0[SENDER_MISSING]");
  }

  @Test
  void withoutOffsetsTheCaveatIsLiftedAsTheLatenessEnds() throws Exception {
    start(null);
    sketch(new Coverage());
    heard(producer("p", 0, MINUTE, true), 0);
    heard(consumer("c", 0, 9 * MINUTE, false, List.of()), 0);
    assertThat(after(MINUTE)).containsExactly("r0[BEHIND]");
    assertThat(after(6 * MINUTE - 2)).isEmpty();
    assertThat(after(6 * MINUTE - 1)).containsExactly("r1[]");
  }
}
