package dev.ellzero.cli.internal.run;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.flink.internal.sink.OutputCounters;
import dev.ellzero.flink.internal.sink.VerdictCounter;
import dev.ellzero.sketch.Status;
import java.util.Map;
import org.junit.jupiter.api.Test;

class SummaryTest {
  private static final String EXACT = OutputCounters.reports(Status.EXACT);

  @Test
  void reportsThatWereNeverJudgedAreNoAllClear() {
    Summary upgraded = Summary.of(Map.of(EXACT, 5L, VerdictCounter.JUDGED, 2L));

    assertThat(upgraded.check().status()).isEqualTo(3);
    assertThat(upgraded.check().line()).contains("3 reports were not judged");
    assertThat(Summary.of(Map.of(EXACT, 5L, VerdictCounter.JUDGED, 5L)).check().status()).isZero();
  }

  @Test
  void caveatsAreCountedButChangeNoStatusWithoutTheCheck() {
    Summary summary = Summary.of(Map.of(EXACT, 5L, OutputCounters.WITH_CAVEATS, 2L));

    assertThat(summary.line()).isEqualTo("0 records read; 5 reports: 5 EXACT; 2 with caveats");
    assertThat(summary.complete()).isTrue();
  }
}
