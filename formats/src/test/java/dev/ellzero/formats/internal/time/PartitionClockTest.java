package dev.ellzero.formats.internal.time;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class PartitionClockTest {
  private static final long JUMP = 100;
  private static final long NOW = 1_000_000;

  private static PartitionClock after(long... times) {
    PartitionClock clock = new PartitionClock();
    for (long time : times) {
      clock.observe(time, NOW, 0, JUMP);
    }
    return clock;
  }

  private static long latest(long... times) {
    return after(times).watermark(0) + 1;
  }

  @Test
  void followsTheLatestRecord() {
    assertThat(latest(10, 30, 20, 90, 40)).isEqualTo(90);
  }

  @Test
  void oneRecordFarAheadMovesNothingWhereverItStands() {
    assertThat(latest(5_000, 10, 20)).isEqualTo(20);
    assertThat(latest(10, 5_000, 20)).isEqualTo(20);
    assertThat(latest(10, 20, 5_000)).isEqualTo(20);
    assertThat(latest(10, 20, 5_000, 30, 5_001, 40)).isEqualTo(40);
  }

  @Test
  void twoRecordsInARowConfirmAJump() {
    assertThat(latest(10, 20, 5_000, 5_010)).isEqualTo(5_010);
    assertThat(latest(10, 20, 5_000, 9_000)).isEqualTo(5_000);
  }

  @Test
  void oneRecordAfterThePresentMovesNothing() {
    assertThat(latest(NOW - 20, NOW - 10, NOW + 50)).isEqualTo(NOW - 10);
    assertThat(latest(NOW + 50, NOW - 10)).isEqualTo(NOW - 10);
  }

  @Test
  void theClockNeverPassesThePresent() {
    assertThat(latest(NOW - 20, NOW - 10, NOW + 5_000, NOW + 5_001)).isEqualTo(NOW);
    assertThat(after(NOW + 5_000, NOW + 5_001).latestWhenQuiet(JUMP, NOW)).isEqualTo(NOW + 5_001);
  }

  @Test
  void oneRecordWhoseTimestampIsAheadTooMovesNothing() {
    PartitionClock clock = new PartitionClock();
    for (long time : new long[] {10, 11, 12, 60, 13}) {
      clock.observe(time, time, 5, JUMP);
      assertThat(clock.watermark(0)).isLessThan(13);
    }
    assertThat(clock.watermark(0)).isEqualTo(12);
  }

  @Test
  void timestampsThatAreMissingOrAgesOldDoNotHoldTheClock() {
    for (long timestamp : new long[] {-1, 0}) {
      PartitionClock clock = new PartitionClock();
      for (long time = 1_700_000_000_000L; time <= 1_700_000_000_100L; time += 50) {
        clock.observe(time, timestamp, 0, JUMP);
      }
      assertThat(clock.watermark(0) + 1).isEqualTo(1_700_000_000_050L);
    }
  }

  @Test
  void aQuietPartitionsLastRecordCountsIfItIsOfThePresentOrTheOnlyOne() {
    assertThat(after(10, 20, 5_000).latestWhenQuiet(JUMP, NOW)).isEqualTo(20);
    assertThat(after(10, 20, NOW - 5).latestWhenQuiet(JUMP, NOW)).isEqualTo(NOW - 5);
    assertThat(after(5_000).latestWhenQuiet(JUMP, NOW)).isEqualTo(5_000);
  }
}
