package dev.ellzero.flink.internal.source.reader;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class EndOffsetHistoryTest {
  private static final long SECOND = 1_000_000_000L;
  private static final long PERIOD = 10 * SECOND;

  private EndOffsetHistory history = EndOffsetHistory.EMPTY;

  private void see(long second, long end, long stableEnd, long readTo) {
    history = history.and(new EndOffsetHistory.End(end, stableEnd, second * SECOND, 0), readTo);
  }

  @Test
  void whatWasThereAtTheStartIsABacklogAtOnce() {
    assertThat(history.lag(0, 0, PERIOD)).isEqualTo(EndOffsetHistory.UNKNOWN);
    see(0, 100, 100, 0);
    assertThat(history.lag(30, 0, PERIOD)).isEqualTo(70);
    assertThat(history.lag(100, 0, PERIOD)).isZero();
  }

  @Test
  void newRecordsAreInFlightForAMomentAndAnOpenTransactionForAPeriod() {
    see(0, 0, 0, 0);
    see(1, 50, 20, 0);
    assertThat(history.lag(0, 2 * SECOND, PERIOD)).isZero();
    assertThat(history.lag(0, 3 * SECOND, PERIOD)).isEqualTo(20);
    assertThat(history.lag(20, 10 * SECOND, PERIOD)).isZero();
    assertThat(history.lag(20, 11 * SECOND, PERIOD)).isEqualTo(30);
  }

  @Test
  void recordsFromWhileTheBrokerWasSilentAreNotNew() {
    see(0, 0, 0, 0);
    assertThat(history.lag(0, 11 * SECOND, PERIOD)).isEqualTo(EndOffsetHistory.UNKNOWN);
    see(60, 40, 40, 0);
    assertThat(history.lag(0, 60 * SECOND, PERIOD)).isEqualTo(40);
  }

  @Test
  void aReaderThatStaysFarBehindIsAlwaysBehindInBoundedMemory() {
    for (long second = 0; second < 5_000; second++) {
      long readTo = Math.max(0, second - 1_000);
      see(second, second + 1, second + 1, readTo);
      assertThat(history.lag(readTo, second * SECOND, PERIOD)).isPositive();
      assertThat(history.unreached().size()).isLessThanOrEqualTo(64);
    }
  }
}
