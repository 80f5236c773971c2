package dev.ellzero.cli.internal.run;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.cli.internal.http.Observation;
import dev.ellzero.cli.internal.run.JobSample.Source;
import java.time.Duration;
import java.util.List;
import java.util.OptionalLong;
import org.junit.jupiter.api.Test;

class JobHealthTest {
  private static final OptionalLong NONE = OptionalLong.empty();
  private static final Source QUIET =
      new Source("kafka:a", true, NONE, OptionalLong.of(0), false, false);

  private JobHealth health = new JobHealth(false, false);
  private Duration interval = Duration.ofSeconds(5);

  @Test
  void aJobOnQuietTopicsIsHealthyForADay() {
    for (int second = 0; second < 86_400; second += 600) {
      Observation found = at(second, true, 0, second, QUIET);
      assertThat(found.problems()).isEmpty();
      assertThat(found.doubts()).isEmpty();
    }
  }

  @Test
  void checkpointsMayPauseForAMinuteOrThreeIntervals() {
    at(10, true, 0, 1, QUIET);
    assertThat(at(70, true, 0, 1, QUIET).problems()).isEmpty();
    assertThat(at(71, true, 0, 1, QUIET).problems())
        .containsExactly("No checkpoint has completed for 61 s.");
    interval = Duration.ofMinutes(10);
    assertThat(at(1_800, true, 0, 1, QUIET).problems()).isEmpty();
    assertThat(at(1_900, true, 0, 1, QUIET).problems()).hasSize(1);
    assertThat(at(1_901, true, 0, 2, QUIET).problems()).isEmpty();
  }

  @Test
  void theLastCheckpointOfBoundedInputMayTakeLong() {
    assertThat(at(900, true, 0, 1, new Source("a.csv", false, NONE, NONE, false, false)).problems())
        .isEmpty();
    assertThat(
            at(9_000, true, 0, 1, new Source("a.csv", false, NONE, NONE, false, false)).problems())
        .isEmpty();
    assertThat(
            at(9_001, true, 0, 1, new Source("a.csv", false, NONE, NONE, true, false)).problems())
        .hasSize(1);
  }

  @Test
  void aQuietPipeMayHoldUpCheckpoints() {
    health = new JobHealth(false, true);
    assertThat(
            at(900, true, 0, 0, new Source("standard input", false, NONE, NONE, true, false))
                .problems())
        .isEmpty();
  }

  @Test
  void aResumedJobIsInDoubtAboutItsEarlierReports() {
    health = new JobHealth(true, false);
    assertThat(at(1, true, 0, 1, QUIET).doubts()).singleElement().asString().contains("resumed");
  }

  @Test
  void aRestartLoopFailsEvenIfCheckpointsComplete() {
    assertThat(at(10, true, 1, 1, QUIET).problems()).isEmpty();
    assertThat(at(40, true, 2, 2, QUIET).problems()).isEmpty();
    assertThat(at(70, true, 3, 3, QUIET).problems())
        .singleElement()
        .asString()
        .contains("keeps restarting");
    assertThat(at(131, true, 3, 4, QUIET).problems()).isEmpty();
    assertThat(at(9_000, true, 4, 5, QUIET).problems()).isEmpty();
  }

  @Test
  void aJobThatDoesNotRunIsInDoubtAndThenUnhealthy() {
    assertThat(at(10, false, 0, 0, QUIET).doubts()).hasSize(1);
    assertThat(at(61, false, 0, 0, QUIET).problems())
        .contains("The job has been starting or restarting for 61 s.");
  }

  @Test
  void silentBrokersFailEvenIfCheckpointsComplete() {
    Source silent = new Source("kafka:a", true, NONE, NONE, true, false);
    at(100, true, 0, 1, QUIET);
    assertThat(at(110, true, 0, 2, silent).doubts()).hasSize(1);
    assertThat(at(131, true, 0, 3, silent).problems())
        .containsExactly("The brokers have not said where kafka:a ends for 31 s.");
  }

  @Test
  void aBacklogIsADoubtAndAStallIsAProblem() {
    OptionalLong lag = OptionalLong.of(7);
    Observation busy = at(10, true, 0, 1, new Source("kafka:a", true, NONE, lag, true, false));
    assertThat(busy.problems()).isEmpty();
    assertThat(busy.doubts()).hasSize(1);
    assertThat(at(11, true, 0, 2, new Source("kafka:a", true, NONE, lag, true, true)).problems())
        .singleElement()
        .asString()
        .contains("none was read");
  }

  private Observation at(
      int second, boolean running, long restarts, long checkpoints, Source source) {
    return health.judge(
        new JobSample(running, restarts, interval, checkpoints, false, NONE, NONE, List.of(source)),
        Duration.ofSeconds(second));
  }
}
