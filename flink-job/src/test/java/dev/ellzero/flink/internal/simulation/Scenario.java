package dev.ellzero.flink.internal.simulation;

import dev.ellzero.flink.internal.caveat.SourceName;
import dev.ellzero.flink.internal.job.JobPlan;
import dev.ellzero.flink.internal.source.IngestSettings;
import dev.ellzero.flink.internal.source.WatermarkSettings;
import dev.ellzero.formats.internal.time.Triggers;
import dev.ellzero.formats.internal.time.Windows;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.SplittableRandom;

/** One seeded choice of a job's options, and of what goes wrong around it. */
final class Scenario {
  /** What goes wrong. */
  enum Trouble {
    /** The tasks are blocked for a while, or the network between them is. */
    BACK_PRESSURE,
    RESTARTS,
    BROKER_OUTAGES,
    ADDED_PARTITIONS,
    /** The producer pauses for long, then sends all that it held, and the mirror follows soon. */
    SILENCES,
    /** The mirror pauses for longer than the job waits. */
    MIRROR_OUTAGES,
    TRIMS,
    BAD_RECORDS,
    LATE_RECORDS,
    RECORDS_AHEAD
  }

  static final long OUT_OF_ORDER = 1_000;
  static final long PERIOD = 1_000;
  static final long IDLE_AFTER = 5_000;
  static final List<SourceName> SOURCES =
      List.of(new SourceName(0, "kafka:sent", 1), new SourceName(1, "kafka:got", -1));

  final long seed;
  final Set<Trouble> troubles;
  final boolean keyed;
  final boolean timeInField;
  final Windows windows;
  final boolean idles;
  final JobPlan plan;

  Scenario(long seed, Set<Trouble> troubles, boolean windowed, boolean idles) {
    Random random = new Random(new SplittableRandom(seed).nextLong());
    this.seed = seed;
    this.troubles = troubles;
    this.idles = idles;
    keyed = random.nextBoolean();
    timeInField = random.nextBoolean();
    Duration slide = Duration.ofSeconds(2 + random.nextInt(4));
    windows =
        !windowed
            ? null
            : new Windows(
                slide.multipliedBy(random.nextInt(3) == 0 ? 2 : 1),
                slide,
                random.nextInt(5) == 0,
                Duration.ofSeconds(random.nextInt(3) == 0 ? 6 : 0),
                Duration.ofSeconds(random.nextInt(4) == 0 ? 15 : 0));
    String options =
        "--plus kafka:sent --minus kafka:got --id id --value v --id-type long --capacity 3000"
            + (keyed ? " --key k" : "")
            + (timeInField ? " --time t" : "")
            + (windowed ? " --window 1s" : "");
    plan = JobPlan.parse(List.of(options.split(" ")));
  }

  boolean has(Trouble trouble) {
    return troubles.contains(trouble);
  }

  Triggers triggers() {
    return new Triggers(windows, true, windows == null ? PERIOD : 0, windows == null, 10_000);
  }

  IngestSettings ingest() {
    long idleAfter = idles ? IDLE_AFTER : 3_600_000;
    WatermarkSettings rules =
        windows == null
            ? null
            : new WatermarkSettings(windows, OUT_OF_ORDER, 86_400_000, idleAfter, 2 * idleAfter);
    return new IngestSettings(SOURCES, triggers(), rules, true, true, List.of());
  }

  @Override
  public String toString() {
    return "seed "
        + seed
        + ", "
        + troubles
        + (keyed ? ", keyed" : "")
        + (timeInField ? ", --time, " : ", ")
        + triggers().parameters();
  }
}
