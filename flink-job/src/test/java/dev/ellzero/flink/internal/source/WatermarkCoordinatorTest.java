package dev.ellzero.flink.internal.source;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.flink.internal.source.reader.TestPartitions;
import dev.ellzero.formats.internal.time.PartitionClock;
import dev.ellzero.formats.internal.time.Windows;
import java.time.Duration;
import org.junit.jupiter.api.Test;

class WatermarkCoordinatorTest {
  private static final long SECOND = 1_000_000_000L;
  private static final long NOW = 1_000_000_000;
  private static final Duration MINUTE = Duration.ofMinutes(1);
  private static final WatermarkSettings RULES =
      new WatermarkSettings(
          new Windows(MINUTE, MINUTE, false, Duration.ZERO, Duration.ZERO), 0, NOW, 10_000, 30_000);

  private final WatermarkCoordinator coordinator = new WatermarkCoordinator();

  /** Posts for one of two subtasks, with one of the topic's partitions. Returns the watermark. */
  private long report(int subtask, int attempt, long time, long quietMs, int inAll, long second) {
    PartitionProgress progress = new PartitionProgress(1);
    progress.count(0, 1, inAll);
    progress.add(
        TestPartitions.at(time, quietMs, NOW, second * SECOND), RULES, NOW, second * SECOND);
    long[] reply =
        coordinator.report(
            new WatermarkCoordinator.SubtaskProgress(subtask, 2, attempt, false, progress, RULES),
            second * SECOND);
    return reply.length == 0 ? PartitionClock.NONE : reply[0];
  }

  /** Both subtasks post at one moment. */
  private long both(long second, long time, long quietMs, long otherTime, long otherQuietMs) {
    report(0, 0, time, quietMs, 2, second);
    return report(1, 0, otherTime, otherQuietMs, 2, second);
  }

  @Test
  void timeIsThatOfTheSlowestPartitionThatIsNotIdle() {
    assertThat(report(0, 0, 500, 0, 2, 0)).isEqualTo(PartitionClock.NONE);
    assertThat(report(1, 0, 100, 0, 2, 0)).isEqualTo(99);
    assertThat(both(9, 500, 0, 100, 9_000)).isEqualTo(99);
    assertThat(both(10, 500, 0, 100, 10_000)).isEqualTo(499);
  }

  @Test
  void anIdlePartitionIsWaitedForAgainWhenAnotherWakes() {
    both(0, 100, 0, 100, 0);
    assertThat(both(20, 100, 20_000, 100, 20_000)).isEqualTo(99);
    assertThat(both(21, 9_000, 0, 100, 21_000)).isEqualTo(99);
    assertThat(both(30, 9_000, 9_000, 100, 30_000)).isEqualTo(99);
    assertThat(both(31, 9_000, 10_000, 100, 31_000)).isEqualTo(8_999);
  }

  @Test
  void aBlockedSubtaskHoldsTimeThoughItWasIdle() {
    both(0, 500, 0, 100, 10_000);
    assertThat(both(10, 500, 0, 100, 20_000)).isEqualTo(499);
    assertThat(report(0, 0, 900, 0, 2, 14)).isEqualTo(PartitionClock.NONE);
  }

  @Test
  void aPartitionThatNobodyReadsYetHoldsTime() {
    report(0, 0, 500, 0, 2, 0);
    assertThat(report(1, 0, 600, 0, 3, 0)).isEqualTo(PartitionClock.NONE);
  }

  @Test
  void whatWasPostedBeforeARestartIsForgotten() {
    both(0, 500, 0, 600, 0);
    assertThat(report(0, 1, 300, 0, 2, 0)).isEqualTo(PartitionClock.NONE);
    assertThat(report(1, 1, 200, 0, 2, 0)).isEqualTo(199);
  }

  @Test
  void silenceLetsTheLastWindowSettleButLeavesRoomForDelayedRecords() {
    WatermarkSettings rules =
        new WatermarkSettings(
            RULES.windows().settling(Duration.ofSeconds(90)), 0, NOW, 10_000, 30_000);

    assertThat(afterSilence(500, 29_000, rules)).isEqualTo(499);
    assertThat(afterSilence(500, 30_000, rules)).isEqualTo(179_999);
    assertThat(afterSilence(NOW - 110_000, 30_000, rules)).isEqualTo(NOW - 30_000);
    assertThat(afterSilence(NOW - 35_000, 30_000, rules)).isEqualTo(NOW);
  }

  private static long afterSilence(long time, long quietMs, WatermarkSettings rules) {
    PartitionProgress progress = new PartitionProgress(1);
    progress.add(TestPartitions.at(time, quietMs, NOW, 0), rules, NOW, 0);
    return progress.watermark(rules, PartitionClock.NONE);
  }

  @Test
  void silenceClosesTheLastWindowButNoneThatTheWallClockIsStillIn() {
    both(0, 500, 0, 600, 0);
    assertThat(both(29, 500, 30_000, 600, 29_000)).isEqualTo(599);
    assertThat(both(30, 500, 30_000, 600, 30_000)).isEqualTo(59_999);
    assertThat(both(31, 500, 30_000, NOW - 1_000, 30_000))
        .isEqualTo(NOW)
        .isLessThan(RULES.windows().lastEnd(NOW - 1_000) - 1);
  }
}
