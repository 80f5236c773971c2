package dev.ellzero.flink.internal.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.flink.Caveat;
import dev.ellzero.flink.internal.simulation.Scenario.Trouble;
import java.time.Duration;
import java.time.Instant;
import java.util.EnumSet;
import java.util.Random;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.LongFunction;
import org.apache.flink.util.clock.ManualClock;
import org.apache.flink.util.function.BiConsumerWithException;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/**
 * Drives the real operators through seeded scenarios. {@code -Dseeds=N} runs more of each kind, and
 * {@code -DfirstSeed=N} starts at the seed that a failure names.
 */
class ReportsAreTrueOrSayWhyNotTest {
  private static final long STEP = 100;
  private static final long START = Instant.parse("2026-01-05T10:00:00Z").toEpochMilli();
  private static final Set<Trouble> OF_THE_JOB =
      EnumSet.of(
          Trouble.BACK_PRESSURE,
          Trouble.RESTARTS,
          Trouble.BROKER_OUTAGES,
          Trouble.ADDED_PARTITIONS);

  @Test
  void anUndisturbedRunHasNoCaveat() {
    forSeeds(
        4,
        seed -> new Scenario(seed, Set.of(), seed % 2 == 0, true),
        (job, oracle) -> assertThat(oracle.caveats(true)).isEmpty());
  }

  @Test
  void whatBefallsTheJobItselfCostsAWindowNoRecordAndNoCaveat() {
    forSeeds(
        4,
        seed -> new Scenario(seed, OF_THE_JOB, true, true),
        (job, oracle) -> {
          assertThat(oracle.rejected()).isEmpty();
          assertThat(oracle.caveats(false)).isEmpty();
        });
  }

  @Test
  void partitionsThatWakeTogetherAreWaitedFor() {
    forSeeds(
        4,
        seed -> new Scenario(seed, Set.of(Trouble.SILENCES), true, true),
        (job, oracle) -> {
          // The windows that were open when all fell silent have closed. No later one may.
          for (Pipeline.Written record : job.pipeline.records) {
            if (oracle.rejected().contains(record.place())) {
              assertThat(record.writtenAt - record.time)
                  .as("how long %s was held", record.place())
                  .isGreaterThan(3 * Scenario.IDLE_AFTER - 2 * job.scenario.windows.span());
              assertThat(job.pipeline.records)
                  .anyMatch(
                      before ->
                          before.writtenAt < record.writtenAt - 2 * Scenario.IDLE_AFTER
                              && record.time - before.time < job.scenario.windows.span());
            }
          }
        });
  }

  @Test
  void aReplayRejectsAndReportsWhatTheLiveRunDid() {
    Set<Trouble> troubles =
        EnumSet.of(
            Trouble.LATE_RECORDS, Trouble.RECORDS_AHEAD, Trouble.BAD_RECORDS, Trouble.RESTARTS);
    forSeeds(
        4,
        seed -> new Scenario(seed, troubles, true, false),
        (live, oracle) -> {
          try (SimulatedJob replay =
              new SimulatedJob(live.scenario, live.pipeline, live.random, live.clock)) {
            run(replay, 60, false);
            replay.finish();
            assertThat(new Oracle(replay).rejected()).isNotEmpty().isEqualTo(oracle.rejected());
            assertThat(new Oracle(replay).entries()).isEqualTo(oracle.entries());
          }
        });
  }

  @Test
  void anyMixOfTroubles() {
    Set<Caveat.Kind> seen = EnumSet.noneOf(Caveat.Kind.class);
    forSeeds(
        18,
        ReportsAreTrueOrSayWhyNotTest::mixed,
        (job, oracle) -> seen.addAll(oracle.caveats(true)));
    assertThat(seen).containsExactly(Caveat.Kind.REJECTED, Caveat.Kind.TRIMMED, Caveat.Kind.BEHIND);
  }

  @Test
  @Tag("slow")
  void manyMoreMixes() {
    for (long seed = 1_000; seed < 1_150; seed++) {
      check(mixed(seed), (job, oracle) -> {});
    }
  }

  private static Scenario mixed(long seed) {
    Random random = new Random(new SplittableRandom(~seed).nextLong());
    Set<Trouble> troubles = EnumSet.allOf(Trouble.class);
    troubles.removeIf(trouble -> random.nextBoolean());
    return new Scenario(seed, troubles, seed % 3 > 0, true);
  }

  private static void forSeeds(
      int usual,
      LongFunction<Scenario> scenarios,
      BiConsumerWithException<SimulatedJob, Oracle, Exception> further) {
    long first = Long.getLong("firstSeed", 0);
    for (long seed = first; seed < first + Integer.getInteger("seeds", usual); seed++) {
      check(scenarios.apply(seed), further);
    }
  }

  private static void check(
      Scenario scenario, BiConsumerWithException<SimulatedJob, Oracle, Exception> further) {
    try (SimulatedJob job = start(scenario)) {
      run(job, 100, true);
      run(job, 75, false);
      job.checkpoint();
      if (scenario.idles) {
        new Oracle(job).checkIsUpToDate();
      }
      job.finish();
      Oracle oracle = new Oracle(job);
      oracle.check();
      further.accept(job, oracle);
    } catch (Exception | AssertionError e) {
      throw new AssertionError(scenario + ": " + e.getMessage(), e);
    }
  }

  /** Starts a job on topics that already hold some seconds of records. */
  private static SimulatedJob start(Scenario scenario) throws Exception {
    Random random = new Random(scenario.seed);
    ManualClock clock = new ManualClock(START * 1_000_000);
    Pipeline pipeline = new Pipeline(scenario, random);
    for (int step = 0; step < 150; step++) {
      clock.advanceTime(Duration.ofMillis(STEP));
      pipeline.step(clock.absoluteTimeMillis(), true);
    }
    if (scenario.has(Trouble.TRIMS)) {
      pipeline.trim();
    }
    return new SimulatedJob(scenario, pipeline, random, clock);
  }

  private static void run(SimulatedJob job, int seconds, boolean busy) throws Exception {
    for (long step = 0; step < seconds * 1_000L / STEP; step++) {
      job.clock.advanceTime(Duration.ofMillis(STEP));
      job.pipeline.step(job.clock.absoluteTimeMillis(), busy);
      job.step(busy);
    }
  }
}
