package dev.ellzero.flink.internal.intake;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.flink.internal.read.TestLanes;
import dev.ellzero.flink.internal.time.PartitionClock;
import dev.ellzero.flink.internal.time.Windows;
import java.time.Duration;
import org.junit.jupiter.api.Test;

class BoardTest {
  private static final long SECOND = 1_000_000_000L;
  private static final long NOW = 1_000_000_000;
  private static final Duration MINUTE = Duration.ofMinutes(1);
  private static final TimeRules RULES =
      new TimeRules(
          new Windows(MINUTE, MINUTE, false, Duration.ZERO, Duration.ZERO), 0, NOW, 10_000, 30_000);

  private final Board board = new Board();

  /** One of two subtasks, with one of the topic's partitions. */
  private static Board.Post post(int subtask, int attempt, long time, long quietMs, int inAll) {
    Standing standing = new Standing(1);
    standing.count(0, 1, inAll);
    standing.add(TestLanes.at(time, quietMs, NOW), RULES, NOW);
    return new Board.Post(subtask, 2, attempt, false, standing, RULES);
  }

  @Test
  void timeIsThatOfTheSlowestPartitionThatIsNotIdle() {
    assertThat(board.post(post(0, 0, 500, 0, 2), 0)).isEqualTo(PartitionClock.NONE);
    assertThat(board.post(post(1, 0, 100, 9_000, 2), 0)).isEqualTo(99);
    assertThat(board.post(post(1, 0, 100, 10_000, 2), 0)).isEqualTo(499);
  }

  @Test
  void aBlockedSubtaskHoldsTimeThoughItWasIdle() {
    board.post(post(1, 0, 100, 20_000, 2), 0);
    assertThat(board.post(post(0, 0, 500, 0, 2), SECOND)).isEqualTo(499);
    assertThat(board.post(post(0, 0, 900, 0, 2), 4 * SECOND)).isEqualTo(PartitionClock.NONE);
  }

  @Test
  void aPartitionThatNobodyReadsYetHoldsTime() {
    board.post(post(0, 0, 500, 0, 2), 0);
    assertThat(board.post(post(1, 0, 600, 0, 3), 0)).isEqualTo(PartitionClock.NONE);
  }

  @Test
  void whatWasPostedBeforeARestartIsForgotten() {
    board.post(post(0, 0, 500, 0, 2), 0);
    board.post(post(1, 0, 600, 0, 2), 0);
    assertThat(board.post(post(0, 1, 300, 0, 2), 0)).isEqualTo(PartitionClock.NONE);
    assertThat(board.post(post(1, 1, 200, 0, 2), 0)).isEqualTo(199);
  }

  @Test
  void silenceClosesTheLastWindowButNoneThatTheWallClockIsStillIn() {
    board.post(post(0, 0, 500, 30_000, 2), 0);
    assertThat(board.post(post(1, 0, 600, 29_000, 2), 0)).isEqualTo(599);
    assertThat(board.post(post(1, 0, 600, 30_000, 2), 0)).isEqualTo(59_999);
    assertThat(board.post(post(1, 0, NOW - 1_000, 30_000, 2), 0))
        .isEqualTo(NOW)
        .isLessThan(RULES.windows().lastEnd(NOW - 1_000) - 1);
  }
}
