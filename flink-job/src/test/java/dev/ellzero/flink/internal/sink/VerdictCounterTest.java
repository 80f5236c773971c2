package dev.ellzero.flink.internal.sink;

import static dev.ellzero.flink.internal.sink.TestReports.REJECTED;
import static dev.ellzero.flink.internal.sink.TestReports.total;
import static dev.ellzero.flink.internal.sink.TestReports.window;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.avro.v2.ReportRecord;
import java.util.List;
import java.util.stream.Stream;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.api.java.tuple.Tuple3;
import org.apache.flink.runtime.checkpoint.OperatorSubtaskState;
import org.apache.flink.streaming.api.operators.KeyedProcessOperator;
import org.apache.flink.streaming.util.KeyedOneInputStreamOperatorTestHarness;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class VerdictCounterTest {
  private VerdictCounter counter;
  private KeyedOneInputStreamOperatorTestHarness<String, Tuple3<String, Long, String>, Void>
      harness;

  @AfterEach
  void close() throws Exception {
    harness.close();
  }

  @Test
  void onlyTheNewestRevisionOfEachKeyCounts() throws Exception {
    start(0, null);

    send(total("a", 0, 3), total("b", 0, 3), total("c", 0, 3, REJECTED));
    assertThat(judgedNotZeroAndInDoubt()).containsExactly(3L, 2L, 1L);

    send(total("a", 1, 0), total("b", 1, 0, REJECTED), total("c", 1, 0));
    assertThat(judgedNotZeroAndInDoubt()).containsExactly(6L, 0L, 1L);
    assertThat(harness.numKeyedStateEntries()).isEqualTo(1);
  }

  @Test
  void aWindowIsRememberedOnlyWhileItCanBeRevised() throws Exception {
    start(500, null);
    send(window("a", 1_000, 0, 1), window("a", 2_000, 0, 1), window("b", 1_000, 0, 1));

    harness.processWatermark(1_498);
    send(window("a", 1_000, 1, 0));
    harness.processWatermark(2_499);

    assertThat(judgedNotZeroAndInDoubt()).containsExactly(4L, 2L, 0L);
    assertThat(harness.numKeyedStateEntries()).isZero();
  }

  @Test
  void aWindowWithoutLatenessCanBeReplayedUntilTheWatermarkPassesIt() throws Exception {
    start(0, null);

    send(window("a", 1_000, 0, 1), window("a", 2_000, 0, 0), window("a", 1_000, 1, 2));
    harness.processWatermark(999);

    assertThat(judgedNotZeroAndInDoubt()).containsExactly(3L, 1L, 0L);
    assertThat(harness.numKeyedStateEntries() + harness.numEventTimeTimers()).isZero();
  }

  @Test
  void aRevisionAfterARestoreReplacesOneFromBefore() throws Exception {
    start(0, null);
    send(total("a", 0, 3), total("b", 0, 0, REJECTED));
    OperatorSubtaskState fresh = harness.snapshot(1, 0);

    for (OperatorSubtaskState state : List.of(fresh, StoredSnapshots.read("verdict-counter"))) {
      harness.close();
      start(0, state);
      assertThat(judgedNotZeroAndInDoubt()).containsExactly(2L, 1L, 1L);
      send(total("a", 1, 0));
      assertThat(judgedNotZeroAndInDoubt()).containsExactly(3L, 0L, 1L);
    }
  }

  private void start(long retention, OperatorSubtaskState state) throws Exception {
    counter = new VerdictCounter(retention);
    harness =
        new KeyedOneInputStreamOperatorTestHarness<>(
            new KeyedProcessOperator<>(counter), VerdictCounter::keyAndWindow, Types.STRING);
    harness.initializeState(state);
    harness.open();
  }

  private void send(ReportRecord... reports) throws Exception {
    for (ReportRecord report : reports) {
      harness.processElement(VerdictCounter.judge(report), 0);
    }
  }

  private List<Long> judgedNotZeroAndInDoubt() {
    return Stream.of(VerdictCounter.JUDGED, VerdictCounter.NOT_ZERO, VerdictCounter.IN_DOUBT)
        .map(name -> counter.getRuntimeContext().getLongCounter(name).getLocalValue())
        .toList();
  }
}
