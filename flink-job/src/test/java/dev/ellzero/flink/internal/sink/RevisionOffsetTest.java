package dev.ellzero.flink.internal.sink;

import static dev.ellzero.flink.internal.sink.TestReports.REJECTED;
import static dev.ellzero.flink.internal.sink.TestReports.total;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.flink.internal.decode.ReportRecordCodec;
import dev.ellzero.flink.internal.wire.CodecSerializer;
import org.apache.flink.runtime.checkpoint.OperatorSubtaskState;
import org.apache.flink.streaming.api.operators.StreamMap;
import org.apache.flink.streaming.util.AbstractStreamOperatorTestHarness;
import org.apache.flink.streaming.util.OneInputStreamOperatorTestHarness;
import org.junit.jupiter.api.Test;

class RevisionOffsetTest {
  private static final int KEY_GROUPS = 128;

  @Test
  void aFreshRunStartsAtItsFirstRevisionAndChangesNothingElse() throws Exception {
    assertThat(raised(harness(40, 1, 0), null)).isEqualTo(total("a", 42, 1, REJECTED));
  }

  @Test
  void everySubtaskKeepsItAfterARescaleWhateverTheTopicHoldsNow() throws Exception {
    OperatorSubtaskState state = snapshot(harness(40, 1, 0));

    for (int subtask = 0; subtask < 3; subtask++) {
      OperatorSubtaskState share =
          AbstractStreamOperatorTestHarness.repartitionOperatorState(
              state, KEY_GROUPS, 1, 3, subtask);
      assertThat(raised(harness(99, 3, subtask), share).getRevision()).isEqualTo(42);
    }
  }

  @Test
  void itsStoredStateIsStillRead() throws Exception {
    assertThat(raised(harness(99, 1, 0), StoredSnapshots.read("revision-offset")).getRevision())
        .isEqualTo(42);
  }

  @Test
  void stateThatLacksItCountsFromZero() throws Exception {
    OperatorSubtaskState without =
        snapshot(
            new OneInputStreamOperatorTestHarness<>(
                new StreamMap<>(new OutputCounters.OfReports(Consoles.SYSTEM)), KEY_GROUPS, 1, 0));

    assertThat(raised(harness(99, 1, 0), without).getRevision()).isEqualTo(2);
  }

  private static OneInputStreamOperatorTestHarness<ReportRecord, ReportRecord> harness(
      long first, int parallelism, int subtask) throws Exception {
    return new OneInputStreamOperatorTestHarness<>(
        new StreamMap<>(new RevisionOffset(first)), KEY_GROUPS, parallelism, subtask);
  }

  private static OperatorSubtaskState snapshot(
      OneInputStreamOperatorTestHarness<ReportRecord, ReportRecord> harness) throws Exception {
    harness.open();
    OperatorSubtaskState state = harness.snapshot(1, 0);
    harness.close();
    return state;
  }

  private static ReportRecord raised(
      OneInputStreamOperatorTestHarness<ReportRecord, ReportRecord> harness,
      OperatorSubtaskState state)
      throws Exception {
    harness.setup(new CodecSerializer<>(new ReportRecordCodec()));
    harness.initializeState(state);
    harness.open();
    harness.processElement(total("a", 2, 1, REJECTED), 0);
    harness.close();
    return harness.extractOutputValues().get(0);
  }
}
