package dev.ellzero.flink.internal.source;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.flink.internal.caveat.SourceName;
import dev.ellzero.formats.internal.time.Triggers;
import java.time.Duration;
import java.util.List;
import org.apache.flink.util.clock.ManualClock;
import org.junit.jupiter.api.Test;

class StallAlarmTest {
  private static final List<SourceName> NAMES =
      List.of(new SourceName(0, "a.csv", 1), new SourceName(1, "b.csv", -1));

  private final ManualClock clock = new ManualClock();
  private final SourceProgress sources =
      new SourceProgress(
          new IngestSettings(
              NAMES, new Triggers(null, true, 0, false, 1), null, false, false, List.of()),
          clock);
  private final StallAlarm alarm = new StallAlarm(NAMES, sources, clock);

  private int stalledAfter(int seconds) {
    clock.advanceTime(Duration.ofSeconds(seconds));
    alarm.check();
    return alarm.stalled();
  }

  @Test
  void aSourceStallsAfterAMinuteWithoutARecordUnlessItHasEnded() {
    alarm.read(0, 128);
    assertThat(stalledAfter(59)).isZero();
    assertThat(stalledAfter(1)).isEqualTo(1);
    assertThat(stalledAfter(59)).isEqualTo(2);
    sources.ended(0);
    alarm.read(1, 1);
    assertThat(stalledAfter(600)).isZero();
  }
}
